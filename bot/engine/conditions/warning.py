"""The condition `warning: true`."""

from bot.engine.conditions.base import Condition, OwningRule, Phrases
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr
from bot.telegram import Intensity, Kind


class UnderWarning(Condition):
    """Matches if a watched region is under an early warning (警報), and not just a forecast."""

    applies_to = implies = frozenset({Kind.EEW})
    about_areas = True

    def read(self, written: object) -> bool:
        return fields.flag(written)

    def why_not(self, value: bool, rule: OwningRule, state: State) -> str | None:
        if state.warns(rule.watch):
            return None
        return tr("no watched region is under a warning")

    def strictness(self, value: bool) -> float:
        """Rank a warning as intensity 5-, since JMA warns when it forecasts that or more."""
        return Intensity.FIVE_LOWER

    def describe(self, value: bool, rule: OwningRule, kind: Kind, phrases: Phrases) -> str:
        return phrases.say("rule.warning")
