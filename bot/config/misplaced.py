"""Valid YAML of the wrong shape: a known key in another's place, most often by its indentation."""

from collections.abc import Collection, Iterator
from itertools import pairwise

from bot.config.rules import RuleSettings, When
from bot.config.settings import Settings
from bot.config.sources import read_sources
from bot.config.variables import Path as KeyPath
from bot.destinations import PLATFORMS
from bot.engine.conditions import CONDITIONS
from bot.support.fields import word
from bot.support.i18n import tr

# What people write for a key, which no likeness of spelling would find.
_MEANT = {
    written: key
    for key, spellings in {
        "min_intensity": "shindo 震度 最小震度 threshold",
        "min_magnitude": "マグニチュード 規模",
        "min_tsunami": "津波",
        "areas": "地域 場所 city prefecture region place places location locations",
        "to": "送信先 宛先 destination send_to",
        "url": "webhook webhook_url",
        "text": "message 文面",
    }.items()
    for written in spellings.split()
}


def hint_for_key(above: KeyPath, written: str, value: object, known: Collection[str]) -> str | None:
    """For a key that is none of those that are `known` under the keys `above` it."""
    key = word(written)
    if _MEANT.get(key, "") in known:
        return tr("did you mean {key!r}?", key=_MEANT[key])
    if f"{key}s" in known or key.removesuffix("s") in known:
        return None
    return _where_it_belongs(key, value, above)


def _where_it_belongs(key: str, value: object, above: KeyPath) -> str | None:
    section = above[0] if above else None
    if key in Settings.model_fields:
        return tr("it belongs at the top level, with no indentation")
    if section in (None, "rules", "destinations"):
        if key in CONDITIONS or key in When.model_fields:
            return tr("it belongs under a rule's `when:`, indented further than that")
        if key in RuleSettings.model_fields and (key, section) != ("name", "destinations"):
            return tr("it belongs to a rule; indent it as far as the rule's `when:`")
    if section is None and (home := _section_for(key, value)):
        return tr("it belongs under `{section}:`; indent it", section=home)
    outside_a_destination = section in (None, "rules") or above == ("destinations",)
    if outside_a_destination and any(
        key in p.settings_type.model_fields for p in PLATFORMS.values()
    ):
        return tr("it belongs under a destination's name, indented further than that")
    return None


def _section_for(key: str, value: object) -> str | None:
    if key in type(read_sources({})).model_fields:
        return "sources"
    if key in ("listen", "public_url"):
        return "server"
    return "destinations" if _is_destination(value) else None


def in_destinations(destinations: dict[str, object]) -> Iterator[tuple[KeyPath, str]]:
    """Keys that would be taken for the names of destinations."""
    for name, value in destinations.items():
        if not _is_destination(value) and (
            hint := hint_for_key(("destinations",), name, value, ())
        ):
            yield ("destinations", name), hint


def in_rules(rules: list[object]) -> Iterator[tuple[KeyPath, str]]:
    """A dash before a later key of a rule, which cuts the rule in two."""
    keys = [set(map(word, rule)) if isinstance(rule, dict) else set() for rule in rules]
    for index, (above, own) in enumerate(pairwise(keys), 1):
        if above and own and above.isdisjoint(own) and not own >= {"when", "to"}:
            yield ("rules", index), tr("only a rule's first line has a dash; make this one a space")


def _is_destination(value: object) -> bool:
    return isinstance(value, dict) and not {"type", "url"}.isdisjoint(map(word, value))
