"""Place names in the languages beyond Japanese and English. Each is read when first asked for."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from bot.areas.lookup import area_by_key
from bot.areas.names import normalise
from bot.areas.table import Area

_FOLDER = files("bot.areas").joinpath("translations")


@cache
def names_in(language: str) -> Mapping[str, str]:
    """By `Area.key`, and by `epicentre:CODE`. Empty for a language that has no file."""
    file = next((each for each in _FOLDER.iterdir() if each.name == f"{language}.txt"), None)
    lines = file.read_text(encoding="utf-8").splitlines() if file else []
    return dict(line.split("|") for line in lines if line[0] != "#")


def search_in(language: str, word: str, most: int) -> list[Area]:
    """Exact names first, then those that begin with the word, then those that hold it."""
    wanted = normalise(word)
    found = [(key, name) for key, name in _searchable(language) if wanted and wanted in name]
    found.sort(key=lambda pair: (pair[1] != wanted, not pair[1].startswith(wanted)))
    return [area for key, _ in found[:most] if (area := area_by_key(key))]


def resolve_in(language: str, written: str) -> Area | None:
    """The area of exactly this name. As in Japanese, the widest level has it first."""
    keys = [key for key, name in _searchable(language) if name == normalise(written)]
    rivals = [key for key in keys if key.partition(":")[0] == keys[0].partition(":")[0]]
    return area_by_key(rivals[0]) if len(rivals) == 1 else None


@cache
def _searchable(language: str) -> list[tuple[str, str]]:
    """In the file's order, which is that of `Level`."""
    names = names_in(language).items()
    return [(key, normalise(name)) for key, name in names if not key.startswith("epicentre:")]
