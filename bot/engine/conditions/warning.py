"""`warning: true`: a watched region is under an early warning."""

from bot.engine.conditions.base import (
    Condition,
    OwningRule,
    Phrases,
)
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr
from bot.telegram import Intensity, Kind


class UnderWarning(Condition):
    applies_to = implies = frozenset({Kind.EEW})
    about_areas = True

    def read(self, written: object) -> bool:
        return fields.flag(written)

    def why_not(self, value: bool, rule: OwningRule, state: State) -> str | None:
        return None if state.warns(rule.watch) else tr("no watched region is under a warning")

    def strictness(self, value: bool) -> float:
        """JMA warns when it forecasts 5- or more."""
        return Intensity.FIVE_LOWER

    def describe(self, value: bool, rule: OwningRule, kind: Kind, phrases: Phrases) -> str:
        return phrases.say("rule.warning")
