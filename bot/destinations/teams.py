"""Microsoft Teams, through a Workflows webhook. Each message is an Adaptive Card."""

import base64
import json
import struct
import zlib
from collections.abc import Iterator, Sequence
from functools import cache
from urllib.parse import urlsplit

from bot.destinations.base import (
    Body,
    Destination,
    DestinationSettings,
    Outcome,
    Quota,
    Sending,
    Shared,
    Verdict,
    failure_by_status,
    gone_for_now,
    hashed_name,
    unexpected_web_page,
)
from bot.destinations.redaction import secret_parts
from bot.destinations.text import fitted, no_markup
from bot.engine import Rule
from bot.http import Http
from bot.render.message import Layout
from bot.support.fields import Address
from bot.support.i18n import tr
from bot.support.reasons import Reason

__all__ = ["Teams", "TeamsSettings"]

# Teams accepts a card of about 28 KB, and drops a larger one without reporting an error.
_MAX_BYTES = 26_000
# These allow for the JSON around the text: once for the card, and once for each block of text.
_CARD_OVERHEAD_BYTES = 1200
_BLOCK_OVERHEAD_BYTES = 110
_MAX_MENTIONS = 20
_STRIPE_WIDTH_PIXELS = 64

_WORKFLOW_OFF_ERROR = "WorkflowTriggerIsNotEnabled"
_HINTS_BY_STATUS = {
    401: Reason("teams.unauthorised"),
    404: Reason("teams.no_workflow"),
}


class TeamsSettings(DestinationSettings):
    """The keys of `type: teams`."""

    url: Address


class Teams(Destination):
    """A Teams channel or chat."""

    settings_type = TeamsSettings
    settings: TeamsSettings

    collapses = True
    spacing = 0.25
    # Beyond this quota Teams still answers 202, but loses the post.
    quota = Quota(25, 300)
    # Microsoft turns off a workflow that has not run for 90 days, so post at least every 60.
    idle_limit = 60 * 86400
    needs_only_url = True

    def __init__(self, name: str, settings: TeamsSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        self.warm_url = settings.url
        self.lane = hashed_name("teams", settings.url)

    def lands_at(self) -> Sequence[str]:
        return [self.settings.url]

    def can_mention(self, mention: str) -> bool:
        return _mentioned_user(mention) is not None

    def advice(self, rules: Sequence[Rule]) -> Iterator[str]:
        host = urlsplit(self.settings.url).hostname or ""
        if host.endswith("webhook.office.com"):
            yield tr(
                "this is a connector's address, and those have ended; make a Workflows webhook"
            )
        yield from self.lost_mentions(rules, tr("Teams can mention only {user: EMAIL}"))

    @property
    def secrets(self) -> list[str]:
        return secret_parts(self.settings.url)

    def body(self, sending: Sending) -> Body:
        attachment = {
            "contentType": "application/vnd.microsoft.card.adaptive",
            "contentUrl": None,
            "content": _card(sending),
        }
        return {"type": "message", "attachments": [attachment]}

    async def send(self, http: Http, sending: Sending) -> Outcome:
        reply = await http.request("POST", self.settings.url, json=self.body(sending))
        if reply.ok and reply.is_web_page:
            return unexpected_web_page(reply, right_address="sig=" in self.settings.url)
        if reply.ok:
            return Outcome(Verdict.DELIVERED)
        if reply.status < 500 and _WORKFLOW_OFF_ERROR in reply.text:
            return gone_for_now(reply, Reason("teams.switched_off"))
        return failure_by_status(reply, _HINTS_BY_STATUS.get(reply.status, ""))


def _card(sending: Sending) -> Body:
    """Return the message as an Adaptive Card. A plain card has no mentions, links or colour."""
    entities: list[Body] = []
    actions = []
    if not sending.plain:
        entities = _mention_entities(sending.mentions)
        for label, url in sending.links:
            actions.append({"type": "Action.OpenUrl", "title": label, "url": url})
    mention_blocks = []
    if entities:
        mention_blocks.append(_text_block(" ".join(entity["text"] for entity in entities)))

    room = _MAX_BYTES - _CARD_OVERHEAD_BYTES - len(json.dumps([entities, mention_blocks, actions]))
    layout = fitted(sending.message, no_markup, room, _size)
    return {
        "type": "AdaptiveCard",
        "version": "1.4",
        "body": _heading_blocks(layout, sending) + mention_blocks + _detail_blocks(layout),
        "actions": actions,
        "msteams": {"width": "Full", "entities": entities},
    }


def _mentioned_user(mention: str) -> str | None:
    """Return the e-mail address in a mention such as "user:a@example.com", or else `None`.

    Teams identifies a user by e-mail address, and cannot mention a whole channel.
    """
    kind, _, user = mention.partition(":")
    if kind == "user" and "@" in user:
        return user
    return None


def _mention_entities(mentions: Sequence[str]) -> list[Body]:
    """Return the card's `entities`, which tie each `<at>` tag in the text to a user."""
    entities = []
    for mention in mentions:
        user = _mentioned_user(mention)
        if user:
            mentioned = {"id": user, "name": user}
            entities.append({"type": "mention", "text": f"<at>{user}</at>", "mentioned": mentioned})
    return entities[:_MAX_MENTIONS]


def _size(line: str) -> int:
    # Measure the line with its non-ASCII characters escaped, as `json.dumps` does, because
    # Microsoft's workflow may escape them before it passes the card to Teams.
    return len(json.dumps(line)) + _BLOCK_OVERHEAD_BYTES


def _text_block(line: str, **style: object) -> Body:
    """Return a block with one line of text. Teams' clients disagree about line breaks in blocks."""
    return {"type": "TextBlock", "text": line, "wrap": True, "spacing": "None", **style}


def _heading_blocks(layout: Layout, sending: Sending) -> list[Body]:
    """Return the blocks of the headline, in the alert's colour unless the card is plain."""
    title, *other_lines = layout.headline.split("\n")
    blocks = [_text_block(title, weight="Bolder", size="Medium")]
    for line in other_lines:
        blocks.append(_text_block(line))
    if sending.plain:
        return blocks
    colour = sending.message.colour
    container = {"type": "Container", "style": _container_style(colour), "items": blocks}
    return [_stripe(colour), container]


def _detail_blocks(layout: Layout) -> list[Body]:
    """Return the blocks of the lead, the sections and the footer."""
    blocks = [_text_block(line, spacing="Small") for line in layout.lead]
    for title, lines in layout.sections:
        blocks.append(_text_block(title, weight="Bolder", spacing="Medium"))
        for line in lines:
            blocks.append(_text_block(line))
    if layout.footer:
        blocks.append(_text_block(layout.footer, size="Small", isSubtle=True, spacing="Medium"))
    return blocks


def _container_style(colour: int) -> str:
    """Return the named style that is nearest to an RGB colour. A card has only a few styles."""
    red, green, blue = colour.to_bytes(3)
    if red > 0xA0 and green < 0x60:
        return "attention"
    if red > 0xA0 and blue < 0xA0:
        return "warning"
    if blue > 0xF0:
        return "accent"
    return "emphasis"


@cache
def _stripe(colour: int) -> Body:
    """Return a stripe in JMA's exact colour, which a card can show only as an image.

    The image is a PNG one pixel high, embedded in the card.
    """
    # The header describes an image with 8 bits per channel, in RGB.
    header = struct.pack(">IIBBBBB", _STRIPE_WIDTH_PIXELS, 1, 8, 2, 0, 0, 0)
    pixels = zlib.compress(b"\0" + colour.to_bytes(3) * _STRIPE_WIDTH_PIXELS)
    png = b"\x89PNG\r\n\x1a\n"
    for chunk_type, data in ((b"IHDR", header), (b"IDAT", pixels), (b"IEND", b"")):
        checksum = zlib.crc32(chunk_type + data)
        png += len(data).to_bytes(4) + chunk_type + data + checksum.to_bytes(4)
    url = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return {"type": "Image", "url": url, "size": "Stretch", "altText": ""}
