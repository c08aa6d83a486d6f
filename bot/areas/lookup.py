"""Turn what someone typed into one area, or into an error that lists the likely choices."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from bot.areas.addresses import AddressError, city_of, looks_like_address
from bot.areas.names import Rank, closeness, index, normalise
from bot.areas.table import Area, Level, Place, japan
from bot.support.i18n import tr

_ALL_LEVELS = tuple(Level)
_SEPARATORS = re.compile(r"[、,，､;；]")
# This matches the county (郡) before the name of a town or village. JMA's names omit the county.
_COUNTY = re.compile(r"^.{1,4}?郡(?=.+[町村]$)")
_SPACES_AND_QUOTES = " \u3000［］「」『』“”‘’"
_POSTAL_CODE = re.compile(r"〒|\d{3}[-‐−ー]\d{4}(?!\d)")
# This matches the normalised name of a city, town or village, and captures the name without its
# suffix.
_MUNICIPALITY = re.compile(r"(.{2,}?)(?:[市町村]|city|town|village|shi|machi|cho|mura)")
_EVERYWHERE = re.compile(
    "(日本)?全[国域]|日本|全部|全て|すべて|(all(of)?)?japan|all|(any|every)(where)?"
)
_MAX_CHOICES = 12
_MAX_NAME_LENGTH = 100


class AreaError(ValueError):
    """The name fits no place, or several."""


def resolve(written: str, level: Level | None = None, prefecture: str | None = None) -> Area:
    """Return the one area that a name, a code or an address refers to, or raise `AreaError`.

    `level` and `prefecture` narrow the search.
    """
    within = resolve(prefecture, Level.PREFECTURE).places if prefecture else ()
    areas = _find(written, _levels(level), within)
    if len(areas) == 1:
        return areas[0]
    name = written[:_MAX_NAME_LENGTH]
    if areas:
        phrase = tr("{name!r} fits several places; write one of: {choices}")
        raise AreaError(phrase.format(name=name, choices=_choices(areas)))
    if not prefecture and level in (None, Level.CITY) and looks_like_address(written):
        return at_address(written)
    what = level_name(level) if level else tr("place")
    hint = _name_hint(written, level)
    if prefecture:
        phrase = tr("there is no {what} {name!r} in {prefecture}; {hint}")
    else:
        phrase = tr("there is no {what} {name!r}; {hint}")
    raise AreaError(phrase.format(what=what, name=name, prefecture=prefecture, hint=hint))


def at_address(address: str, postal_code: str = "") -> Area:
    """Return the city of an address or a postal code, or raise `AreaError`."""
    try:
        return Area.of(city_of(address, postal_code))
    except AddressError as error:
        if error.not_found:
            raise AreaError(f"{error}; {_address_hint(address)}") from None
        raise AreaError(str(error)) from None


def resolve_list(written: str) -> list[Area]:
    """Resolve one place, or several that are joined by commas."""
    written = written.strip(_SPACES_AND_QUOTES)
    parts = []
    for part in _SEPARATORS.split(written):
        name = part.strip(_SPACES_AND_QUOTES)
        if name:
            parts.append(name)
    if len(parts) < 2 or _is_romanised_address(written):
        return _resolve_spaced(", ".join(parts))
    # The English name of one place may have a comma of its own, as in "Kanazawa, Ishikawa".
    has_code = any(normalise(part).isdigit() for part in parts)
    if normalise(written).isascii() and not has_code and not _is_prefecture(parts[0]):
        whole = _find(written)
        if len(whole) == 1:
            return whole
    return [resolve(part) for part in parts]


def search(word: str, most: int) -> list[Area]:
    """Return up to `most` areas that the word may mean.

    Exact names come first, then names that begin with the word, then names that contain it.
    If there are none, the result is a guess at what was meant.
    """
    if looks_like_address(word):
        with suppress(AreaError):
            return [resolve(word)]
        if _POSTAL_CODE.match(word) or re.search(r"\d-\d|丁目|番地", word):
            return []
    if why_no_place(word) and not _find(word):
        return []
    areas = []
    for level in Level:
        areas += _find(word, [level])
    areas += _with_name_containing(normalise(word))
    if not areas:
        areas = _successors(word) or _city_beginning(word) or _similar(word, None)
    return list(dict.fromkeys(areas))[:most]


@lru_cache(maxsize=8192)
def area_by_key(key: str) -> Area | None:
    """Return the area whose `Area.key` this is, or None if the table of places lacks it."""
    place = japan().by_key.get(key)
    if place:
        return Area.of(place)
    # The key of a group of places, such as 関東, has its name in place of a code.
    level, _, name = key.partition(":")
    areas = _by_name(normalise(name), [Level(level)])
    return areas[0] if areas else None


def describe(area: Area) -> str:
    """Return an area's name, followed by its prefecture, level and code if it is a single place."""
    if len(area.places) > 1:
        return area.name
    place = area.places[0]
    details = f"{level_name(place.level)} {place.code}"
    if place.prefecture and place.prefecture is not place:
        details = f"{place.prefecture.name}, {details}"
    return f"{area.name} ({details})"


def level_name(level: Level) -> str:
    """Return the word for a level in the operator's language."""
    return {
        Level.PREFECTURE: tr("prefecture"),
        Level.REGION: tr("region"),
        Level.CITY: tr("city"),
        Level.STATION: tr("station"),
        Level.COAST: tr("coast"),
    }[level]


def why_no_place(written: str) -> str | None:
    """Return advice if the text means "everywhere" or is a pair of coordinates, and else None."""
    if _EVERYWHERE.fullmatch(normalise(written)):
        return tr("to watch all of Japan, leave `areas` out")
    if re.match(r"\d+\.\d", unicodedata.normalize("NFKC", written).strip()):
        return tr("for a position, write its city, ward, town or village")
    return None


def _levels(level: Level | None) -> Sequence[Level]:
    return [level] if level else _ALL_LEVELS


def _is_prefecture(written: str) -> bool:
    return bool(_find(written, [Level.PREFECTURE]))


def _is_romanised_address(written: str) -> bool:
    """Return True if the text is in Latin letters and has a block number such as 1-2."""
    return written.isascii() and bool(re.search(r"\d-\d.*[a-z]|[a-z].*\d-\d", written))


def _resolve_spaced(written: str) -> list[Area]:
    """Resolve a text that may have spaces in it as one place, such as `石川県 金沢市`.

    If every word is a prefecture, the text is read as a list of prefectures instead.
    """
    parts = re.split(r"[\s・/]+", written)
    if len(parts) > 1 and all(map(_is_prefecture, parts)):
        return [resolve(part) for part in parts]
    return [resolve(written)]


def _find(
    written: str, levels: Sequence[Level] = _ALL_LEVELS, within: Sequence[Place] = ()
) -> list[Area]:
    """Return the areas that have this name or code, from the first of `levels` that has any.

    If `within` lists prefectures, only areas inside them are returned.
    """
    key = normalise(written)
    if len(key) > _MAX_NAME_LENGTH:
        return []
    # Refuse a postal code: once its hyphen is gone, it may equal JMA's code for some other place.
    if _POSTAL_CODE.match(unicodedata.normalize("NFKC", written)):
        return []
    if key.isascii() and key.isdigit():
        return _by_code(key, levels, within)
    areas = _by_name(key, levels, within)
    if not areas and not within:
        areas = _by_name_with_prefecture(key, levels)
    if not areas:
        areas = _by_name(_COUNTY.sub("", key), levels, within)
    return areas


def _is_inside(area: Area, prefectures: Sequence[Place]) -> bool:
    """Return True if the area is in one of the prefectures, or if no prefecture is given."""
    if not prefectures:
        return True
    for prefecture in prefectures:
        for region in area.places[0].regions:
            if region in prefecture.regions:
                return True
    return False


def _by_code(code: str, levels: Sequence[Level], within: Sequence[Place]) -> list[Area]:
    # A prefecture's code may lack its leading zero, and a city's may be the five-digit JIS code.
    padded_codes = {Level.PREFECTURE: code.zfill(2), Level.CITY: f"{code}00"}
    for level in levels:
        places = japan().by_level[level]
        place = places.get(code) or places.get(padded_codes.get(level, code))
        if place and _is_inside(Area.of(place), within):
            return [Area.of(place)]
    return []


def _by_name(key: str, levels: Sequence[Level], within: Sequence[Place] = ()) -> list[Area]:
    """Return the areas that best match a normalised name, from the first level that has any."""
    for level in levels:
        areas_by_rank: dict[Rank, list[Area]] = {}
        for rank, area in index(level).get(key, ()):
            if _is_inside(area, within):
                areas_by_rank.setdefault(rank, []).append(area)
        if not areas_by_rank:
            continue
        # Prefer the place whose official JMA name this is, even if other places share the name.
        official = [
            area for area in areas_by_rank.get(Rank.FULL, ()) if normalise(area.name) == key
        ]
        return official or areas_by_rank[min(areas_by_rank)]
    return []


def _by_name_with_prefecture(key: str, levels: Sequence[Level]) -> list[Area]:
    """Find a place whose name is written together with its prefecture's."""
    lower_levels = [level for level in levels if level is not Level.PREFECTURE]
    for prefecture, rest in _split_off_prefecture(key):
        areas = _find(rest, lower_levels, prefecture.places)
        if areas:
            return areas
    return []


def _split_off_prefecture(key: str) -> Iterator[tuple[Area, str]]:
    """Yield each way to split a name into a prefecture and the rest, longest prefecture first.

    The prefecture may come first, as in 石川県金沢市, or last, as in "Kanazawa, Ishikawa".
    """
    prefectures = index(Level.PREFECTURE)
    for length in range(len(key) - 1, 1, -1):
        for _, prefecture in prefectures.get(key[:length], ()):
            yield prefecture, key[length:]
        for _, prefecture in prefectures.get(key[-length:], ()):
            yield prefecture, key[:-length]


def _with_name_containing(key: str) -> list[Area]:
    """Return the areas with a name that contains `key`, the closest match first.

    Equally close matches are in the order of `Level`, so prefectures come first.
    """
    scores: dict[Area, tuple[int, int]] = {}
    for level_order, level in enumerate(Level):
        for name, entries in index(level).items():
            if key not in name:
                continue
            score = (closeness(key, name), level_order)
            for _, area in entries:
                scores[area] = min(score, scores.get(area, score))
    return sorted(scores, key=lambda area: scores[area])


def _name_hint(written: str, level: Level | None) -> str:
    """Return advice for someone whose name for a place matched nothing."""
    advice = why_no_place(written)
    if advice:
        return advice
    likely = _find(written) or _successors(written) or _city_beginning(written)
    if likely:
        return tr("did you mean {choices}?", choices=_choices(likely))
    similar = _similar(written, level)
    if not similar:
        return tr("`yurebot areas WORD` looks places up")
    if _MUNICIPALITY.fullmatch(normalise(written)):
        phrase = tr("did you mean {choices}? If it has been merged, write its present name")
        return phrase.format(choices=_choices(similar))
    return tr("did you mean {choices}?", choices=_choices(similar))


def _address_hint(address: str) -> str:
    """Return advice for someone whose address begins with no known city."""
    advice = why_no_place(address)
    if advice:
        return advice
    municipality = re.match(r"\D*?.{2}[市町村]", address)
    if municipality:
        likely = _successors(municipality[0]) or _similar(municipality[0][-4:], Level.CITY)
        if likely:
            return tr("did you mean {choices}?", choices=_choices(likely))
    return tr("begin with its prefecture and its present name, or add its postal code")


def _successors(written: str) -> list[Area]:
    """Guess which of today's cities took over a municipality that was merged away."""
    key = normalise(written)[:_MAX_NAME_LENGTH]
    readings: list[tuple[str, Sequence[Place]]] = [(key, ())]
    for prefecture, rest in _split_off_prefecture(key):
        readings.append((rest, prefecture.places))
    for name, within in readings:
        municipality = _MUNICIPALITY.fullmatch(name)
        if municipality is None:
            continue
        cities = dict.fromkeys(_cities_named_after(municipality[1]))
        successors = [city for city in cities if _is_inside(city, within)]
        if successors:
            return successors
    return []


def _cities_named_after(stem: str) -> list[Area]:
    """Return the wards and cities whose name, without its suffix, is `stem`.

    If there are none, return the cities that have a station with `stem` in its name. A merged
    municipality's name is often kept for a ward or a station: 大宮市 became 大宮区.
    """
    ward_name = re.compile(rf"{re.escape(stem)}([東西南北]?区|(kita|minami|higashi|nishi)?ward)")
    cities = []
    for name, entries in index(Level.CITY).items():
        if ward_name.fullmatch(name):
            for _, ward in entries:
                cities.append(ward)
    cities += _by_name(stem, [Level.CITY])
    if cities:
        return cities
    for station in japan().stations.values():
        city = station.parent
        if city and stem in station.name.removeprefix(city.name):
            cities.append(Area.of(city))
    return cities


def _city_beginning(written: str) -> list[Area]:
    """Return the city whose name begins the text, as a list of one. If none does, return []."""
    key = normalise(written)[:_MAX_NAME_LENGTH]
    longest_match: list[Area] = []
    for suffix in re.finditer("[市区町村](?=.)", key):
        cities = _find(key[: suffix.end()], [Level.CITY])
        if len(cities) == 1:
            longest_match = cities
    return longest_match


def _similar(written: str, only_level: Level | None) -> list[Area]:
    """Return up to three areas whose names are spelt most like the text."""
    key = normalise(written)[:_MAX_NAME_LENGTH]
    scores: dict[Area, tuple[float, int]] = {}
    for level_order, level in enumerate(_levels(only_level)):
        for name in difflib.get_close_matches(key, index(level), n=5, cutoff=0.6):
            likeness = round(difflib.SequenceMatcher(None, key, name).ratio(), 1)
            # Short names often tie. To break a tie, prefer a name as long as the text, and then the
            # larger kind of place.
            if len(name) == len(key):
                likeness += 0.2
            for _, area in index(level)[name]:
                scores.setdefault(area, (-likeness, level_order))
    return sorted(scores, key=lambda area: scores[area])[:3]


def _choices(areas: Sequence[Area]) -> str:
    """List areas for an error message."""
    shown = ", ".join(map(describe, areas[:_MAX_CHOICES]))
    if len(areas) <= _MAX_CHOICES:
        return shown
    return tr("{shown} and {more} more", shown=shown, more=len(areas) - _MAX_CHOICES)
