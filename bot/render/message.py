"""A rendered message that belongs to no platform yet. `text.py` explains the marks in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from bot.render.text import FOOTER, SECTION, unmarked
from bot.support.reasons import Reason

__all__ = ["Message"]


class Section(NamedTuple):
    """A titled part of a message: a field of an embed, or a block."""

    title: str
    lines: list[str]


@dataclass(frozen=True, eq=False)
class Layout:
    """A template's output, taken apart."""

    # What a phone shows. With a rule's own wording this is all of that wording.
    headline: str
    lead: list[str]
    sections: list[Section]
    footer: str

    @classmethod
    def parse(cls, rendered: str) -> "Layout":
        """Blank lines, and sections with nothing in them, are left out."""
        body, _, footer = rendered.partition(FOOTER)
        top, *parts = (_lines(part) for part in body.split(SECTION))
        if not top:
            raise ValueError(Reason("template.no_first_line"))
        sections = [Section(lines[0], lines[1:]) for lines in parts if len(lines) > 1]
        return cls(top[0], top[1:], sections, " ".join(_lines(footer.replace(FOOTER, ""))))

    @cached_property
    def marked_text(self) -> str:
        parts = ["\n".join([self.headline, *self.lead])]
        parts += ["\n".join([f"■ {title}", *lines]) for title, lines in self.sections]
        return "\n".join([*parts, self.footer]).strip()


@dataclass(frozen=True, eq=False)
class Message(Layout):
    """What one alert says in one language, ready for any platform to arrange."""

    # What the headline begins with, whatever the wording.
    label: str
    colour: int
    own_wording: bool
    # This stands in for a message whose subject was cancelled.
    withdrawn: bool
    late_by: int | None
    map_label: str
    data: Mapping[str, Any]
    telegrams: Mapping[str, Any]
    # This is the one line that is left of a message which a later one has replaced.
    replaced: bool = False
    list_label: str = ""
    # `data["sites"]` with every column of the sheet, for the operator's own templates alone.
    sites_in_full: Sequence[Mapping[str, Any]] = ()

    @property
    def text(self) -> str:
        return str(self.data["text"])


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.split("\n") if unmarked(line).strip()]
