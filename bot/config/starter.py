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
# A line's last comment, unless that is a key which is switched off.
COMMENT = re.compile(r"(?<=# )(?! *[a-z_]+:(?: |$))[^#\n]+$", re.MULTILINE)
_COMMENT_COLUMN = 36
# The platform that the file is written for.
_AS_WRITTEN = next(iter(PLATFORMS))


@dataclass(frozen=True)
class Starter:
    """What a newcomer chooses. `None` keeps what the file has."""

    language: str | None = None
    areas: Sequence[Area] = ()
    min_intensity: Intensity | None = None
    platform: str = _AS_WRITTEN
    # Whether that destination is the `operator` too.
    takes_notes: bool = True

    @property
    def variable(self) -> str:
        """The one that holds the webhook's address."""
        return "WEBHOOK_URL" if self.platform == "webhook" else f"{self.platform.upper()}_WEBHOOK"

    def text(self) -> str:
        """With its comments in the operator's language."""
        text = re.sub(rf"\b{_AS_WRITTEN}\b", self.platform, STARTER)
        text = text if self.takes_notes else text.replace("\noperator:", "\n# operator:")
        for key, value in (
            ("language", self.language),
            ("url", f"${{{self.variable}:-}}"),
            ("areas", self.areas and f"[{', '.join(map(_as_written, self.areas))}]"),
            ("min_intensity", self.min_intensity),
        ):
            text = _with_value(text, key, str(value)) if value else text
        return COMMENT.sub(lambda comment: tr(comment[0]), text)


def _with_value(text: str, key: str, value: str) -> str:
    def replaced(line: re.Match[str]) -> str:
        setting = line[1] + value
        return f"{setting}{' ' * max(_COMMENT_COLUMN - cell_len(setting), 2)}#"

    return re.sub(rf"(?m)^( *{key}: )\S+ +#", replaced, text, count=1)


def _as_written(area: Area) -> str:
    """Its name, unless that would be read as a place of another level."""
    level = area.places[0].level
    return area.name if resolve(area.name) == area else f"{{{level}: {area.name}}}"
