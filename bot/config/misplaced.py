"""Give hints for valid YAML of the wrong shape, such as a known key with the wrong indentation."""

from collections.abc import Collection, Iterator

from bot.config.document import KeyPath
from bot.config.rules import RuleSettings, When
from bot.config.settings import Settings
from bot.config.sources import read_sources
from bot.destinations import PLATFORMS
from bot.engine.conditions import CONDITIONS
from bot.support.fields import word
from bot.support.i18n import tr

# This maps a key to words that people write in its place, which no spelling check would catch.
_SYNONYMS = {
    "min_intensity": ("shindo", "震度", "最小震度", "threshold"),
    "min_magnitude": ("マグニチュード", "規模"),
    "min_tsunami": ("津波",),
    "areas": (
        "地域",
        "場所",
        "city",
        "prefecture",
        "region",
        "place",
        "places",
        "location",
        "locations",
    ),
    "to": ("送信先", "宛先", "destination", "send_to"),
    "url": ("webhook", "webhook_url"),
    "text": ("message", "文面"),
}


def hint_for_key(above: KeyPath, written: str, value: object, known: Collection[str]) -> str | None:
    """Say which key was meant by an unknown one, or where it belongs. Return None if unsure.

    `above` is the path of the group that holds the key, and `known` has that group's keys.
    """
    key = word(written)
    for meant, synonyms in _SYNONYMS.items():
        if key in synonyms and meant in known:
            return tr("did you mean {key!r}?", key=meant)
    if f"{key}s" in known or key.removesuffix("s") in known:
        return None  # The ordinary spelling suggestion already covers a wrong or missing "s".
    return _where_it_belongs(key, value, above)


def _where_it_belongs(key: str, value: object, above: KeyPath) -> str | None:
    section = above[0] if above else None
    if key in Settings.model_fields:
        return tr("it belongs at the top level, with no indentation")
    if section in (None, "rules", "destinations"):
        if key in CONDITIONS or key in When.model_fields:
            return tr("it belongs under a rule's `when:`, indented further than that")
        is_name_of_destination = key == "name" and section == "destinations"
        if key in RuleSettings.model_fields and not is_name_of_destination:
            return tr("it belongs to a rule; indent it as far as the rule's `when:`")
    if section is None:
        right_section = _section_for(key, value)
        if right_section:
            return tr("it belongs under `{section}:`; indent it", section=right_section)
    outside_a_destination = section in (None, "rules") or above == ("destinations",)
    if outside_a_destination and _is_key_of_a_destination(key):
        return tr("it belongs under a destination's name, indented further than that")
    return None


def _section_for(key: str, value: object) -> str | None:
    """Name the section under which a key that was written at the top level belongs."""
    if key in type(read_sources({})).model_fields:
        return "sources"
    if key in ("listen", "public_url"):
        return "server"
    if _is_destination(value):
        return "destinations"
    return None


def in_destinations(destinations: dict[str, object]) -> Iterator[tuple[KeyPath, str]]:
    """Find misplaced keys that would otherwise be taken for the names of destinations."""
    for name, value in destinations.items():
        if _is_destination(value):
            continue
        hint = hint_for_key(("destinations",), name, value, known=())
        if hint:
            yield ("destinations", name), hint


def in_rules(rules: list[object]) -> Iterator[tuple[KeyPath, str]]:
    """Yield a hint for each stray dash in the middle of a rule, which YAML reads as a new rule."""
    previous_keys: set[str] = set()
    for index, rule in enumerate(rules):
        keys = _keys_of(rule)
        is_complete = "when" in keys and "to" in keys
        if previous_keys and keys and keys.isdisjoint(previous_keys) and not is_complete:
            yield ("rules", index), tr("only a rule's first line has a dash; make this one a space")
        previous_keys = keys


def _keys_of(value: object) -> set[str]:
    if not isinstance(value, dict):
        return set()
    return set(map(word, value))


def _is_destination(value: object) -> bool:
    return not _keys_of(value).isdisjoint({"type", "url"})


def _is_key_of_a_destination(key: str) -> bool:
    return any(key in platform.settings_type.model_fields for platform in PLATFORMS.values())
