"""`warning: true`: a watched region is under an early warning."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bot.engine.conditions.base import (
    Condition,
    Phrases,
)
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr
from bot.telegram import Kind

if TYPE_CHECKING:
    from bot.engine.rules import Rule


class UnderWarning(Condition):
    applies_to = implies = frozenset({Kind.EEW})
    about_areas = True

    def read(self, written: object) -> bool:
        return fields.flag(written)

    def why_not(self, value: bool, rule: Rule, state: State) -> str | None:
        return None if state.warns(rule.watch) else tr("no watched region is under a warning")

    def describe(self, value: bool, rule: Rule, kind: Kind, phrases: Phrases) -> str:
        return phrases.say("rule.warning")
