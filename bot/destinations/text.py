"""Text helpers that several platforms share: disarming markup, and fitting a size limit."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence

from bot.render.message import Layout, Section
from bot.render.text import escaped, unlinked

# A function that returns how much of a platform's size limit one line uses.
Size = Callable[[str], int]

_LONG_LINE_LENGTH = 200
_MARKUP = "\\*_~`[]{}<>@#|&"
# Unicode has a full-width form of each ASCII symbol, 0xFEE0 code points further on.
_TO_FULL_WIDTH = {ord(symbol): ord(symbol) + 0xFEE0 for symbol in _MARKUP}
# This matches the start of a line that Markdown would show as a list, a rule, a heading or code.
_LINE_MARKUP = re.compile(r"(?m)^(?=[-+=](?:\s|[-=]|$)|\d+[.)]\s|[ \t]+\S)")


def no_markup(text: str) -> str:
    """Disarm whatever a chat service could read as markup, a link or a mention.

    Some platforms have no escape character, so symbols are replaced with full-width lookalikes,
    and other patterns are broken up with a zero-width space.
    """
    text = unlinked(text).translate(_TO_FULL_WIDTH)
    return _LINE_MARKUP.sub("\u200b", text)


def fitted(message: Layout, escape: Callable[[str], str], room: int, size: Size) -> Layout:
    """Escape the message's inserted values, and shorten it until its lines fit in `room`.

    The longest parts are cut first, so a long list never pushes out a caution or the footer.
    """
    parts = []
    for lines in _parts_of(message):
        parts.append([escaped(line, escape) for line in lines])

    # Going from the smallest part to the largest, each may use an equal share of the room left.
    sizes = [sum(map(size, lines)) for lines in parts]
    parts_left = len(parts)
    for index in sorted(range(len(parts)), key=lambda index: sizes[index]):
        share = room // parts_left
        if sizes[index] > share:
            parts[index] = _cut_lines(parts[index], share, size)
        room -= sum(map(size, parts[index]))
        parts_left -= 1

    headline, lead, *section_parts, footer = parts
    sections = [Section(lines[0], lines[1:]) for lines in section_parts if lines]
    return Layout("\n".join(headline), lead, sections, "".join(footer))


def _parts_of(message: Layout) -> list[list[str]]:
    """Return the lines of the headline, the lead, each section and the footer, in that order."""
    headline = [line for line in message.headline.split("\n") if line.strip()]
    parts = [headline, message.lead]
    for title, lines in message.sections:
        parts.append([title, *lines])
    parts.append([message.footer] if message.footer else [])
    return parts


def _cut_lines(lines: Sequence[str], room: int, size: Size) -> list[str]:
    """Return the first lines that fit in `room`, followed by a count of the lines left out."""
    room -= size(f"… (+{len(lines)})")
    kept: list[str] = []
    for line in lines:
        if size(line) > room:
            # Cutting a short line could mislead: "10 m" might become "1". So a short line is
            # dropped instead, unless no line would be left.
            if len(line) > _LONG_LINE_LENGTH or not kept:
                start = _fitting_start(line, room, size)
                if start:
                    kept.append(f"{start}…")
            break
        kept.append(line)
        room -= size(line)
    left_out = len(lines) - len(kept)
    if kept and left_out:
        kept.append(f"… (+{left_out})")
    return kept


def _fitting_start(line: str, room: int, size: Size) -> str:
    """Return the longest prefix of the line that fits in `room` together with an ellipsis.

    Trailing digits are removed, because they may be only a part of a number.
    """
    length = bisect_right(range(1, len(line)), room, key=lambda end: size(f"{line[:end]}…"))
    return line[:length].rstrip("0123456789.")
