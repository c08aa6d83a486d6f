"""`areas`: a watched area has an intensity or a class, or is under a warning."""

from functools import lru_cache

from bot.areas import Area, Level, resolve, resolve_list
from bot.engine.conditions.base import (
    SHAKING_KINDS,
    Condition,
    OwningRule,
    Phrases,
)
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr, translatable
from bot.telegram import Kind

_read_level = fields.choice(translatable("level"), {level.value: level for level in Level})
_resolve_list = lru_cache(maxsize=8192)(resolve_list)


class Areas(Condition):
    applies_to = SHAKING_KINDS | {Kind.TSUNAMI}

    def read(self, written: object) -> tuple[Area, ...]:
        items = written if isinstance(written, list) else [written]
        found = [area for areas in fields.each(_read_item, items) for area in areas]
        if not found:
            raise ValueError(
                tr("it is empty; name a place, or remove the line to watch all of Japan")
            )
        return tuple(dict.fromkeys(found))

    def why_not(self, value: tuple[Area, ...], rule: OwningRule, state: State) -> str | None:
        # `min_tsunami` and `min_intensity` ask more of the same areas, and give a better reason.
        if state.kind is Kind.TSUNAMI or rule.min_intensity is not None:
            return None
        if any(map(state.concerns, rule.watch.places)):
            return None
        return tr("no watched area has an intensity, a class or a warning")

    def strictness(self, value: tuple[Area, ...]) -> float:
        return 0

    def describe(
        self, value: tuple[Area, ...], rule: OwningRule, kind: Kind, phrases: Phrases
    ) -> str:
        if any(other.about_areas for other, _ in rule.conditions(kind)):
            return ""
        return phrases.say("rule.eew_listed" if kind is Kind.EEW else "rule.felt")


def _read_item(item: object) -> list[Area]:
    """A name, or `{city: 府中市, prefecture: 東京都}` and the like."""
    if not isinstance(item, dict):
        return _read_names(fields.text(item))
    named = {_read_level(key): value for key, value in item.items()}
    within = named.keys() > {Level.PREFECTURE}
    prefecture = fields.text(named.pop(Level.PREFECTURE)) if within else None
    if len(named) != 1:
        raise ValueError(tr("name one level, and at most its prefecture: {city: …, prefecture: …}"))
    ((level, names),) = named.items()
    try:
        return [resolve(fields.text(names), level, prefecture)]
    except ValueError:
        several = fields.several(names)
        return fields.each(lambda name: resolve(fields.text(name), level, prefecture), several)


def _read_names(written: str) -> list[Area]:
    try:
        return _resolve_list(written)
    except ValueError:
        # So that every bad one among them is named, and not only the first.
        fields.each(lambda name: _resolve_list(fields.text(name)), fields.several(written))
        raise
