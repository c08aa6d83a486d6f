"""Builds the JSON of a Discord message, within Discord's markup rules and size limits.

The headline and the mentions go in `content`, which is what a phone's notification shows. The
rest of the message goes in one embed.
"""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice

from bot.destinations.base import MAP_FILE_NAME, Body, Sending
from bot.render.message import Section
from bot.render.site_list import FILE_NAME
from bot.render.text import clip, escaped, unlinked, unmarked, width

# A posted message's `Reference` stores each file's attachment id. This maps the file's name to
# the key under which its id is stored.
ATTACHMENT_KEYS = {MAP_FILE_NAME: "attachment", FILE_NAME: "site_list"}

# Discord sets these limits.
_MAX_CONTENT_LENGTH = 2000
_MAX_EMBED_LENGTH = 6000
_MAX_FIELDS = 25
_MAX_FIELD_NAME_LENGTH = 256
_MAX_FIELD_VALUE_LENGTH = 1024

# yurebot sets these limits, so that no part of a message crowds out the others.
_MAX_STRUCK_LENGTH = 900
_MAX_TITLE_LENGTH = 100
_MAX_DESCRIPTION_LENGTH = 3000
_MAX_FOOTER_LENGTH = 400
# A message can mention a role for each of the 47 prefectures, and still have room for its text.
_MAX_MENTIONS = 60
# No more fields are added once there is less room than this for a field's value.
_MIN_FIELD_VALUE_LENGTH = 50

_SUPPRESS_NOTIFICATIONS_FLAG = 4096
_MENTION_PREFIXES = {"role": "@&", "user": "@"}
_MARKDOWN = re.compile(r"[\\*_~|`\[\]]|^[>#-]")
_MENTION_START = re.compile(r"@(?=everyone|here|[!&]?\d)")
_ZERO_WIDTH_SPACE = "\u200b"


def discord_body(sending: Sending) -> Body:
    """Return the JSON that posts the message, or that replaces an earlier message's content."""
    mentions = [mention for mention in sending.mentions if mention_text(mention)]
    mentions = mentions[:_MAX_MENTIONS]
    body: Body = {
        "content": _content(sending, mentions),
        "embeds": [],
        # An edit pings nobody, but it must still allow the mentions, or the message would lose
        # its highlight.
        "allowed_mentions": _allowed_mentions(mentions),
    }
    if not sending.plain and not sending.message.replaced:
        body["embeds"].append(_embed(sending))
    if sending.silent and not sending.edit:
        body["flags"] = _SUPPRESS_NOTIFICATIONS_FLAG
    attachments = _attachments(sending)
    if attachments is not None:
        body["attachments"] = attachments
    return body


def mention_text(mention: str) -> str | None:
    """Return Discord's markup for a mention such as "role:123", or `None` if it has none."""
    kind, _, target_id = mention.partition(":")
    if not target_id:
        return f"@{kind}"
    # A rule that also sends to Slack may hold Slack's ids, which are not numbers.
    if kind in _MENTION_PREFIXES and target_id.isdigit():
        return f"<{_MENTION_PREFIXES[kind]}{target_id}>"
    return None


def _content(sending: Sending, mentions: Sequence[str]) -> str:
    """Return the text above the embed, followed by the mentions."""
    message = sending.message
    if sending.plain:
        text = _escape(message.marked_text)
    elif message.withdrawn:
        # The alert was cancelled, so its headline is struck through after the label.
        struck = _escape(message.headline.removeprefix(message.label)).replace("\n", " ")
        text = f"{_escape(message.label)}~~{clip(struck, _MAX_STRUCK_LENGTH)}~~"
    else:
        text = _escape(message.headline)
    pings = "".join(f" {mention_text(mention)}" for mention in mentions)
    return clip(text, _MAX_CONTENT_LENGTH - len(pings)) + pings


def _allowed_mentions(mentions: Sequence[str]) -> Body:
    """Return an `allowed_mentions` object that lets Discord ping these mentions and no others."""
    allowed: Body = {"parse": []}
    if "here" in mentions or "everyone" in mentions:
        allowed["parse"].append("everyone")
    for prefix, key in (("role:", "roles"), ("user:", "users")):
        for mention in mentions:
            if mention.startswith(prefix):
                allowed.setdefault(key, []).append(mention.removeprefix(prefix))
    return allowed


def _embed(sending: Sending) -> Body:
    """Return the embed, which holds the message's lead, sections, footer and map."""
    message = sending.message
    embed: Body = {"color": message.colour}
    lead = [_escape(line) for line in message.lead]
    if lead and len(lead[0]) <= _MAX_TITLE_LENGTH:
        embed["title"] = lead.pop(0)
    if lead:
        embed["description"] = clip("\n".join(lead), _MAX_DESCRIPTION_LENGTH)
    footer = clip(unmarked(message.footer), _MAX_FOOTER_LENGTH)
    if footer:
        embed["footer"] = {"text": footer}

    used = width(embed.get("title", "") + embed.get("description", "") + footer)
    fields = _fitting_fields(message.sections, _MAX_EMBED_LENGTH - used)
    if fields:
        embed["fields"] = fields
    if _shows_map(sending):
        embed["image"] = {"url": f"attachment://{MAP_FILE_NAME}"}
    return embed


def _fitting_fields(sections: Sequence[Section], room: int) -> list[Body]:
    """Return the sections as embed fields, as far as they fit in `room` characters."""
    fields = []
    for name, value in islice(_split_into_fields(sections), _MAX_FIELDS):
        room -= width(name)
        if room < _MIN_FIELD_VALUE_LENGTH:
            break
        value = clip(value, min(_MAX_FIELD_VALUE_LENGTH, room))
        room -= width(value)
        fields.append({"name": name, "value": value})
    return fields


def _split_into_fields(sections: Sequence[Section]) -> Iterator[tuple[str, str]]:
    """Yield each field's name and value. A long section continues in fields with a blank name."""
    for section in sections:
        name = clip(_escape(section.title), _MAX_FIELD_NAME_LENGTH)
        value = ""
        for line in map(_escape, section.lines):
            if not value:
                value = line
            elif width(value + line) < _MAX_FIELD_VALUE_LENGTH:
                value += f"\n{line}"
            else:
                yield name, value
                name = _ZERO_WIDTH_SPACE
                value = line
        yield name, value


def _shows_map(sending: Sending) -> bool:
    """Return whether the message will have a map attached after this request."""
    if sending.picture is not None:
        return True
    # New files replace all of the message's earlier ones.
    if sending.files or not sending.has_picture:
        return False
    # If the ids of the message's files are unknown, assume that the map is among them.
    existing = _existing_attachments(sending)
    return MAP_FILE_NAME in existing or not existing


def _attachments(sending: Sending) -> list[Body] | None:
    """Return the body's `attachments`, or `None` to leave the message's files as they are.

    An edit removes every file that the list leaves out.
    """
    files = sending.files
    if files:
        return [{"id": index, "filename": file.name} for index, file in enumerate(files)]
    if sending.has_picture:
        existing = _existing_attachments(sending)
        if not existing:
            return None
        return [{"id": file_id, "filename": name} for name, file_id in existing.items()]
    if sending.edit:
        return []
    return None


def _existing_attachments(sending: Sending) -> dict[str, str]:
    """Return the ids of the earlier message's attachments, keyed by file name."""
    previous = sending.previous or {}
    return {name: previous[key] for name, key in ATTACHMENT_KEYS.items() if key in previous}


# The result is cached because thousands of channels are sent the same lines.
@lru_cache(maxsize=2048)
def _escape(rendered: str) -> str:
    """Escape the values that a template inserted, and disarm every mention in the text.

    The template's own Markdown is left as it is.
    """
    text = escaped(rendered, _escape_value)
    return _MENTION_START.sub(f"@{_ZERO_WIDTH_SPACE}", text)


def _escape_value(value: str) -> str:
    """Keep Discord from reading a value as Markdown, a link or a tag such as `<#123>`."""
    value = _MARKDOWN.sub(r"\\\g<0>", value)
    return unlinked(value).replace("<", f"<{_ZERO_WIDTH_SPACE}")
