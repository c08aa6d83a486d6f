"""From what someone typed to one area, or to an error that lists the choices."""

import difflib
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from bot.areas.names import Rank, index, normalise
from bot.areas.table import Area, Level, Place, japan

_SEPARATORS = re.compile(r"[、,，､;；]")
_COUNTY = re.compile(r"^.{1,4}?郡(?=.+[町村]$)")
_MAX_CHOICES = 12
_MAX_NAME_LENGTH = 100


class AreaError(ValueError):
    """The name fits no place, or several."""


def resolve(written: str, level: Level | None = None, prefecture: str | None = None) -> Area:
    within = resolve(prefecture, Level.PREFECTURE).places if prefecture else ()
    found = _find(written, [level] if level else list(Level), within)
    if len(found) == 1:
        return found[0]
    if found:
        raise AreaError(f"{written!r} fits several places; write one of: {_choices(found)}")
    what = f"{level or 'place'} {written[:_MAX_NAME_LENGTH]!r}"
    where = f" in {prefecture}" if prefecture else ""
    near = _find(written, list(Level), ()) or _similar(written, level)
    hint = f"did you mean {_choices(near)}?" if near else "`yurebot areas WORD` looks places up"
    raise AreaError(f"there is no {what}{where}; {hint}")


@lru_cache(maxsize=8192)
def area_by_key(key: str) -> Area | None:
    """The area whose `key` this is, if the table still has it."""
    if place := japan().by_key.get(key):
        return Area.of(place)
    level, _, name = key.partition(":")
    return next(iter(_by_name(normalise(name), [Level(level)], ())), None)


def resolve_list(written: str) -> list[Area]:
    """One place, or several joined by commas. An English name may hold a comma of its own."""
    parts = [part.strip() for part in _SEPARATORS.split(written) if part.strip()]
    if len(parts) < 2:
        return _resolve_spaced("".join(parts))
    in_english = normalise(written).isascii() and not any(
        normalise(part).isdigit() for part in parts
    )
    if in_english and not _find(parts[0], [Level.PREFECTURE], ()):
        whole = _find(written, list(Level), ())
        if len(whole) == 1:
            return whole
    return [resolve(part) for part in parts]


def _resolve_spaced(written: str) -> list[Area]:
    """`東京都 千葉県` is two places, but `石川県 金沢市` is one."""
    parts = re.split(r"[\s・/]+", written)
    if len(parts) > 1 and all(_find(part, [Level.PREFECTURE], ()) for part in parts):
        return [resolve(part) for part in parts]
    return [resolve(written)]


def search(word: str, most: int) -> list[Area]:
    """Exact names first, then those that begin with the word, then those that hold it."""
    key = normalise(word)
    scored: dict[Area, tuple[int, int]] = {}
    for order, level in enumerate(Level):
        for name, entries in index(level).items():
            if key in name:
                score = (0 if name == key else 1 if name.startswith(key) else 2, order)
                for _, area in entries:
                    scored[area] = min(score, scored.get(area, score))
    exact = [area for level in Level for area in _find(word, [level], ())]
    ranked = list(dict.fromkeys([*exact, *sorted(scored, key=scored.__getitem__)]))
    return (ranked or _similar(word, None))[:most]


def _find(written: str, levels: Sequence[Level], within: Sequence[Place]) -> list[Area]:
    key = normalise(written)
    if len(key) > _MAX_NAME_LENGTH:
        return []
    if key.isascii() and key.isdigit():
        return _by_code(key, levels, within)
    found = _by_name(key, levels, within)
    if found or within:
        return found or _by_name(_COUNTY.sub("", key), levels, within)
    below = [level for level in levels if level is not Level.PREFECTURE]
    for prefecture, rest in _split_off_prefecture(key):
        if found := _find(rest, below, prefecture.places):
            return found
    return _by_name(_COUNTY.sub("", key), levels, within)


def _inside(area: Area, prefectures: Sequence[Place]) -> bool:
    regions = area.places[0].regions
    return not prefectures or any(r in place.regions for place in prefectures for r in regions)


def _by_code(code: str, levels: Sequence[Level], within: Sequence[Place]) -> list[Area]:
    # A prefecture may lack its zero; a city may be given by its five-digit JIS code.
    for level in levels:
        padded = {Level.PREFECTURE: code.zfill(2), Level.CITY: f"{code}00"}.get(level, code)
        places = japan().by_level[level]
        place = places.get(code) or places.get(padded)
        if place and _inside(Area.of(place), within):
            return [Area.of(place)]
    return []


def _by_name(key: str, levels: Sequence[Level], within: Sequence[Place]) -> list[Area]:
    for level in levels:
        entries = [entry for entry in index(level).get(key, ()) if _inside(entry[1], within)]
        if entries:
            best = min(rank for rank, _ in entries)
            found = [area for rank, area in entries if rank == best]
            # JMA's own name for a place is never ambiguous.
            return [
                area for area in found if best is Rank.FULL and normalise(area.name) == key
            ] or found
    return []


def _split_off_prefecture(key: str) -> Iterator[tuple[Area, str]]:
    """石川県金沢市 has it in front, "Kanazawa, Ishikawa" behind. The longest name goes first."""
    prefectures = index(Level.PREFECTURE)
    for size in range(len(key) - 1, 1, -1):
        for name, rest in ((key[:size], key[size:]), (key[-size:], key[:-size])):
            for _, area in prefectures.get(name, ()):
                yield area, rest


def _similar(written: str, level: Level | None) -> list[Area]:
    key = normalise(written)[:_MAX_NAME_LENGTH]
    scored: dict[Area, tuple[float, int]] = {}
    for order, each in enumerate([level] if level else Level):
        for name in difflib.get_close_matches(key, index(each), n=5, cutoff=0.6):
            # 石河県 is as like 石川県 as 石狩県 would be; the same length and level break ties.
            likeness = difflib.SequenceMatcher(None, key, name).ratio()
            for _, area in index(each)[name]:
                scored.setdefault(area, (-round(likeness, 1) - (len(name) == len(key)) / 5, order))
    return sorted(scored, key=scored.__getitem__)[:3]


def _choices(areas: Sequence[Area]) -> str:
    shown = ", ".join(map(_describe, areas[:_MAX_CHOICES]))
    return shown + (f" and {len(areas) - _MAX_CHOICES} more" if areas[_MAX_CHOICES:] else "")


def _describe(area: Area) -> str:
    place = area.places[0]
    if len(area.places) > 1:
        return area.name
    prefecture = place.prefecture
    where = f"{prefecture.name}, " if prefecture and prefecture is not place else ""
    return f"{area.name} ({where}{place.level} {place.code})"
