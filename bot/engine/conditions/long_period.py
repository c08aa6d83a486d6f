"""`min_long_period`: the highest long-period class in the watched areas reaches it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from bot.engine.conditions.base import (
    FORECASTS_AND_REPORTS,
    Condition,
    Phrases,
    short_of,
)
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr
from bot.telegram import Kind

if TYPE_CHECKING:
    from bot.engine.rules import Rule


class MinLongPeriod(Condition):
    applies_to = implies = FORECASTS_AND_REPORTS
    about_areas = True

    def read(self, written: object) -> int:
        text = re.sub(r"^(長周期地震動)?(階級|class) ?|以上$", "", fields.plain(written).lower())
        if text not in ("1", "2", "3", "4"):
            raise ValueError(
                tr("{text!r} is no long-period class; choose from: 1, 2, 3, 4", text=text[:60])
            )
        return int(text)

    def why_not(self, value: int, rule: Rule, state: State) -> str | None:
        return short_of(tr("long-period class"), state.long_period.over(rule.watch), value)

    def describe(self, value: int, rule: Rule, kind: Kind, phrases: Phrases) -> str:
        return phrases.say("rule.long_period", value=value)
