"""Text for platforms that have no escape for their markup, and one size limit for a message."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence

from bot.render.message import Layout, Section
from bot.render.text import escaped, unlinked

Size = Callable[[str], int]
_LONG_LINE = 200
_MARKUP = "\\*_~`[]{}<>@#|&"
_FULL_WIDTH = {ord(each): ord(each) + 0xFEE0 for each in _MARKUP}
# What makes a list, a rule, a heading or code of a whole line.
_LINE_MARKUP = re.compile(r"(?m)^(?=[-+=](?:\s|[-=]|$)|\d+[.)]\s|[ \t]+\S)")


def no_markup(text: str) -> str:
    """Whatever a chat service could read as markup, a link or a mention, made harmless."""
    return _LINE_MARKUP.sub("\u200b", unlinked(text).translate(_FULL_WIDTH))


def fitted(message: Layout, escape: Callable[[str], str], room: int, size: Size) -> Layout:
    """The message with its values escaped, and its lines no larger than `room` in all.

    The longest parts give way first, so a long list never pushes out a caution or the source.
    """
    parts = [
        [line for line in message.headline.split("\n") if line.strip()],
        message.lead,
        *([title, *lines] for title, lines in message.sections),
        [message.footer] if message.footer else [],
    ]
    parts = [[escaped(line, escape) for line in part] for part in parts]
    by_size = sorted((sum(map(size, part)), index) for index, part in enumerate(parts))
    for done, (needed, index) in enumerate(by_size):
        share = room // (len(parts) - done)
        if needed > share:
            parts[index] = _cut(parts[index], share, size)
        room -= sum(map(size, parts[index]))
    headline, lead, *sections, footer = parts
    kept = [Section(lines[0], lines[1:]) for lines in sections if lines]
    return Layout("\n".join(headline), lead, kept, "".join(footer))


def _cut(lines: Sequence[str], room: int, size: Size) -> list[str]:
    """The first lines, and a count of the rest."""
    room -= size(f"… (+{len(lines)})")
    kept: list[str] = []
    for line in lines:
        if size(line) > room:
            # Half of a short line could mislead: 10 m would become 1.
            if len(line) > _LONG_LINE or not kept:
                kept += _start_of(line, room, size)
            break
        kept.append(line)
        room -= size(line)
    left_out = len(lines) - len(kept)
    return [*kept, f"… (+{left_out})"] if kept and left_out else kept


def _start_of(line: str, room: int, size: Size) -> list[str]:
    fitting = bisect_right(range(1, len(line)), room, key=lambda end: size(f"{line[:end]}…"))
    start = line[:fitting].rstrip("0123456789.")
    return [f"{start}…"] if start else []
