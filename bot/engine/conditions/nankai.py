"""`nankai`: the Nankai kind is listed. One of no known kind goes to every rule."""

from bot.engine.conditions.base import (
    Condition,
    OwningRule,
    Phrases,
)
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr, translatable
from bot.telegram import Kind, NankaiKind
from bot.telegram.scales import NANKAI_BY_CODE_OR_NAME

USUAL_NANKAI = frozenset(NankaiKind) - {NankaiKind.REGULAR_COMMENTARY}
_NAMES = {kind.value: kind for kind in NankaiKind} | NANKAI_BY_CODE_OR_NAME
_NAMES |= dict.fromkeys(
    ("北海道・三陸沖後発地震注意情報", "後発地震注意情報", "後発地震注意", "後発地震"),
    NankaiKind.SUBSEQUENT_EARTHQUAKE,
)
_read_kind = fields.choice(translatable("Nankai kind"), _NAMES)


class Nankai(Condition):
    applies_to = implies = frozenset({Kind.NANKAI})

    def read(self, written: object) -> frozenset[NankaiKind]:
        return frozenset(fields.each(_read_kind, fields.several(written)))

    def why_not(self, value: frozenset[NankaiKind], rule: OwningRule, state: State) -> str | None:
        found = state.live[-1].nankai_kind
        return (
            None if found is None or found in value else tr("it does not list {found}", found=found)
        )

    def strictness(self, value: frozenset[NankaiKind]) -> float:
        """A shorter list is stricter."""
        return 1 / len(value)

    def describe(
        self, value: frozenset[NankaiKind], rule: OwningRule, kind: Kind, phrases: Phrases
    ) -> str:
        listed = [phrases.say(f"rule.nankai.{each}") for each in NankaiKind if each in value]
        return phrases.say("list.comma").join(listed)
