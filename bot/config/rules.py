"""The `rules` of a rules file, and their way into the engine's `Rule`."""

import re
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, Self

from pydantic import PlainValidator, create_model, model_validator

from bot.areas import Area, Site, japan
from bot.config.sites.choosing import Choice, read_choice
from bot.engine import Rule
from bot.engine.conditions import CONDITIONS, Condition
from bot.engine.conditions.base import SHAKING_KINDS
from bot.engine.conditions.kinds import Kinds
from bot.engine.rules.rule import RULE_FIELDS, is_set
from bot.render.wording import language_code
from bot.support import fields
from bot.support.fields import Flag, NestedError, SettingsModel, Several, Text, choice
from bot.support.i18n import tr, translatable
from bot.telegram import Kind

ALL_KINDS = frozenset(Kind)
DEFAULT_KINDS = frozenset({Kind.EEW, Kind.EARTHQUAKE, Kind.NANKAI, Kind.TSUNAMI})

_MENTIONS = {"here": "here", "everyone": "everyone", "channel": "everyone"}
_ID = re.compile(r"[0-9]{1,20}|[A-Z][A-Z0-9]{1,20}|U[0-9a-f]{32}|[\w.+'-]{1,64}@[\w.-]{1,200}")

_read_mention_type = choice(
    translatable("kind of mention"),
    {name: name for name in ("role", "user", "group", "roles", "groups")},
)
_read_broad_mention = choice(
    translatable("mention (or write {role: ID}, {user: ID}, {group: ID})"), _MENTIONS
)


class Mentions(NamedTuple):
    """A rule's `mention`."""

    always: tuple[str, ...] = ()
    by_area: tuple[tuple[Area, str], ...] = ()


def _mentions(value: object) -> Mentions:
    found: list[str] = []
    by_area: list[tuple[Area, str]] = []
    for item in fields.several(value):
        if not isinstance(item, dict):
            found.append(_read_broad_mention(fields.plain(item).removeprefix("@")))
            continue
        for key, ids in item.items():
            if (kind := _read_mention_type(key)) in ("roles", "groups"):
                by_area += _by_area(kind, ids)
            else:
                found += [f"{kind}:{_id(each)}" for each in fields.several(ids)]
    return Mentions(tuple(dict.fromkeys(found)), tuple(dict.fromkeys(by_area)))


def _by_area(key: str, written: object) -> list[tuple[Area, str]]:
    if not (isinstance(written, dict) and written):
        raise ValueError(tr("give each area its id, like {roles: {愛媛県: 123, 高知県: 456}}"))

    def read(name: object) -> list[tuple[Area, str]]:
        ids = [_id(each) for each in fields.several(written[name])]
        # A role's id is a number, and a group's is not.
        kinds = [
            "role" if i.isdigit() or (fields.is_unset(i) and key == "roles") else "group"
            for i in ids
        ]
        areas = CONDITIONS["areas"].read(name)
        return [(a, f"{kind}:{i}") for a in areas for kind, i in zip(kinds, ids, strict=True)]

    return [pair for pairs in fields.each(read, written) for pair in pairs]


def _id(value: object) -> str:
    written = fields.plain(value)
    if not (fields.is_unset(written) or _ID.fullmatch(written)):
        raise ValueError(
            tr(
                "{written!r} is no id: Discord's are digits, Slack's like U0123ABC, LINE's "
                "like U4af49…, Teams' an email address",
                written=written[:40],
            )
        )
    return written


def _wording(value: object) -> str | dict[str, str] | None:
    """One for every language, or `{ja: …, en: …}`."""
    if not isinstance(value, dict):
        return None if value is None else fields.text(value)
    if not value:
        raise ValueError(tr("it is empty; write it once, or per language: {ja: …, en: …}"))
    found = {}
    for language, written in value.items():
        if not isinstance(written, str) or not written.strip():
            cause = tr("one piece of text is expected for each language; quote it if it has braces")
            raise NestedError(cause, language)
        found[language_code(language)] = written
    return found


def _first(wording: str | dict[str, str] | None) -> str | None:
    return next(iter(wording.values())) if isinstance(wording, dict) else wording


def read_name(value: object) -> str:
    written = fields.text(value).strip()
    if not 0 < len(written) <= 200 or re.search(r"[\x00-\x1f\x7f-\x9f]", written):
        raise ValueError(tr("a name is one line of 1 to 200 characters"))
    return written


class When(SettingsModel):
    """A rule's `when`. `_read_when` adds a key for each registered condition."""

    kinds: Kinds = ()
    drills: Flag = False
    sites: Annotated[Choice | None, PlainValidator(read_choice)] = None
    coastal: Flag = False

    def conditions(self) -> dict[str, Any]:
        return {key: value for key, value in self if key in CONDITIONS and is_set(value)}

    def covered_kinds(self) -> frozenset[Kind]:
        implied = frozenset().union(*(CONDITIONS[key].implies for key in self.conditions()))
        implied |= {Kind.TSUNAMI} if self.coastal else set()
        return frozenset(self.kinds) or implied or DEFAULT_KINDS

    @model_validator(mode="after")
    def _each_condition_applies(self) -> Self:
        kinds = self.covered_kinds()
        applying = {name: CONDITIONS[name].applies_to for name in self.conditions()}
        applying |= {"sites": CONDITIONS["areas"].applies_to} if self.sites is not None else {}
        applying |= {"coastal": frozenset({Kind.TSUNAMI})} if self.coastal else {}
        for name, applies_to in applying.items():
            if not applies_to & kinds:
                raise NestedError(
                    tr(
                        "it applies to {choices}, but this rule covers only {kinds}; add a "
                        "kind, or write a second rule",
                        choices=", ".join(sorted(applies_to)),
                        kinds=", ".join(sorted(kinds)),
                    ),
                    name,
                )
        return self


@lru_cache(maxsize=1)
def _when_with(conditions: tuple[tuple[str, Condition], ...]) -> type[When]:
    keys: dict[str, Any] = {
        key: (Annotated[Any, PlainValidator(condition.read)], None) for key, condition in conditions
    }
    return create_model("When", __base__=When, **keys)


def _read_when(value: object) -> When:
    return _when_with(tuple(CONDITIONS.items())).model_validate(value)


class RuleSettings(SettingsModel):
    """One entry of `rules`, as it is written."""

    name: Annotated[str | None, PlainValidator(read_name)] = None
    when: Annotated[When, PlainValidator(_read_when)]
    to: Annotated[tuple[Text, ...], Several]
    mention: Annotated[Mentions, PlainValidator(_mentions)] = Mentions()
    enabled: Flag = True
    text: Annotated[str | dict[str, str] | None, PlainValidator(_wording)] = None
    template: Annotated[str | dict[str, str] | None, PlainValidator(_wording)] = None

    @model_validator(mode="after")
    def _one_wording(self) -> Self:
        if self.text and self.template:
            raise NestedError(tr("a rule has `text` or `template`, not both"), "template")
        return self

    def rule(
        self,
        name: str,
        to: tuple[str, ...],
        allowed: frozenset[Kind] = ALL_KINDS,
        sites: tuple[Site, ...] = (),
    ) -> Rule:
        """`sites` are those that its `when` has chosen."""
        when, conditions = self.when, self.when.conditions()
        areas = (*conditions.get("areas", ()), *(site.area for site in sites))
        conditions["areas"] = tuple(dict.fromkeys(areas))
        # With no place left, it must not come to watch all of Japan.
        if when.sites is not None and not areas:
            allowed -= CONDITIONS["areas"].applies_to
        elif when.coastal and areas and not any(map(japan().shore_of, areas)):
            allowed -= {Kind.TSUNAMI}
        own = self.text or self.template
        by_language = own if isinstance(own, dict) else {}
        kinds = when.covered_kinds() & allowed
        only_shaking = bool(kinds & SHAKING_KINDS) and Kind.TSUNAMI not in kinds
        return Rule(
            name=name,
            kinds=_interned(kinds),
            implies_tsunami=only_shaking and not when.kinds and Kind.TSUNAMI in allowed,
            to=to,
            **{key: value for key, value in conditions.items() if key in RULE_FIELDS},
            other_conditions=tuple(c for c in conditions.items() if c[0] not in RULE_FIELDS),
            drills=when.drills,
            sites=sites,
            coastal=when.coastal,
            wants_outcome=Kind.EARTHQUAKE in allowed.intersection(when.kinds or ALL_KINDS),
            mentions=self.mention.always,
            area_mentions=self.mention.by_area,
            enabled=self.enabled,
            text=_first(self.text),
            template=(_first(self.template) or "").strip() or None,
            by_language=tuple((k, v if self.text else v.strip()) for k, v in by_language.items()),
        )


@lru_cache
def _interned(kinds: frozenset[Kind]) -> frozenset[Kind]:
    """Ten thousand rules have only a few sets of kinds between them."""
    return kinds
