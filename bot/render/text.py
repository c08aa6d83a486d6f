"""Marked text: a template's output, with every inserted value fenced by control characters.

A template is rendered once. Each platform then escapes what is inside the fences, so a value
stays text while the template's own markup still works. Telegrams cannot hold these characters.
"""

import re
from collections.abc import Callable

OPEN, CLOSE = "\x02", "\x03"
SECTION, FOOTER = "\x1e", "\x1f"

_FENCED = re.compile(f"{OPEN}([^{CLOSE}]*){CLOSE}?")
_LINE = re.compile(f"[^\n{SECTION}{FOOTER}]+")
_LINK = re.compile(r"(?i)(?<=[a-z]):(?=//)|(?<=www)\.|\.(?=[a-z]{2,}/)")


def unmarked(text: str) -> str:
    return text.replace(OPEN, "").replace(CLOSE, "")


def marked(value: object) -> str:
    """Fenced line by line, so that the lines can be taken apart."""
    if value is None:
        return ""
    text = unmarked(str(value))
    if text.isprintable():
        return f"{OPEN}{text}{CLOSE}"
    return _LINE.sub(lambda line: f"{OPEN}{line[0]}{CLOSE}", text)


def escaped(text: str, escape: Callable[[str], str]) -> str:
    return unmarked(_FENCED.sub(lambda match: escape(match[1]), text))


def unlinked(text: str) -> str:
    """A zero-width space keeps an address from becoming a link."""
    return _LINK.sub("\\g<0>\u200b", text)


def width(text: str) -> int:
    """In UTF-16 units, the stricter of the two ways that platforms count."""
    return len(text.encode("utf-16-le")) // 2


def clip(text: str, most: int) -> str:
    if 2 * len(text) <= most or width(text) <= most:
        return text
    kept = text.encode("utf-16-le")[: 2 * (most - 1)].decode("utf-16-le", errors="ignore")
    # Do not leave half of an escape or of an entity.
    return kept[:-9] + re.sub(r"(\\+|&[a-z]{0,3})$", "", kept[-9:]) + "…"
