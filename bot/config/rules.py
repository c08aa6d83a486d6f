"""Reads the `rules` section of a rules file, and turns each entry into the engine's `Rule`."""

import re
from functools import lru_cache
from itertools import product
from typing import Annotated, Any, NamedTuple, Self

from pydantic import PlainValidator, create_model, model_validator

from bot.areas import Area, Site, japan
from bot.config.sites.choosing import Choice, read_choice
from bot.engine import Rule
from bot.engine.conditions import CONDITIONS, Condition
from bot.engine.conditions.base import SHAKING_KINDS, is_set
from bot.engine.conditions.kinds import Kinds
from bot.render.wording import language_code
from bot.support import fields
from bot.support.fields import Flag, NestedError, SettingsModel, Several, Text, choice
from bot.support.i18n import tr, translatable
from bot.telegram import Kind

ALL_KINDS = frozenset(Kind)
DEFAULT_KINDS = frozenset({Kind.EEW, Kind.EARTHQUAKE, Kind.NANKAI, Kind.TSUNAMI})

_MENTIONS = {"here": "here", "everyone": "everyone", "channel": "everyone"}
# This matches the id in a mention: a Discord, Slack or LINE id, or an email address for Teams.
_ID = re.compile(r"[0-9]{1,20}|[A-Z][A-Z0-9]{1,20}|U[0-9a-f]{32}|[\w.+'-]{1,64}@[\w.-]{1,200}")

_read_mention_type = choice(
    translatable("kind of mention"),
    {name: name for name in ("role", "user", "group", "roles", "groups")},
)
_read_broad_mention = choice(
    translatable("mention (or write {role: ID}, {user: ID}, {group: ID})"), _MENTIONS
)


class Mentions(NamedTuple):
    """The value of a rule's `mention`."""

    # These mentions ping whenever the rule matches.
    always: tuple[str, ...] = ()
    # Each of these mentions pings only when its own area meets the rule.
    by_area: tuple[tuple[Area, str], ...] = ()


def _read_mentions(value: object) -> Mentions:
    always: list[str] = []
    by_area: list[tuple[Area, str]] = []
    for item in fields.several(value):
        if not isinstance(item, dict):
            always.append(_read_broad_mention(fields.plain(item).removeprefix("@")))
            continue
        for key, ids in item.items():
            mention_type = _read_mention_type(key)
            if mention_type in ("roles", "groups"):
                by_area += _read_area_mentions(mention_type, ids)
                continue
            for written_id in fields.several(ids):
                always.append(f"{mention_type}:{_read_id(written_id)}")
    return Mentions(tuple(dict.fromkeys(always)), tuple(dict.fromkeys(by_area)))


def _read_area_mentions(key: str, written: object) -> list[tuple[Area, str]]:
    """Read the value of `roles` or `groups`, which maps the names of areas to ids."""
    if not (isinstance(written, dict) and written):
        raise ValueError(tr("give each area its id, like {roles: {愛媛県: 123, 高知県: 456}}"))

    def read_entry(name: object) -> list[tuple[Area, str]]:
        mentions = [_role_or_group(key, value) for value in fields.several(written[name])]
        return list(product(CONDITIONS["areas"].read(name), mentions))

    pairs = []
    for pairs_of_entry in fields.read_each(read_entry, written):
        pairs += pairs_of_entry
    return pairs


def _role_or_group(key: str, value: object) -> str:
    """Return `role:ID` if the id is all digits, as Discord's are, and otherwise `group:ID`."""
    mention_id = _read_id(value)
    # If the id is an unset `${VARIABLE}`, treat it as a role if it was written under `roles`.
    if mention_id.isdigit() or (fields.is_unset(mention_id) and key == "roles"):
        return f"role:{mention_id}"
    return f"group:{mention_id}"


def _read_id(value: object) -> str:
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


def _read_wording(value: object) -> str | dict[str, str] | None:
    """Read `text` or `template`: one value for all languages, or `{ja: …, en: …}`."""
    if value is None:
        return None
    if not isinstance(value, dict):
        return fields.text(value)
    if not value:
        raise ValueError(tr("it is empty; write it once, or per language: {ja: …, en: …}"))
    by_language = {}
    for language, written in value.items():
        if not isinstance(written, str) or not written.strip():
            cause = tr("one piece of text is expected for each language; quote it if it has braces")
            raise NestedError(cause, language)
        by_language[language_code(language)] = written
    return by_language


def _first_wording(wording: str | dict[str, str] | None) -> str | None:
    """Return the wording itself, or the first language's if it is given per language."""
    if isinstance(wording, dict):
        return next(iter(wording.values()))
    return wording


def read_name(value: object) -> str:
    written = fields.text(value).strip()
    if not 0 < len(written) <= 200 or re.search(r"[\x00-\x1f\x7f-\x9f]", written):
        raise ValueError(tr("a name is one line of 1 to 200 characters"))
    return written


class When(SettingsModel):
    """A rule's `when`. `_when_model` extends this with a key for each entry of `CONDITIONS`."""

    kinds: Kinds = ()
    drills: Flag = False
    sites: Annotated[Choice | None, PlainValidator(read_choice)] = None
    coastal: Flag = False

    def conditions(self) -> dict[str, Any]:
        """Return the conditions that are set, as a dict from each one's key to its value."""
        return {key: value for key, value in self if key in CONDITIONS and is_set(value)}

    def covered_kinds(self) -> frozenset[Kind]:
        """Return the kinds of telegram that the rule covers.

        Without a `kinds` key, these are the kinds that its conditions imply, or else the defaults.
        """
        if self.kinds:
            return frozenset(self.kinds)
        implied: set[Kind] = set()
        for key in self.conditions():
            implied.update(CONDITIONS[key].implies)
        if self.coastal:
            implied.add(Kind.TSUNAMI)
        return frozenset(implied) or DEFAULT_KINDS

    @model_validator(mode="after")
    def _check_that_each_condition_applies(self) -> Self:
        """Refuse a condition that applies to none of the rule's kinds, and so has no effect."""
        kinds_by_key = {key: CONDITIONS[key].applies_to for key in self.conditions()}
        if self.sites is not None:
            kinds_by_key["sites"] = CONDITIONS["areas"].applies_to
        if self.coastal:
            kinds_by_key["coastal"] = frozenset({Kind.TSUNAMI})

        kinds = self.covered_kinds()
        for key, applies_to in kinds_by_key.items():
            if not applies_to & kinds:
                raise NestedError(
                    tr(
                        "it applies to {choices}, but this rule covers only {kinds}; add a "
                        "kind, or write a second rule",
                        choices=", ".join(sorted(applies_to)),
                        kinds=", ".join(sorted(kinds)),
                    ),
                    key,
                )
        return self


@lru_cache(maxsize=1)
def _when_model(conditions: tuple[tuple[str, Condition], ...]) -> type[When]:
    """Return a subclass of `When` that has a key for each of these conditions."""
    keys: dict[str, Any] = {}
    for key, condition in conditions:
        keys[key] = (Annotated[Any, PlainValidator(condition.read)], None)
    return create_model("When", __base__=When, **keys)


def _read_when(value: object) -> When:
    # `CONDITIONS` is read each time, because a program may add to it after this module is imported.
    return _when_model(tuple(CONDITIONS.items())).model_validate(value)


class RuleSettings(SettingsModel):
    """One entry of `rules`, as it is written."""

    name: Annotated[str | None, PlainValidator(read_name)] = None
    when: Annotated[When, PlainValidator(_read_when)]
    to: Annotated[tuple[Text, ...], Several]
    mention: Annotated[Mentions, PlainValidator(_read_mentions)] = Mentions()
    enabled: Flag = True
    text: Annotated[str | dict[str, str] | None, PlainValidator(_read_wording)] = None
    template: Annotated[str | dict[str, str] | None, PlainValidator(_read_wording)] = None

    @model_validator(mode="after")
    def _check_that_there_is_one_wording(self) -> Self:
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
        """Build the engine's rule.

        The rule covers no kind outside `allowed`. `sites` are the sites that `when.sites` chose.
        """
        when = self.when
        conditions = when.conditions()
        areas = list(conditions.pop("areas", ()))
        for site in sites:
            areas.append(site.area)

        # An empty list of places would mean all of Japan. So if `sites` leaves the rule no place,
        # or `coastal` leaves it no shore, drop the kinds of telegram that need one.
        if when.sites is not None and not areas:
            allowed -= CONDITIONS["areas"].applies_to
        elif when.coastal and areas and not any(map(japan().shore_of, areas)):
            allowed -= {Kind.TSUNAMI}

        kinds = when.covered_kinds() & allowed
        only_shaking = bool(kinds & SHAKING_KINDS) and Kind.TSUNAMI not in kinds
        # An early warning is followed by the earthquake's report, unless `kinds` omits that kind.
        accepts_reports = not when.kinds or Kind.EARTHQUAKE in when.kinds
        template = _first_wording(self.template) or ""
        return Rule(
            name=name,
            kinds=_interned(kinds),
            to=to,
            areas=tuple(dict.fromkeys(areas)),
            when=conditions,
            implies_tsunami=only_shaking and not when.kinds and Kind.TSUNAMI in allowed,
            drills=when.drills,
            sites=sites,
            coastal=when.coastal,
            wants_outcome=accepts_reports and Kind.EARTHQUAKE in allowed,
            mentions=self.mention.always,
            area_mentions=self.mention.by_area,
            enabled=self.enabled,
            text=_first_wording(self.text),
            template=template.strip() or None,
            by_language=self._wording_by_language(),
        )

    def _wording_by_language(self) -> tuple[tuple[str, str], ...]:
        """Return (language, wording) pairs, or nothing if one wording serves all languages."""
        if isinstance(self.text, dict):
            return tuple(self.text.items())
        if isinstance(self.template, dict):
            return tuple((language, name.strip()) for language, name in self.template.items())
        return ()


@lru_cache
def _interned(kinds: frozenset[Kind]) -> frozenset[Kind]:
    """Return one shared object for equal sets of kinds, which saves memory with many rules."""
    return kinds
