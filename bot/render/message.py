"""A rendered message, before it is formatted for Discord, Slack or a webhook.

Its strings have control characters around each inserted value, as `text.py` explains.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from bot.render.text import FOOTER, SECTION, unmarked
from bot.support.reasons import Reason

__all__ = ["Message"]


class Section(NamedTuple):
    """A titled part of a message. Discord shows it as a field of an embed, and Slack as a block."""

    title: str
    lines: list[str]


@dataclass(frozen=True, eq=False)
class Layout:
    """A template's output, split into its parts."""

    # The first line, which a phone's notification shows. If a rule has its own wording, all of
    # that wording goes here, even if it has several lines.
    headline: str
    # These lines come between the headline and the first section.
    lead: list[str]
    sections: list[Section]
    footer: str

    @classmethod
    def parse(cls, rendered: str) -> "Layout":
        """Split a template's output. Blank lines and empty sections are left out."""
        body, _, footer = rendered.partition(FOOTER)
        top, *section_texts = body.split(SECTION)
        top_lines = _lines(top)
        if not top_lines:
            raise ValueError(Reason("template.no_first_line"))
        sections = []
        for section_text in section_texts:
            lines = _lines(section_text)
            if len(lines) > 1:
                sections.append(Section(title=lines[0], lines=lines[1:]))
        footer_lines = _lines(footer.replace(FOOTER, ""))
        return cls(top_lines[0], top_lines[1:], sections, " ".join(footer_lines))

    @cached_property
    def marked_text(self) -> str:
        """The whole message as one string, with control characters around each inserted value."""
        lines = [self.headline, *self.lead]
        for section in self.sections:
            lines.append(f"■ {section.title}")
            lines += section.lines
        lines.append(self.footer)
        return "\n".join(lines).strip()


@dataclass(frozen=True, eq=False)
class Message(Layout):
    """One alert in one language, ready for any platform to arrange."""

    # The headline begins with this label, such as "[Cancelled]". No template can remove it.
    label: str
    colour: int
    # True if a rule's own `text` or `template` wrote the headline.
    own_wording: bool
    # True if this is the edit that marks an earlier message as cancelled.
    withdrawn: bool
    # For a late message, this holds the seconds since JMA issued the telegram.
    late_by: int | None
    # This is the text of a link to the map.
    map_label: str
    # `data` has the fields that a template sees. `telegrams` has the event's telegrams in full.
    data: Mapping[str, Any]
    telegrams: Mapping[str, Any]
    # True if this is a one-line pointer to a newer message, which replaces an older message.
    replaced: bool = False
    # This is the text of a link to the CSV file of sites.
    list_label: str = ""
    # This is `data["sites"]` with every column of the operator's sheet. Only the operator's own
    # templates may see it.
    sites_in_full: Sequence[Mapping[str, Any]] = ()

    @property
    def text(self) -> str:
        """The whole message as plain text."""
        return str(self.data["text"])


def _lines(text: str) -> list[str]:
    """Split marked text into stripped lines, without the blank ones."""
    return [line.strip() for line in text.split("\n") if unmarked(line).strip()]
