"""A message in Discord's form: its markup, mentions and size limits."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice

from bot.destinations.base import Body, Sending
from bot.render.message import Section
from bot.render.site_list import FILE_NAME
from bot.render.text import clip, escaped, unlinked, unmarked, width

MAP_FILE = "map.png"
# Under which key a message's `Reference` has the id of each file.
ATTACHMENT_KEYS = {MAP_FILE: "attachment", FILE_NAME: "site_list"}
_SUPPRESS_NOTIFICATIONS = 4096
# Enough for every prefecture, with room left for the text.
_MAX_MENTIONS = 60
_MAX_TITLE_LENGTH = 100
_MARKUP = re.compile(r"[\\*_~|`\[\]]|^[>#-]")
_PING = re.compile(r"@(?=everyone|here|[!&]?\d)")


def _value(text: str) -> str:
    return unlinked(_MARKUP.sub(r"\\\g<0>", text)).replace("<", "<\u200b")


# Thousands of channels are sent the same lines.
@lru_cache(maxsize=2048)
def _safe(marked: str) -> str:
    return _PING.sub("@\u200b", escaped(marked, _value))


def mention_text(mention: str) -> str | None:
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
    mentions = [each for each in sending.mentions if mention_text(each)][:_MAX_MENTIONS]
    tail = "".join(f" {mention_text(each)}" for each in mentions)
    wording = _safe(message.marked_text if sending.plain else message.headline)
    if message.withdrawn and not sending.plain:
        struck = _safe(message.headline.removeprefix(message.label)).replace("\n", " ")
        wording = f"{_safe(message.label)}~~{clip(struck, 900)}~~"
    body: Body = {
        "content": clip(wording, 2000 - len(tail)) + tail,
        "embeds": [] if sending.plain or message.replaced else [_embed(sending)],
        # An edit pings nobody, but without these it would take the highlight off the message.
        "allowed_mentions": _allowed(mentions),
    }
    if sending.silent and not sending.edit:
        body["flags"] = _SUPPRESS_NOTIFICATIONS
    if files := sending.files:
        body["attachments"] = [{"id": n, "filename": file.name} for n, file in enumerate(files)]
    elif sending.has_picture and (kept := _attached(sending)):
        body["attachments"] = [{"id": number, "filename": name} for name, number in kept.items()]
    elif sending.edit and not sending.has_picture:
        body["attachments"] = []
    return body


def _attached(sending: Sending) -> dict[str, str]:
    """The ids of the files that the message has, by their names."""
    previous = sending.previous or {}
    return {name: previous[key] for name, key in ATTACHMENT_KEYS.items() if key in previous}


def _embed(sending: Sending) -> Body:
    message = sending.message
    embed: Body = {"color": message.colour}
    lead = [_safe(line) for line in message.lead]
    if lead and len(lead[0]) <= _MAX_TITLE_LENGTH:
        embed["title"] = lead.pop(0)
    if lead:
        embed["description"] = clip("\n".join(lead), 3000)
    footer = clip(unmarked(message.footer), 400)
    if footer:
        embed["footer"] = {"text": footer}
    room = 6000 - width(embed.get("title", "") + embed.get("description", "") + footer)
    for name, value in islice(_fields(message.sections), 25):
        if room - width(name) < 50:
            break
        fitting = clip(value, min(1024, room - width(name)))
        embed.setdefault("fields", []).append({"name": name, "value": fitting})
        room -= width(name + fitting)
    attached = _attached(sending)
    keeps_map = sending.has_picture and not sending.files and (MAP_FILE in attached or not attached)
    if sending.picture is not None or keeps_map:
        embed["image"] = {"url": f"attachment://{MAP_FILE}"}
    return embed


def _fields(sections: Sequence[Section]) -> Iterator[tuple[str, str]]:
    """A section too long for one field goes on in another, without a name."""
    for section in sections:
        name, value = clip(_safe(section.title), 256), ""
        for line in map(_safe, section.lines):
            if value and width(value + line) >= 1024:
                yield name, value
                name, value = "\u200b", ""
            value = f"{value}\n{line}" if value else line
        yield name, value
