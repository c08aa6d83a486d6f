"""The `rules` of a rules file, and their way into the engine's `Rule`."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Annotated, Self

from pydantic import PlainValidator, model_validator

from bot import fields
from bot.areas import Area, AreaError, Level, resolve, resolve_list
from bot.engine import Rule
from bot.engine.rules import SHAKING_KINDS, USUAL_NANKAI
from bot.fields import Flag, NestedError, Section, Several, Text, Threshold, choice
from bot.telegram import Grade, Kind, NankaiKind
from bot.telegram.scales import GRADE_BY_NAME, NANKAI_BY_CODE_OR_NAME

_QUAKES = frozenset({Kind.EEW, Kind.EARTHQUAKE})
ALL_KINDS = frozenset(Kind)
DEFAULT_KINDS = _QUAKES | {Kind.NANKAI, Kind.TSUNAMI}
# Each condition's kinds: those that it applies to, and those that it implies.
CONDITIONS: dict[str, tuple[frozenset[Kind], frozenset[Kind]]] = {
    "areas": (SHAKING_KINDS | {Kind.TSUNAMI}, frozenset()),
    "min_intensity": (SHAKING_KINDS, _QUAKES),
    "min_long_period": (_QUAKES, _QUAKES),
    "min_magnitude": (_QUAKES, _QUAKES),
    "warning": (frozenset({Kind.EEW}), frozenset({Kind.EEW})),
    "min_tsunami": (frozenset({Kind.TSUNAMI}), frozenset({Kind.TSUNAMI})),
    "nankai": (frozenset({Kind.NANKAI}), frozenset({Kind.NANKAI})),
}

_KINDS = {kind.value: kind for kind in Kind} | {
    "緊急地震速報": Kind.EEW,
    "地震": Kind.EARTHQUAKE,
    "地震情報": Kind.EARTHQUAKE,
    "南海トラフ": Kind.NANKAI,
    "津波": Kind.TSUNAMI,
    "リアルタイム震度": Kind.REALTIME,
    "お知らせ": Kind.NOTICE,
}
_NANKAI = {kind.value: kind for kind in NankaiKind} | NANKAI_BY_CODE_OR_NAME
_NANKAI |= dict.fromkeys(
    ("北海道・三陸沖後発地震注意情報", "後発地震注意情報", "後発地震注意", "後発地震"),
    NankaiKind.SUBSEQUENT_EARTHQUAKE,
)
_GRADES = {grade.label: grade for grade in Grade if grade}
_GRADES |= {name: grade for name, grade in GRADE_BY_NAME.items() if grade}
_GRADES |= {"予報": Grade.FORECAST, "注意報": Grade.ADVISORY, "警報": Grade.WARNING}
_MENTIONS = {"here": "here", "everyone": "everyone", "channel": "everyone"}
_LARGEST_MAGNITUDE = 10

read_kind: Callable[[object], Kind] = choice("kind", _KINDS)
_read_level = choice("level", {level.value: level for level in Level})
_read_mention_type = choice("kind of mention", {name: name for name in ("role", "user", "group")})
_read_broad_mention = choice("mention (or write {role: ID}, {user: ID}, {group: ID})", _MENTIONS)
_resolve_list = lru_cache(maxsize=8192)(resolve_list)


def _areas(value: object) -> tuple[Area, ...]:
    found: list[Area] = []
    for index, item in enumerate(value if isinstance(value, list) else [value]):
        try:
            found += _levelled(item) if isinstance(item, dict) else _resolve_list(fields.text(item))
        except (AreaError, ValueError) as error:
            raise NestedError(str(error), index) from None
    if not found:
        raise ValueError("it is empty; name a place, or remove the line to watch all of Japan")
    return tuple(dict.fromkeys(found))


def _levelled(item: dict[str, object]) -> list[Area]:
    """`{city: 府中市, prefecture: 東京都}` and the like."""
    named = {_read_level(key): value for key, value in item.items()}
    prefecture = (
        fields.text(named.pop(Level.PREFECTURE)) if named.keys() > {Level.PREFECTURE} else None
    )
    if len(named) != 1:
        raise ValueError("name one level, and at most its prefecture: {city: …, prefecture: …}")
    ((level, names),) = named.items()
    try:
        return [resolve(fields.text(names), level, prefecture)]
    except ValueError:
        return [resolve(fields.text(name), level, prefecture) for name in fields.several(names)]


def _long_period(value: object) -> int:
    written = re.sub(r"^(長周期地震動)?(階級|class) ?|以上$", "", fields.plain(value).lower())
    if written not in ("1", "2", "3", "4"):
        raise ValueError(f"{written[:60]!r} is no long-period class; choose from: 1, 2, 3, 4")
    return int(written)


def _magnitude(value: object) -> float:
    magnitude = fields.number(re.sub(r"^m ?|以上$", "", fields.plain(value).lower()))
    if magnitude > _LARGEST_MAGNITUDE:
        raise ValueError(f"no earthquake reaches magnitude {magnitude:g}; write it like 6.5")
    return magnitude


def _mentions(value: object) -> tuple[str, ...]:
    found: list[str] = []
    for item in fields.several(value):
        if not isinstance(item, dict):
            found.append(_read_broad_mention(fields.plain(item).removeprefix("@")))
            continue
        for key, ids in item.items():
            found += [f"{_read_mention_type(key)}:{_id(each)}" for each in fields.several(ids)]
    return tuple(dict.fromkeys(found))


def _id(value: object) -> str:
    written = fields.plain(value)
    if not (fields.is_unset(written) or re.fullmatch(r"[0-9]{1,20}|[A-Z][A-Z0-9]{1,20}", written)):
        raise ValueError(f"{written[:40]!r} is no id: Discord's are digits, Slack's like U0123ABC")
    return written


def read_name(value: object) -> str:
    written = fields.text(value).strip()
    if not 0 < len(written) <= 200 or re.search(r"[\x00-\x1f\x7f-\x9f]", written):
        raise ValueError("a name is one line of 1 to 200 characters")
    return written


class When(Section):
    kinds: Annotated[tuple[Annotated[Kind, PlainValidator(read_kind)], ...], Several] = ()
    areas: Annotated[tuple[Area, ...], PlainValidator(_areas)] = ()
    min_intensity: Threshold | None = None
    min_long_period: Annotated[int | None, PlainValidator(_long_period)] = None
    min_magnitude: Annotated[float | None, PlainValidator(_magnitude)] = None
    warning: Flag = False
    min_tsunami: Annotated[Grade | None, PlainValidator(choice("tsunami grade", _GRADES))] = None
    nankai: Annotated[
        tuple[Annotated[NankaiKind, PlainValidator(choice("Nankai kind", _NANKAI))], ...], Several
    ] = ()
    drills: Flag = False

    def conditions(self) -> list[str]:
        given = ((name, getattr(self, name)) for name in CONDITIONS)
        return [name for name, value in given if value is not False and value not in (None, ())]

    def covered_kinds(self) -> frozenset[Kind]:
        implied = frozenset().union(*(CONDITIONS[name][1] for name in self.conditions()))
        return frozenset(self.kinds) or implied or DEFAULT_KINDS

    @model_validator(mode="after")
    def _each_condition_applies(self) -> Self:
        kinds = self.covered_kinds()
        for name in self.conditions():
            applies_to = CONDITIONS[name][0]
            if not applies_to & kinds:
                raise NestedError(
                    f"it applies to {', '.join(sorted(applies_to))}, but this rule covers only "
                    f"{', '.join(sorted(kinds))}; add a kind, or write a second rule",
                    name,
                )
        return self


class RuleSettings(Section):
    name: Annotated[str | None, PlainValidator(read_name)] = None
    when: When
    to: Annotated[tuple[Text, ...], Several]
    mention: Annotated[tuple[str, ...], PlainValidator(_mentions)] = ()
    text: Text | None = None
    template: Text | None = None

    @model_validator(mode="after")
    def _one_wording(self) -> Self:
        if self.text and self.template:
            raise NestedError("a rule has `text` or `template`, not both", "template")
        return self

    def rule(self, name: str, to: tuple[str, ...], allowed: frozenset[Kind] = ALL_KINDS) -> Rule:
        when = self.when
        return Rule(
            name=name,
            kinds=_shared(when.covered_kinds() & allowed),
            to=to,
            areas=when.areas,
            min_intensity=when.min_intensity,
            min_long_period=when.min_long_period,
            min_magnitude=when.min_magnitude,
            warning=when.warning,
            min_tsunami=when.min_tsunami or Grade.ADVISORY,
            nankai=frozenset(when.nankai) or USUAL_NANKAI,
            drills=when.drills,
            wants_outcome=Kind.EARTHQUAKE in allowed.intersection(when.kinds or ALL_KINDS),
            mentions=self.mention,
            text=self.text,
            template=self.template.strip() if self.template else None,
        )


@lru_cache
def _shared(kinds: frozenset[Kind]) -> frozenset[Kind]:
    """Ten thousand rules have only a few sets of kinds between them."""
    return kinds
