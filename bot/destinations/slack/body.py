"""A message in Slack's Block Kit: its markup, mentions and size limits."""

import re

from bot.destinations.base import Body, Sending
from bot.render.message import Message
from bot.render.text import clip, escaped, unlinked, unmarked

_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
# Slack has no escape for its markup, so these become their full-width twins.
_MARKUP = str.maketrans("*_~`", "＊＿～｀")
_ID = re.compile(r"[A-Z][A-Z0-9]{1,20}")
_MAX_MENTIONS = 60
_MAX_SECTIONS = 40
_MAX_HEADER_LENGTH = 150


def _value(text: str) -> str:
    return unlinked(text.translate(_MARKUP)).replace("@", "@\u200b")


def _safe(marked: str, most: int) -> str:
    return clip(escaped(marked, _value).translate(_ENTITIES), most)


def mention_text(mention: str) -> str:
    kind, _, number = mention.partition(":")
    if not number:
        return "<!here>" if kind == "here" else "<!channel>"
    # One rule may go to other platforms too, whose ids look different.
    prefix = {"user": "@", "group": "!subteam^"}.get(kind)
    return f"<{prefix}{number}>" if prefix and _ID.fullmatch(number) else ""


def _markdown(text: str) -> Body:
    return {"type": "mrkdwn", "text": text, "verbatim": True}


def _section(text: str) -> Body:
    return {"type": "section", "text": _markdown(text)}


def slack_body(sending: Sending) -> Body:
    message = sending.message
    pings = " ".join(filter(None, map(mention_text, sending.mentions[:_MAX_MENTIONS])))
    wording = _safe(message.marked_text if sending.plain else message.headline, 2800)
    body: Body = {"text": f"{wording} {pings}".strip(), "unfurl_links": False}
    if not sending.plain:
        body["blocks"] = _blocks(sending, wording, pings)
    return body


def _heading(message: Message, wording: str) -> Body:
    if message.withdrawn:
        struck = _safe(message.headline.removeprefix(message.label), 900).replace("\n", " ")
        return _section(f"{_safe(message.label, 200)} ~{struck.strip()}~")
    if message.own_wording or len(wording) > _MAX_HEADER_LENGTH - 10:
        return _section(wording)
    title = clip(unmarked(message.headline).translate(_ENTITIES), _MAX_HEADER_LENGTH)
    return {"type": "header", "text": {"type": "plain_text", "text": title}}


def _blocks(sending: Sending, wording: str, pings: str) -> list[Body]:
    message = sending.message
    if message.replaced:
        return [{"type": "context", "elements": [_markdown(wording)]}]
    blocks = [_heading(message, wording)]
    if pings:
        blocks.append(_section(pings))
    if message.lead:
        blocks.append(_section(_safe("\n".join(message.lead), 3000)))
    for section in message.sections[:_MAX_SECTIONS]:
        lines = _safe("\n".join(section.lines), 2700)
        blocks.append(_section(f"*{_safe(section.title, 200)}*\n{lines}"))
    context = [_safe(message.footer, 1000)]
    context += [f"<{url.translate(_ENTITIES)}|{_safe(label, 100)}>" for label, url in sending.links]
    if any(context):
        blocks.append({"type": "context", "elements": [_markdown(t) for t in context if t]})
    return blocks
