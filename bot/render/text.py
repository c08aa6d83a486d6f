"""Work with marked text: a template's output, with control characters around each inserted value.

A template is rendered once for all platforms. Each platform then escapes only the text between
the marks, so a value stays plain text while the template's own markup still works. A telegram
cannot contain these control characters.
"""

import re
from collections.abc import Callable

# These two marks enclose an inserted value.
OPEN = "\x02"
CLOSE = "\x03"
# `SECTION` marks the start of a section of the message, and `FOOTER` the start of its footer.
SECTION = "\x1e"
FOOTER = "\x1f"

_MARKED_VALUE = re.compile(f"{OPEN}([^{CLOSE}]*){CLOSE}?")
_LINE = re.compile(f"[^\n{SECTION}{FOOTER}]+")
# This matches the colon of "https://", the dot of "www." and the dot of "example.com/".
_LINK = re.compile(r"(?i)(?<=[a-z]):(?=//)|(?<=www)\.|\.(?=[a-z]{2,}/)")


def unmarked(text: str) -> str:
    """Remove the marks around inserted values."""
    return text.replace(OPEN, "").replace(CLOSE, "")


def marked(value: object) -> str:
    """Return a value as text between `OPEN` and `CLOSE`, which mark it as an inserted value.

    Each line gets its own pair of marks, so that the text can be split into lines later.
    """
    if value is None:
        return ""
    text = unmarked(str(value))
    if text.isprintable():
        return f"{OPEN}{text}{CLOSE}"
    return _LINE.sub(lambda line: f"{OPEN}{line[0]}{CLOSE}", text)


def escaped(text: str, escape: Callable[[str], str]) -> str:
    """Apply `escape` to each inserted value, and remove the marks."""
    return unmarked(_MARKED_VALUE.sub(lambda match: escape(match[1]), text))


def unlinked(text: str) -> str:
    """Put a zero-width space into each web address, so that a chat does not make it a link."""
    return _LINK.sub("\\g<0>\u200b", text)


def width(text: str) -> int:
    """Return the length in UTF-16 units, which is how some platforms measure their limits."""
    return len(text.encode("utf-16-le")) // 2


def clip(text: str, most: int) -> str:
    """Shorten text to at most `most` UTF-16 units, and end it with "…" if anything is cut off."""
    # A character takes at most two units, so a short text need not be encoded to be measured.
    if 2 * len(text) <= most or width(text) <= most:
        return text
    kept = text.encode("utf-16-le")[: 2 * (most - 1)].decode("utf-16-le", errors="ignore")
    # Do not end on half of a backslash escape, or of an HTML entity such as "&amp;".
    return kept[:-9] + re.sub(r"(\\+|&[a-z]{0,3})$", "", kept[-9:]) + "…"
