"""The rules file that `init` writes. A clone's `rules.yaml` begins as a copy of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files

from rich.cells import cell_len

from bot.areas import Area, resolve
from bot.destinations import PLATFORMS
from bot.support.i18n import tr
from bot.telegram import Intensity

STARTER = files("bot.config").joinpath("starter.yaml").read_text("utf-8")
# This matches the text of a line's last comment, unless that text is a commented-out key.
COMMENT = re.compile(r"(?<=# )(?! *[a-z_]+:(?: |$))[^#\n]+$", re.MULTILINE)
_COMMENT_COLUMN = 36
# starter.yaml is written for the first registered platform.
_DEFAULT_PLATFORM = next(iter(PLATFORMS))


@dataclass(frozen=True)
class Starter:
    """A new user's choices for the first rules file. `None` keeps the value in starter.yaml."""

    language: str | None = None
    areas: Sequence[Area] = ()
    min_intensity: Intensity | None = None
    platform: str = _DEFAULT_PLATFORM
    # If true, notes about yurebot's own problems go to the same webhook as the alerts.
    takes_notes: bool = True

    @property
    def variable(self) -> str:
        """The name of the environment variable that holds the webhook's address."""
        if self.platform == "webhook":
            return "WEBHOOK_URL"
        return f"{self.platform.upper()}_WEBHOOK"

    def text(self) -> str:
        """Return the rules file with these choices, and its comments in the operator's language."""
        text = re.sub(rf"\b{_DEFAULT_PLATFORM}\b", self.platform, STARTER)
        if not self.takes_notes:
            text = text.replace("\noperator:", "\n# operator:")
        if self.language:
            text = _with_value(text, "language", self.language)
        text = _with_value(text, "url", f"${{{self.variable}:-}}")
        if self.areas:
            names = ", ".join(map(_as_written, self.areas))
            text = _with_value(text, "areas", f"[{names}]")
        if self.min_intensity:
            text = _with_value(text, "min_intensity", str(self.min_intensity))
        return COMMENT.sub(lambda comment: tr(comment[0]), text)


def _with_value(text: str, key: str, value: str) -> str:
    """Replace a key's value, and keep the comment after it in its column."""

    def replaced(line: re.Match[str]) -> str:
        setting = line[1] + value
        padding = " " * max(_COMMENT_COLUMN - cell_len(setting), 2)
        return f"{setting}{padding}#"

    return re.sub(rf"(?m)^( *{key}: )\S+ +#", replaced, text, count=1)


def _as_written(area: Area) -> str:
    """Return an area's name for the YAML file, or `{level: name}` if the name is ambiguous."""
    if resolve(area.name) == area:
        return area.name
    level = area.places[0].level
    return f"{{{level}: {area.name}}}"
