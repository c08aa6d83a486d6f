"""The condition `min_intensity`."""

from typing import Annotated

from pydantic import PlainValidator

from bot.engine.conditions.base import (
    FORECASTS_AND_REPORTS,
    SHAKING_KINDS,
    Condition,
    OwningRule,
    Phrases,
    why_below,
)
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr
from bot.telegram import Intensity, Kind


def _read_threshold(written: object) -> Intensity:
    intensity = Intensity.parse(fields.text(written)[:100])
    if intensity is Intensity.ZERO:
        raise ValueError(
            tr("JMA reports intensity from 1 up; remove the line to hear of everything")
        )
    return intensity


# Other settings that take an intensity use this type, so that they accept the same spellings.
Threshold = Annotated[Intensity, PlainValidator(_read_threshold)]


class MinIntensity(Condition):
    """Matches if the highest intensity in the watched areas reaches the rule's threshold."""

    applies_to = SHAKING_KINDS
    implies = FORECASTS_AND_REPORTS
    about_areas = True

    def read(self, written: object) -> Intensity:
        return _read_threshold(written)

    def why_not(self, value: Intensity, rule: OwningRule, state: State) -> str | None:
        return why_below(tr("intensity"), state.intensity.over(rule.watch), value)

    def strictness(self, value: Intensity) -> float:
        return value

    def describe(self, value: Intensity, rule: OwningRule, kind: Kind, phrases: Phrases) -> str:
        return phrases.say("rule.intensity", value=phrases.term("intensities", value))
