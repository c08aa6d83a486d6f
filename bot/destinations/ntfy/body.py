"""A message as ntfy's JSON: its priority and size limit."""

import orjson

from bot.destinations.base import Body, Sending
from bot.destinations.text import fitted
from bot.render.text import clip, unlinked

# From 4,096 bytes on, a message becomes an attachment.
_MAX_BYTES = 4000
_MAX_TITLE_LENGTH = 250
_WAKING, _ORDINARY, _SILENT = 5, 3, 2
_STRONG = ("5-", "5+", "6-", "6+", "7")


def ntfy_body(sending: Sending) -> Body:
    text = fitted(sending.message, unlinked, _MAX_BYTES, _size).marked_text
    first, _, rest = text.partition("\n")
    title = clip(first, _MAX_TITLE_LENGTH)
    body: Body = {
        "title": title,
        "message": rest if rest and title == first else text,
        "priority": priority_of(sending),
        "sequence_id": _sequence_id(sending),
    }
    if sending.site_list_url and not sending.plain:
        link = {"action": "view", "label": sending.message.list_label, "url": sending.site_list_url}
        body["actions"] = [link]
    return body | ({"attach": sending.map_url} if sending.map_url and not sending.plain else {})


def _size(line: str) -> int:
    # With its line break, and the mark that it has if it is a title.
    return len(orjson.dumps(line)) + 4


def _sequence_id(sending: Sending) -> str:
    """An update takes the place of its thread's latest notification. All else must be noticed."""
    replaces = sending.previous if sending.message.data["action"] == "update" else None
    return (replaces or {}).get("id", sending.id)


def priority_of(sending: Sending) -> int:
    """The highest wakes its reader, so it is withheld wherever a mention would be."""
    data = sending.message.data
    if sending.silent:
        return _SILENT
    if data["drill"] or data["mark"]:
        return _ORDINARY
    if data["action"] in ("update", "cancel"):
        # It replaces or withdraws a notification, and must be as prominent as that was.
        return max(_ORDINARY, int((sending.previous or {}).get("priority", _ORDINARY)))
    if data["tsunami"]["grade"] in ("warning", "major"):
        return _WAKING
    severe = data["warning"] or data["intensity"] in _STRONG
    return _WAKING if severe and not data["late"] and data["action"] != "downgrade" else _ORDINARY
