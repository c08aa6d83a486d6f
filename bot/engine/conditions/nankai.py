"""The condition `nankai`, which chooses among JMA's kinds of Nankai Trough information."""

from bot.engine.conditions.base import Condition, OwningRule, Phrases
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr, translatable
from bot.telegram import Kind, NankaiKind
from bot.telegram.scales import NANKAI_BY_CODE_OR_NAME

_NAMES = {kind.value: kind for kind in NankaiKind} | NANKAI_BY_CODE_OR_NAME
_NAMES |= dict.fromkeys(
    ("北海道・三陸沖後発地震注意情報", "後発地震注意情報", "後発地震注意", "後発地震"),
    NankaiKind.SUBSEQUENT_EARTHQUAKE,
)
_read_kind = fields.choice(translatable("Nankai kind"), _NAMES)


class Nankai(Condition):
    """Matches if the rule lists the telegram's kind of Nankai information, or that is unknown."""

    applies_to = implies = frozenset({Kind.NANKAI})
    default = frozenset(NankaiKind) - {NankaiKind.REGULAR_COMMENTARY}

    def read(self, written: object) -> frozenset[NankaiKind]:
        return frozenset(fields.read_each(_read_kind, fields.several(written)))

    def why_not(self, value: frozenset[NankaiKind], rule: OwningRule, state: State) -> str | None:
        nankai_kind = state.live[-1].nankai_kind
        if nankai_kind is None or nankai_kind in value:
            return None
        return tr("it does not list {found}", found=nankai_kind)

    def strictness(self, value: frozenset[NankaiKind]) -> float:
        """Rank a rule as stricter the fewer kinds of Nankai information it lists."""
        return 1 / len(value)

    def describe(
        self, value: frozenset[NankaiKind], rule: OwningRule, kind: Kind, phrases: Phrases
    ) -> str:
        listed = []
        for nankai_kind in NankaiKind:
            if nankai_kind in value:
                listed.append(phrases.say(f"rule.nankai.{nankai_kind}"))
        return phrases.say("list.comma").join(listed)
