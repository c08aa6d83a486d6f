"""Every name that a place goes by, normalised so that ways of writing it compare equal."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from itertools import takewhile

from bot.areas.table import Area, Level, Place, japan


class Rank(IntEnum):
    """Within a level, the best rank that fits a name hides the others."""

    FULL = 0
    SHORT_OF_GREAT_CITY = 1  # 横浜 is the city, not 横浜町.
    SHORT = 2
    SHORT_OF_WARD = 3  # 金沢 is the city, not Yokohama's ward.


_BROAD = (
    ("東北", "とうほく", "Tohoku", range(2, 8)),
    ("関東", "かんとう", "Kanto", range(8, 15)),
    ("北関東", "きたかんとう", "North Kanto", range(8, 11)),
    ("南関東", "みなみかんとう", "South Kanto", range(11, 15)),
    ("甲信", "こうしん", "Koshin", (19, 20)),
    ("甲信越", "こうしんえつ", "Koshinetsu", (15, 19, 20)),
    ("関東甲信", "かんとうこうしん", "Kanto-Koshin", (*range(8, 15), 19, 20)),
    ("北陸", "ほくりく", "Hokuriku", range(15, 19)),
    ("東海", "とうかい", "Tokai", range(21, 25)),
    ("中部", "ちゅうぶ", "Chubu", range(15, 24)),
    ("近畿", "きんき", "Kinki", range(25, 31)),
    ("関西", "かんさい", "Kansai", range(25, 31)),
    ("中国", "ちゅうごく", "Chugoku", range(31, 36)),
    ("四国", "しこく", "Shikoku", range(36, 40)),
    ("九州", "きゅうしゅう", "Kyushu", range(40, 47)),
)
_TO_HIRAGANA = {code: code - 0x60 for code in range(ord("ァ"), ord("ヴ") + 1)}
_VARIANTS = str.maketrans("ヶヵゖゕāīūēōâîûêô﨑髙", "けけけけaiueoaiueo崎高") | _TO_HIRAGANA
_NOISE = re.compile(r"[\s,.'’・*()‐−-]")
_ENGLISH_SUFFIX = re.compile(r" (City|Town|Village|Ward|Region|Prefecture)$")
_READINGS = {
    "市": (("し", "shi"),),
    "区": (("く", "ku"),),
    "町": (("まち", "machi"), ("ちょう", "cho")),
    "村": (("むら", "mura"), ("そん", "son")),
    "県": (("けん", "ken"),),
    "都": (("と", "to"),),
    "府": (("ふ", "fu"),),
}
_TOKYO = "13"

Names = Iterator[tuple[Rank, str]]


def normalise(written: str) -> str:
    return _NOISE.sub("", unicodedata.normalize("NFKC", written).lower().translate(_VARIANTS))


@cache
def index(level: Level) -> dict[str, list[tuple[Rank, Area]]]:
    """Normalised name to the areas of one level that go by it."""
    found: dict[str, list[tuple[Rank, Area]]] = {}
    for area, names in _entries(level):
        best: dict[str, Rank] = {}
        for rank, name in names:
            key = normalise(name)
            best[key] = min(rank, best.get(key, rank))
        best.pop("", None)
        for key, rank in best.items():
            found.setdefault(key, []).append((rank, area))
    return found


def _entries(level: Level) -> Iterator[tuple[Area, Names]]:
    places = japan().by_level[level].values()
    if level is Level.CITY:
        yield from _city_entries()
        return
    for place in places:
        yield Area.of(place), _NAMERS.get(level, _own_names)(place)
    if level is Level.PREFECTURE:
        for name, kana, english, numbers in _BROAD:
            members = tuple(japan().prefectures[f"{number:02}"] for number in numbers)
            written = (name, f"{name}地方", kana, f"{kana}ちほう", english, f"{english} Region")
            yield Area(name, english, members), ((Rank.FULL, each) for each in written)


def _own_names(place: Place) -> Names:
    for name in (place.name, place.kana, place.english):
        yield Rank.FULL, name


def _with_and_without_suffix(name: str, kana: str, english: str, short: Rank) -> Names:
    """金沢市, かなざわし, Kanazawa City and Kanazawa-shi; then 金沢, かなざわ and Kanazawa."""
    stem = _ENGLISH_SUFFIX.sub("", english)
    yield from ((Rank.FULL, name), (Rank.FULL, kana), (Rank.FULL, english))
    yield short, stem
    for reading, romaji in _READINGS.get(name[-1], ()):
        yield Rank.FULL, stem + romaji
        yield short, name[:-1]
        yield short, kana.removesuffix(reading)
    if name.endswith("区"):
        yield Rank.FULL, f"{stem} Ward"


def _prefecture_names(place: Place) -> Names:
    yield from _with_and_without_suffix(place.name, place.kana, place.english, Rank.FULL)
    stem = _ENGLISH_SUFFIX.sub("", place.english)
    for suffix in ("Prefecture", "Pref", "Metropolis" if place.code == _TOKYO else ""):
        yield Rank.FULL, f"{stem} {suffix}"


def _region_names(place: Place) -> Names:
    yield from _own_names(place)
    assert place.parent is not None
    local = place.name.removeprefix(place.parent.name)
    yield Rank.FULL, place.english.replace(" Prefecture", "")
    for name in (local, f"{local}地方", f"{place.name}地方", place.parent.name[:-1] + local):
        yield Rank.SHORT, name
    yield Rank.SHORT, place.name.replace("地方", "")
    yield Rank.SHORT, place.kana.removeprefix(place.parent.kana)
    yield Rank.SHORT, _ENGLISH_SUFFIX.sub("", place.english.partition(",")[0])


_NAMERS = {Level.PREFECTURE: _prefecture_names, Level.REGION: _region_names}


def _city_entries() -> Iterator[tuple[Area, Names]]:
    wards: dict[str, list[Place]] = defaultdict(list)
    for city in japan().cities.values():
        if city.name.endswith("区") and not city.code.startswith(_TOKYO):
            wards[city.english.split(", ")[1].removesuffix(" City")].append(city)
        else:
            yield Area.of(city), _municipality_names(city)
    for english, members in wards.items():
        yield from _great_city_entries(english, members)


def _municipality_names(city: Place) -> Names:
    """JMA puts a prefecture or district before a name that is not unique: 東京府中市."""
    yield from _own_names(city)
    name, kana = city.name, city.kana
    english, _, qualifier = city.english.partition(", ")
    if qualifier:
        name, kana = _without_qualifier(city)
    yield from _with_and_without_suffix(name, kana, english, Rank.SHORT)


def _without_qualifier(city: Place) -> tuple[str, str]:
    region, prefecture = city.parent, city.prefecture
    assert region is not None and prefecture is not None
    if city.name.startswith(prefecture.name[:-1]):
        kana = re.sub("(けん|と|ふ)$", "", prefecture.kana)
        return city.name.removeprefix(prefecture.name[:-1]), city.kana.removeprefix(kana)
    district, reading = region.name.partition("地方")[0], region.kana.partition("ちほう")[0]
    return (
        city.name.removeprefix(district).removeprefix("地方"),
        city.kana.removeprefix(reading).removeprefix("ちほう"),
    )


def _common_prefix(names: list[str]) -> str:
    columns = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    return "".join(letters[0] for letters in columns)


def _great_city_entries(english: str, wards: list[Place]) -> Iterator[tuple[Area, Names]]:
    """JMA lists only the wards of a designated city, as 横浜中区."""
    prefix = _common_prefix([ward.name for ward in wards])
    reading = _common_prefix([ward.kana for ward in wards])
    # Sakai alone is written with its prefecture and its 市: 大阪堺市中区.
    name, kana = ("堺市", "さかいし") if prefix == "大阪堺市" else (f"{prefix}市", f"{reading}し")

    def ward_names(ward: Place) -> Names:
        own, own_kana = ward.name.removeprefix(prefix), ward.kana.removeprefix(reading)
        own_english = ward.english.partition(",")[0]
        yield from _own_names(ward)
        yield from ((Rank.FULL, name + own), (Rank.FULL, kana + own_kana))
        yield from _with_and_without_suffix(own, own_kana, own_english, Rank.SHORT_OF_WARD)
        for part in (own_english, own_english.replace(" Ward", "ku")):
            for city in (english, f"{english} City", f"{english}shi"):
                yield from ((Rank.FULL, f"{part} {city}"), (Rank.FULL, f"{city} {part}"))

    whole = Area(name, f"{english} City", tuple(wards))
    yield whole, _with_and_without_suffix(name, kana, whole.english, Rank.SHORT_OF_GREAT_CITY)
    for ward in wards:
        yield Area.of(ward), ward_names(ward)
