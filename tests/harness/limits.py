"""What Discord and Slack refuse in a message."""

import re


def _over(what, text, most):
    return [f"{what} is longer than {most}"] if len(text or "") > most else []


def discord_problems(body):
    embeds, total = body.get("embeds", []), 0
    found = _over("content", body.get("content"), 2000) + _over("embeds", embeds, 10)
    found += _over("nonce", body.get("nonce"), 25) + _over("name", body.get("thread_name"), 100)
    for embed in embeds:
        fields = embed.get("fields", [])
        texts = [(embed.get("title"), 256), (embed.get("description"), 4096)]
        texts += [(embed.get("footer", {}).get("text"), 2048)]
        texts += [(f[key], most) for f in fields for key, most in (("name", 256), ("value", 1024))]
        found += _over("fields", fields, 25)
        found += [problem for text, most in texts for problem in _over("embed text", text, most)]
        found += [
            "a blank embed text" for text, _ in texts if text is not None and not text.strip()
        ]
        total += sum(len(text or "") for text, _ in texts)
    allowed = body.get("allowed_mentions")
    if allowed is None or any(k in allowed["parse"] and k in allowed for k in ("roles", "users")):
        found.append("allowed_mentions is missing or contradicts itself")
    if not (body.get("content") or embeds):
        found.append("an empty message")
    return found + (["the embeds hold over 6000 characters"] if total > 6000 else [])


def discord_pings(body):
    allowed, content = body["allowed_mentions"], body["content"]
    broad = re.findall("@(here|everyone)", content) if "everyone" in allowed["parse"] else []
    roles = [each for each in re.findall(r"<@&(\d+)>", content) if each in allowed.get("roles", ())]
    users = [each for each in re.findall(r"<@(\d+)>", content) if each in allowed.get("users", ())]
    return broad + roles + users


def slack_problems(body):
    blocks = body.get("blocks", [])
    found = _over("text", body.get("text"), 4000) + _over("blocks", blocks, 50)
    for block in blocks:
        texts = block.get("elements") or [block["text"]]
        found += _over("elements", texts, 10)
        for text in texts:
            found += _over(block["type"], text["text"], 150 if block["type"] == "header" else 3000)
            found += [] if text["text"].strip() else ["a blank block"]
    return found + ([] if body.get("text") else ["no text"])
