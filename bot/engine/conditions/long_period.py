"""The condition `min_long_period`."""

import re

from bot.engine.conditions.base import (
    FORECASTS_AND_REPORTS,
    Condition,
    OwningRule,
    Phrases,
    why_below,
)
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr
from bot.telegram import Intensity, Kind

# When rules are ranked by strictness, each long-period class counts as this intensity.
_AS_STRICT_AS = {
    1: Intensity.THREE,
    2: Intensity.FOUR,
    3: Intensity.FIVE_LOWER,
    4: Intensity.SIX_LOWER,
}


class MinLongPeriod(Condition):
    """Matches if the highest long-period class in the watched areas reaches the threshold."""

    applies_to = implies = FORECASTS_AND_REPORTS
    about_areas = True

    def read(self, written: object) -> int:
        text = re.sub(r"^(長周期地震動)?(階級|class) ?|以上$", "", fields.plain(written).lower())
        if text not in ("1", "2", "3", "4"):
            raise ValueError(
                tr("{text!r} is no long-period class; choose from: 1, 2, 3, 4", text=text[:60])
            )
        return int(text)

    def why_not(self, value: int, rule: OwningRule, state: State) -> str | None:
        return why_below(tr("long-period class"), state.long_period.over(rule.watch), value)

    def strictness(self, value: int) -> float:
        return _AS_STRICT_AS[value]

    def describe(self, value: int, rule: OwningRule, kind: Kind, phrases: Phrases) -> str:
        return phrases.say("rule.long_period", value=value)
