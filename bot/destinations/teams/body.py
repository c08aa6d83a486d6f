"""A message as an Adaptive Card: its colours, mentions and size limit."""

import base64
import json
import struct
import zlib
from functools import cache

from bot.destinations.base import Body, Sending
from bot.destinations.text import fitted, no_markup
from bot.render.message import Layout, Message

# Teams takes about 28 KB, and a larger card fails unseen.
_MAX_BYTES = 26_000
_CARD_BYTES, _BLOCK_BYTES = 1200, 110
_MAX_MENTIONS = 20
_STRIPE_WIDTH = 64


def user_of(mention: str) -> str | None:
    """Teams knows a user by an email address, and cannot mention a whole channel."""
    kind, _, user = mention.partition(":")
    return user if kind == "user" and "@" in user else None


def teams_body(sending: Sending) -> Body:
    users = [] if sending.plain else list(filter(None, map(user_of, sending.mentions)))
    entities = [
        {"type": "mention", "text": f"<at>{user}</at>", "mentioned": {"id": user, "name": user}}
        for user in users[:_MAX_MENTIONS]
    ]
    pings = [_text(" ".join(str(each["text"]) for each in entities))] if entities else []
    links = [] if sending.plain else sending.links
    actions = [{"type": "Action.OpenUrl", "title": label, "url": url} for label, url in links]
    room = _MAX_BYTES - _CARD_BYTES - len(json.dumps([entities, pings, actions]))
    layout = fitted(sending.message, no_markup, room, _size)
    title, *more = layout.headline.split("\n")
    head = [_text(title, weight="Bolder", size="Medium"), *map(_text, more)]
    if not sending.plain:
        style = _style(sending.message)
        head = [
            _stripe(sending.message.colour),
            {"type": "Container", "style": style, "items": head},
        ]
    card = {
        "type": "AdaptiveCard",
        "version": "1.4",
        "body": [*head, *pings, *_details(layout)],
        "actions": actions,
        "msteams": {"width": "Full", "entities": entities},
    }
    kind = "application/vnd.microsoft.card.adaptive"
    return {
        "type": "message",
        "attachments": [{"contentType": kind, "contentUrl": None, "content": card}],
    }


def _size(line: str) -> int:
    # As if all but ASCII were escaped, which the workflow may do on its way.
    return len(json.dumps(line)) + _BLOCK_BYTES


def _text(text: str, **looks: object) -> Body:
    """A line each: Teams' clients disagree about line breaks inside a block."""
    return {"type": "TextBlock", "text": text, "wrap": True, "spacing": "None", **looks}


def _details(layout: Layout) -> list[Body]:
    blocks = [_text(line, spacing="Small") for line in layout.lead]
    for title, lines in layout.sections:
        blocks += [_text(title, weight="Bolder", spacing="Medium"), *map(_text, lines)]
    if layout.footer:
        blocks.append(_text(layout.footer, size="Small", isSubtle=True, spacing="Medium"))
    return blocks


def _style(message: Message) -> str:
    """The nearest of a card's few named colours."""
    red, green, blue = message.colour.to_bytes(3)
    if red > 0xA0 and green < 0x60:
        return "attention"
    if red > 0xA0 and blue < 0xA0:
        return "warning"
    return "accent" if blue > 0xF0 else "emphasis"


@cache
def _stripe(colour: int) -> Body:
    """JMA's own colour, which a card can show only as a picture: a PNG one pixel high."""
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", _STRIPE_WIDTH, 1, 8, 2, 0, 0, 0),
        b"IDAT" + zlib.compress(b"\0" + colour.to_bytes(3) * _STRIPE_WIDTH),
        b"IEND",
    )
    png = b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
    )
    url = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return {"type": "Image", "url": url, "size": "Stretch", "altText": ""}
