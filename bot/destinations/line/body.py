"""A message as LINE's text: its mentions and size limit."""

import re
from collections.abc import Sequence

from bot.destinations.base import Body, Sending
from bot.destinations.text import fitted
from bot.render.text import unlinked, width

_MAX_LENGTH = 5000
_MAX_MENTIONS = 20
_USER = re.compile(r"user:(U[0-9a-f]{32})")


def mentionee(mention: str) -> Body | None:
    if user := _USER.fullmatch(mention):
        return {"type": "user", "userId": user[1]}
    return None if ":" in mention else {"type": "all"}


def line_message(sending: Sending, mentions: Sequence[str]) -> Body:
    # `here` and `everyone` are one mention to LINE.
    distinct = {str(each): each for each in map(mentionee, mentions) if each}
    substitution = {
        f"m{index}": {"type": "mention", "mentionee": each}
        for index, each in enumerate(list(distinct.values())[:_MAX_MENTIONS])
    }
    link = "".join(f"\n{label} {url}" for label, url in sending.links)
    pings = "".join(f" {{{key}}}" for key in substitution)
    room = _MAX_LENGTH - _size(link) - len(pings)
    text = fitted(sending.message, unlinked, room, _size).marked_text + link
    if not substitution:
        return {"type": "text", "text": text}
    first, newline, rest = _braces_doubled(text).partition("\n")
    return {"type": "textV2", "text": first + pings + newline + rest, "substitution": substitution}


def _braces_doubled(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _size(line: str) -> int:
    # With its line break, and the mark that it has if it is a title.
    return width(_braces_doubled(line)) + 3
