"""From what someone typed to one area, or to an error that lists the choices."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from bot.areas.addresses import AddressError, city_of, looks_like_one
from bot.areas.names import Rank, index, normalise
from bot.areas.table import Area, Level, Place, japan
from bot.support.i18n import tr

_SEPARATORS = re.compile(r"[、,，､;；]")
_COUNTY = re.compile(r"^.{1,4}?郡(?=.+[町村]$)")
_AROUND = " \u3000［］「」『』“”‘’"
_POSTAL_CODE = re.compile(r"〒|\d{3}[-‐−ー]\d{4}(?!\d)")
_MUNICIPALITY = re.compile(r"(.{2,}?)(?:[市町村]|city|town|village|shi|machi|cho|mura)")
_EVERYWHERE = re.compile(
    "(日本)?全[国域]|日本|全部|全て|すべて|(all(of)?)?japan|all|(any|every)(where)?"
)
_MAX_CHOICES = 12
_MAX_NAME_LENGTH = 100


class AreaError(ValueError):
    """The name fits no place, or several."""


def resolve(written: str, level: Level | None = None, prefecture: str | None = None) -> Area:
    within = resolve(prefecture, Level.PREFECTURE).places if prefecture else ()
    found = _find(written, [level] if level else list(Level), within)
    if len(found) == 1:
        return found[0]
    name = written[:_MAX_NAME_LENGTH]
    if not (found or prefecture) and level in (None, Level.CITY) and looks_like_one(written):
        return at_address(written)
    if found:
        phrase = tr("{name!r} fits several places; write one of: {choices}")
        raise AreaError(phrase.format(name=name, choices=_choices(found)))
    what, hint = level_name(level) if level else tr("place"), _hint(written, level)
    if prefecture:
        phrase = tr("there is no {what} {name!r} in {prefecture}; {hint}")
    else:
        phrase = tr("there is no {what} {name!r}; {hint}")
    raise AreaError(phrase.format(what=what, name=name, prefecture=prefecture, hint=hint))


def at_address(address: str, postal_code: str = "") -> Area:
    try:
        return Area.of(city_of(address, postal_code))
    except AddressError as error:
        if not error.not_found:
            raise AreaError(str(error)) from None
        former = re.match(r"\D*?.{2}[市町村]", address)
        near = (_successors(former[0]) or _similar(former[0][-4:], Level.CITY)) if former else []
        hint = tr("begin with its prefecture and its present name, or add its postal code")
        hint = tr("did you mean {choices}?", choices=_choices(near)) if near else hint
        raise AreaError(f"{error}; {why_no_place(address) or hint}") from None


def level_name(level: Level) -> str:
    return {
        Level.PREFECTURE: tr("prefecture"),
        Level.REGION: tr("region"),
        Level.CITY: tr("city"),
        Level.STATION: tr("station"),
        Level.COAST: tr("coast"),
    }[level]


def why_no_place(written: str) -> str | None:
    """For what is not meant as a name at all."""
    plain = unicodedata.normalize("NFKC", written).strip()
    if _EVERYWHERE.fullmatch(normalise(written)):
        return tr("to watch all of Japan, leave `areas` out")
    if re.match(r"\d+\.\d", plain):
        return tr("for a position, write its city, ward, town or village")
    return None


def _hint(written: str, level: Level | None) -> str:
    if why := why_no_place(written):
        return why
    near = _find(written, list(Level), ()) or _successors(written)
    if not near and (city := _city_of_address(written)):
        near = [city]
    if near:
        return tr("did you mean {choices}?", choices=_choices(near))
    if similar := _similar(written, level):
        if _MUNICIPALITY.fullmatch(normalise(written)):
            phrase = tr("did you mean {choices}? If it has been merged, write its present name")
            return phrase.format(choices=_choices(similar))
        return tr("did you mean {choices}?", choices=_choices(similar))
    return tr("`yurebot areas WORD` looks places up")


@lru_cache(maxsize=8192)
def area_by_key(key: str) -> Area | None:
    """The area whose `key` this is, if the table still has it."""
    if place := japan().by_key.get(key):
        return Area.of(place)
    level, _, name = key.partition(":")
    return next(iter(_by_name(normalise(name), [Level(level)], ())), None)


def resolve_list(written: str) -> list[Area]:
    """One place, or several joined by commas. An English name may hold a comma of its own."""
    written = written.strip(_AROUND)
    parts = [name for part in _SEPARATORS.split(written) if (name := part.strip(_AROUND))]
    if len(parts) < 2 or _is_romanised_address(written):
        return _resolve_spaced(", ".join(parts))
    in_english = normalise(written).isascii() and not any(
        normalise(part).isdigit() for part in parts
    )
    if in_english and not _find(parts[0], [Level.PREFECTURE], ()):
        whole = _find(written, list(Level), ())
        if len(whole) == 1:
            return whole
    return [resolve(part) for part in parts]


def _is_romanised_address(written: str) -> bool:
    return written.isascii() and bool(re.search(r"\d-\d.*[a-z]|[a-z].*\d-\d", written))


def _resolve_spaced(written: str) -> list[Area]:
    """`東京都 千葉県` is two places, but `石川県 金沢市` is one."""
    parts = re.split(r"[\s・/]+", written)
    if len(parts) > 1 and all(_find(part, [Level.PREFECTURE], ()) for part in parts):
        return [resolve(part) for part in parts]
    return [resolve(written)]


def search(word: str, most: int) -> list[Area]:
    """Exact names first, then those that begin with the word, then those that hold it."""
    key = normalise(word)
    if looks_like_one(word):
        with suppress(AreaError):
            return [resolve(word)]
        if _POSTAL_CODE.match(word) or re.search(r"\d-\d|丁目|番地", word):
            return []
    if why_no_place(word) and not _find(word, list(Level), ()):
        return []
    scored: dict[Area, tuple[int, int]] = {}
    for order, level in enumerate(Level):
        for name, entries in index(level).items():
            if key in name:
                score = (0 if name == key else 1 if name.startswith(key) else 2, order)
                for _, area in entries:
                    scored[area] = min(score, scored.get(area, score))
    exact = [area for level in Level for area in _find(word, [level], ())]
    ranked = list(dict.fromkeys([*exact, *sorted(scored, key=scored.__getitem__)]))
    ranked = ranked or _successors(word) or list(filter(None, [_city_of_address(word)]))
    return (ranked or _similar(word, None))[:most]


def _find(written: str, levels: Sequence[Level], within: Sequence[Place]) -> list[Area]:
    key = normalise(written)
    # Without its hyphen, a postal code may well be the code of some other place.
    if len(key) > _MAX_NAME_LENGTH or _POSTAL_CODE.match(unicodedata.normalize("NFKC", written)):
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


def _successors(written: str) -> list[Area]:
    """A municipality that is gone lives on in the name of a ward (大宮区) or of a station."""
    key = normalise(written)[:_MAX_NAME_LENGTH]
    for name, within in ((key, ()), *((r, p.places) for p, r in _split_off_prefecture(key))):
        if former := _MUNICIPALITY.fullmatch(name):
            ward = re.compile(
                rf"{re.escape(former[1])}([東西南北]?区|(kita|minami|higashi|nishi)?ward)"
            )
            found = [
                a for n, each in index(Level.CITY).items() if ward.fullmatch(n) for _, a in each
            ]
            found += _by_name(former[1], [Level.CITY], ())
            found = found or [
                Area.of(city)
                for station in japan().stations.values()
                if (city := station.parent) and former[1] in station.name.removeprefix(city.name)
            ]
            if found := [area for area in dict.fromkeys(found) if _inside(area, within)]:
                return found
    return []


def _city_of_address(written: str) -> Area | None:
    key = normalise(written)[:_MAX_NAME_LENGTH]
    beginnings = (key[: end.end()] for end in re.finditer("[市区町村](?=.)", key))
    cities = [found for each in beginnings if len(found := _find(each, [Level.CITY], ())) == 1]
    return cities[-1][0] if cities else None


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
    shown = ", ".join(map(describe, areas[:_MAX_CHOICES]))
    more = len(areas) - _MAX_CHOICES
    return tr("{shown} and {more} more", shown=shown, more=more) if more > 0 else shown


def describe(area: Area) -> str:
    place = area.places[0]
    if len(area.places) > 1:
        return area.name
    prefecture = place.prefecture
    where = f"{prefecture.name}, " if prefecture and prefecture is not place else ""
    return f"{area.name} ({where}{level_name(place.level)} {place.code})"
