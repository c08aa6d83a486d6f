"""Place names in languages other than Japanese and English. A language is read on first use."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from bot.areas.lookup import area_by_key
from bot.areas.names import closeness, normalise
from bot.areas.table import Area

_FOLDER = files("bot.areas").joinpath("translations")


@cache
def names_in(language: str) -> Mapping[str, str]:
    """Return a language's place names, keyed by `Area.key` or by `epicentre:CODE`.

    The result is empty if the language has no file of translations.
    """
    names = {}
    for file in _FOLDER.iterdir():
        if file.name != f"{language}.txt":
            continue
        for line in file.read_text(encoding="utf-8").splitlines():
            if not line.startswith("#"):
                key, name = line.split("|")
                names[key] = name
    return names


def search_in(language: str, word: str, most: int) -> list[Area]:
    """Return up to `most` areas whose name in this language contains the word.

    Exact names come first, and then names that begin with the word.
    """
    wanted = normalise(word)
    if not wanted:
        return []
    names = _normalised_names(language)
    keys = [key for key, name in names.items() if wanted in name]
    keys.sort(key=lambda key: closeness(wanted, names[key]))
    areas = []
    for key in keys[:most]:
        area = area_by_key(key)
        if area:
            areas.append(area)
    return areas


def resolve_in(language: str, written: str) -> Area | None:
    """Return the one area with exactly this name in the language, or None for none or several.

    If the name exists on several levels, only the widest counts: a prefecture wins over a city.
    Japanese names are resolved in the same way.
    """
    wanted = normalise(written)
    keys = [key for key, name in _normalised_names(language).items() if name == wanted]
    if not keys:
        return None
    widest_level, _, _ = keys[0].partition(":")
    if any(key.startswith(f"{widest_level}:") for key in keys[1:]):
        return None
    return area_by_key(keys[0])


@cache
def _normalised_names(language: str) -> dict[str, str]:
    """Map each `Area.key` to the area's normalised name in this language.

    The entries keep the order of the translation file, which lists the widest level first.
    """
    names = {}
    for key, name in names_in(language).items():
        if not key.startswith("epicentre:"):
            names[key] = normalise(name)
    return names
