"""`nankai`: the Nankai kind is listed. One of no known kind goes to every rule."""

from __future__ import annotations

from typing import TYPE_CHECKING

from bot.engine.conditions.base import (
    Condition,
    Phrases,
)
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import english, tr
from bot.telegram import Kind, NankaiKind
from bot.telegram.scales import NANKAI_BY_CODE_OR_NAME

if TYPE_CHECKING:
    from bot.engine.rules import Rule

USUAL_NANKAI = frozenset(NankaiKind) - {NankaiKind.REGULAR_COMMENTARY}
_NAMES = {kind.value: kind for kind in NankaiKind} | NANKAI_BY_CODE_OR_NAME
_NAMES |= dict.fromkeys(
    ("北海道・三陸沖後発地震注意情報", "後発地震注意情報", "後発地震注意", "後発地震"),
    NankaiKind.SUBSEQUENT_EARTHQUAKE,
)
_read_kind = fields.choice(english("Nankai kind"), _NAMES)


class Nankai(Condition):
    applies_to = implies = frozenset({Kind.NANKAI})

    def read(self, written: object) -> frozenset[NankaiKind]:
        return frozenset(fields.each(_read_kind, fields.several(written)))

    def why_not(self, value: frozenset[NankaiKind], rule: Rule, state: State) -> str | None:
        found = state.live[-1].nankai_kind
        return (
            None if found is None or found in value else tr("it does not list {found}", found=found)
        )

    def describe(
        self, value: frozenset[NankaiKind], rule: Rule, kind: Kind, phrases: Phrases
    ) -> str:
        listed = [phrases.say(f"rule.nankai.{each}") for each in NankaiKind if each in value]
        return phrases.say("list.comma").join(listed)
