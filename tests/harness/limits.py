"""What each platform refuses in a message."""

import json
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


def discord_menu_problems(body):
    rows = body.get("components") or []
    items = [item for row in rows for item in row["components"]]
    found = _over("content", body.get("content"), 2000) + _over("rows", rows, 5)
    for item in items:
        options = item.get("options", [])
        found += _over("custom_id", item["custom_id"], 100) + _over("label", item.get("label"), 80)
        found += _over("options", options, 25) + _over("placeholder", item.get("placeholder"), 150)
        for key in ("label", "value", "description"):
            found += [problem for each in options for problem in _over(key, each.get(key), 100)]
        if item.get("max_values", 0) > len(options):
            found.append("more may be chosen than is offered")
    if len({item["custom_id"] for item in items}) < len(items):
        found.append("two components share an id")
    return found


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


def _elements(items):
    for item in items:
        yield item
        yield from _elements(item.get("items", ()))


def teams_card(body):
    return body["attachments"][0]["content"]


def teams_texts(body):
    return [each["text"] for each in _elements(teams_card(body)["body"]) if "text" in each]


def teams_problems(body):
    card, text = teams_card(body), "\n".join(teams_texts(body))
    blocks = [each for each in _elements(card["body"]) if each["type"] == "TextBlock"]
    entities = card.get("msteams", {}).get("entities", [])
    kinds = (body["type"], body["attachments"][0]["contentType"], card["type"], card["version"])
    found = _over("the request", json.dumps(body), 28_000) + _over("mentions", entities, 20)
    if kinds != ("message", "application/vnd.microsoft.card.adaptive", "AdaptiveCard", "1.4"):
        found.append("it is no Adaptive Card of version 1.4")
    if not blocks or not all(each["text"].strip() and each.get("wrap") for each in blocks):
        found.append("a text is missing, blank or not wrapped")
    if set(re.findall("<at>.*?</at>", text)) != {each["text"] for each in entities}:
        found.append("the mentions and their entities disagree")
    return found


def line_problems(body):
    found = _over("messages", body["messages"], 5)
    for message in body["messages"]:
        text, substitution = message["text"], message.get("substitution", {})
        found += _over("text", text.encode("utf-16-le")[::2], 5000) + ["no text"] * (not text)
        found += _over("mentions", substitution, 20)
        if substitution and not body.get("to", "").startswith(("C", "R")):
            found.append("a mention outside a group")
        if message["type"] == "textV2":
            braced = re.findall(r"\{\{|\}\}|\{\w+\}|[{}]", text)
            if {*braced} - {"{{", "}}"} != {f"{{{key}}}" for key in substitution}:
                found.append("the braces and the substitutions disagree")
    return found


def ntfy_problems(body):
    found = _over("message", body["message"].encode(), 4095)
    found += _over("title", body["title"].encode(), 1024)
    found += _over("the request", json.dumps(body, ensure_ascii=False).encode(), 8191)
    for key in ("topic", "sequence_id"):
        found += [] if re.fullmatch(r"[-_A-Za-z0-9]{1,64}", body[key]) else [f"a malformed {key}"]
    return found + ([] if body["priority"] in range(1, 6) else ["no such priority"])
