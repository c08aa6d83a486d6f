"""The condition `areas`, which names the places that a rule watches."""

from functools import lru_cache

from bot.areas import Area, Level, resolve, resolve_list
from bot.engine.conditions.base import SHAKING_KINDS, Condition, OwningRule, Phrases
from bot.engine.state import State
from bot.support import fields
from bot.support.i18n import tr, translatable
from bot.telegram import Kind

_read_level = fields.choice(translatable("level"), {level.value: level for level in Level})
_resolve_list = lru_cache(maxsize=8192)(resolve_list)


class Areas(Condition):
    """Matches if a watched area has an intensity or a long-period class, or is under a warning."""

    applies_to = SHAKING_KINDS | {Kind.TSUNAMI}

    def read(self, written: object) -> tuple[Area, ...]:
        items = written if isinstance(written, list) else [written]
        areas: list[Area] = []
        for areas_of_item in fields.read_each(_read_item, items):
            areas += areas_of_item
        if not areas:
            raise ValueError(
                tr("it is empty; name a place, or remove the line to watch all of Japan")
            )
        return tuple(dict.fromkeys(areas))

    def why_not(self, value: tuple[Area, ...], rule: OwningRule, state: State) -> str | None:
        # Leave the test to `min_tsunami` or `min_intensity` where one applies. It checks the same
        # areas more strictly, and explains a mismatch better.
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
        if kind is Kind.EEW:
            return phrases.say("rule.eew_listed")
        return phrases.say("rule.felt")


def _read_item(item: object) -> list[Area]:
    """Read one entry of `areas`: names, or a mapping like `{city: 府中市, prefecture: 東京都}`."""
    if not isinstance(item, dict):
        return _read_names(fields.text(item))
    names_by_level = {_read_level(key): value for key, value in item.items()}
    prefecture = None
    if Level.PREFECTURE in names_by_level and len(names_by_level) > 1:
        # In `{city: …, prefecture: …}` the prefecture is not watched. It only narrows the search.
        prefecture = fields.text(names_by_level.pop(Level.PREFECTURE))
    if len(names_by_level) != 1:
        raise ValueError(tr("name one level, and at most its prefecture: {city: …, prefecture: …}"))
    level, names = names_by_level.popitem()
    try:
        return [resolve(fields.text(names), level, prefecture)]
    except ValueError:
        # The value is not one place's name, so try it as a list of names.
        several = fields.several(names)
        return fields.read_each(lambda name: resolve(fields.text(name), level, prefecture), several)


def _read_names(written: str) -> list[Area]:
    try:
        return _resolve_list(written)
    except ValueError:
        # Look the names up one by one, so that the error reports every bad name and not just one.
        fields.read_each(lambda name: _resolve_list(fields.text(name)), fields.several(written))
        raise
