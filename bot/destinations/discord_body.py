"""A message in Discord's form: its markup, mentions and size limits."""

import re
from collections.abc import Sequence

from bot.destinations.base import Body, Sending
from bot.render.text import clip, escaped, unlinked, unmarked, width

MAP_FILE = "map.png"
_SUPPRESS_NOTIFICATIONS = 4096
_MOST_MENTIONS = 40
_LONGEST_TITLE = 100
_MARKUP = re.compile(r"[\\*_~|`\[\]]|^[>#-]")
_PING = re.compile(r"@(?=everyone|here|[!&]?\d)")


def _value(text: str) -> str:
    return unlinked(_MARKUP.sub(r"\\\g<0>", text)).replace("<", "<\u200b")


def _safe(marked: str) -> str:
    return _PING.sub("@\u200b", escaped(marked, _value))


def _mention_text(mention: str) -> str | None:
    kind, _, number = mention.partition(":")
    if not number:
        return f"@{kind}"
    # One rule may go to Slack too, whose ids are not numbers.
    prefix = {"role": "@&", "user": "@"}.get(kind)
    return f"<{prefix}{number}>" if prefix and number.isdigit() else None


def _allowed(mentions: Sequence[str]) -> Body:
    allowed: Body = {"parse": ["everyone"] if {"here", "everyone"} & {*mentions} else []}
    for kind in ("role", "user"):
        if ids := [each.partition(":")[2] for each in mentions if each.startswith(f"{kind}:")]:
            allowed[f"{kind}s"] = ids
    return allowed


def discord_body(sending: Sending) -> Body:
    message = sending.message
    mentions = [each for each in sending.mentions if _mention_text(each)][:_MOST_MENTIONS]
    tail = "".join(f" {_mention_text(each)}" for each in mentions)
    wording = _safe(message.marked_text if sending.plain else message.headline)
    if message.withdrawn and not sending.plain:
        struck = _safe(message.headline.removeprefix(message.label)).replace("\n", " ")
        wording = f"{_value(message.label)}~~{clip(struck, 900)}~~"
    body: Body = {
        "content": clip(wording, 2000 - len(tail)) + tail,
        "embeds": [] if sending.plain else [_embed(sending)],
        # An edit keeps the mention's text, so that nobody wonders why they were pinged.
        "allowed_mentions": _allowed([] if sending.edit else mentions),
    }
    if sending.silent and not sending.edit:
        body["flags"] = _SUPPRESS_NOTIFICATIONS
    if sending.picture is not None:
        body["attachments"] = [{"id": 0, "filename": MAP_FILE}]
    elif sending.has_picture and sending.previous and "attachment" in sending.previous:
        body["attachments"] = [{"id": sending.previous["attachment"], "filename": MAP_FILE}]
    elif sending.edit and not sending.has_picture:
        body["attachments"] = []
    return body


def _embed(sending: Sending) -> Body:
    message = sending.message
    embed: Body = {"color": message.colour}
    lead = [_safe(line) for line in message.lead]
    if lead and len(lead[0]) <= _LONGEST_TITLE:
        embed["title"] = lead.pop(0)
    if lead:
        embed["description"] = clip("\n".join(lead), 3000)
    footer = clip(unmarked(message.footer), 400)
    if footer:
        embed["footer"] = {"text": footer}
    room = 6000 - width(embed.get("title", "") + embed.get("description", "") + footer)
    for section in message.sections[:25]:
        name = clip(_safe(section.title), 256) or "\u200b"
        if room - width(name) < 50:
            break
        value = clip(_safe("\n".join(section.lines)), min(1024, room - width(name)))
        embed.setdefault("fields", []).append({"name": name, "value": value})
        room -= width(name + value)
    if sending.picture is not None or sending.has_picture:
        embed["image"] = {"url": f"attachment://{MAP_FILE}"}
    return embed
