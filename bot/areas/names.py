"""An index of all the names of each place, normalised so that different spellings compare equal."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum
from functools import cache

from bot.areas.table import Area, Level, Place, japan


class Rank(IntEnum):
    """How well a name identifies a place. Lower is better.

    If several places of one level share a name, a lookup returns only those with the lowest rank.
    """

    FULL = 0
    # The short name of a large city with wards wins over other short names: 横浜 means 横浜市, not
    # 横浜町.
    SHORT_OF_GREAT_CITY = 1
    SHORT = 2
    # A ward's name without its city loses to all other names: 金沢 means 金沢市, not the ward of
    # Yokohama.
    SHORT_OF_WARD = 3


# Each row names a group of prefectures in kanji, kana and English, and lists their codes.
_PREFECTURE_GROUPS = (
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
_PUNCTUATION = re.compile(r"[\s,.'’・*()‐−-]")
_ENGLISH_SUFFIX = re.compile(r" (City|Town|Village|Ward|Region|Prefecture)$")
# This maps the last character of a name to its possible readings, in kana and in Latin letters.
_SUFFIX_READINGS = {
    "市": [("し", "shi")],
    "区": [("く", "ku")],
    "町": [("まち", "machi"), ("ちょう", "cho")],
    "村": [("むら", "mura"), ("そん", "son")],
    "県": [("けん", "ken")],
    "都": [("と", "to")],
    "府": [("ふ", "fu")],
}
_TOKYO = "13"

Names = Iterator[tuple[Rank, str]]


def normalise(written: str) -> str:
    """Remove differences of case, width, kana script, variant characters and punctuation."""
    text = unicodedata.normalize("NFKC", written).lower().translate(_VARIANTS)
    return _PUNCTUATION.sub("", text)


def closeness(word: str, name: str) -> int:
    """Return 0 if the name equals the word, 1 if it begins with the word, and otherwise 2."""
    if name == word:
        return 0
    if name.startswith(word):
        return 1
    return 2


@cache
def index(level: Level) -> dict[str, list[tuple[Rank, Area]]]:
    """Map each normalised name to the areas of this level that have it, each with its `Rank`."""
    areas_by_name: dict[str, list[tuple[Rank, Area]]] = {}
    for area, names in _areas_with_names(level):
        best_ranks: dict[str, Rank] = {}
        for rank, name in names:
            key = normalise(name)
            if key:
                best_ranks[key] = min(rank, best_ranks.get(key, rank))
        for key, rank in best_ranks.items():
            areas_by_name.setdefault(key, []).append((rank, area))
    return areas_by_name


def _areas_with_names(level: Level) -> Iterator[tuple[Area, Names]]:
    places = japan().by_level[level].values()
    if level is Level.PREFECTURE:
        for place in places:
            yield Area.of(place), _prefecture_names(place)
        yield from _prefecture_groups_with_names()
    elif level is Level.REGION:
        for place in places:
            yield Area.of(place), _region_names(place)
    elif level is Level.CITY:
        yield from _cities_with_names()
    else:
        for place in places:
            yield Area.of(place), _own_names(place)


def _full_names(*names: str) -> Names:
    for name in names:
        yield Rank.FULL, name


def _own_names(place: Place) -> Names:
    return _full_names(place.name, place.kana, place.english)


def _with_and_without_suffix(name: str, kana: str, english: str, short_rank: Rank) -> Names:
    """Yield each spelling of a name, both with and without its suffix (such as 市 or City).

    金沢市, かなざわし, Kanazawa City and Kanazawa-shi get `Rank.FULL`. The forms 金沢, かなざわ and
    Kanazawa get `short_rank`.
    """
    stem = _ENGLISH_SUFFIX.sub("", english)
    yield from _full_names(name, kana, english)
    yield short_rank, stem
    for reading, romaji in _SUFFIX_READINGS.get(name[-1], ()):
        yield Rank.FULL, stem + romaji
        yield short_rank, name[:-1]
        yield short_rank, kana.removesuffix(reading)
    if name.endswith("区"):
        yield Rank.FULL, f"{stem} Ward"


def _prefecture_names(prefecture: Place) -> Names:
    english = prefecture.english
    yield from _with_and_without_suffix(prefecture.name, prefecture.kana, english, Rank.FULL)
    stem = _ENGLISH_SUFFIX.sub("", english)
    yield from _full_names(f"{stem} Prefecture", f"{stem} Pref")
    if prefecture.code == _TOKYO:
        yield Rank.FULL, f"{stem} Metropolis"


def _prefecture_groups_with_names() -> Iterator[tuple[Area, Names]]:
    for name, kana, english, codes in _PREFECTURE_GROUPS:
        prefectures = tuple(japan().prefectures[f"{code:02}"] for code in codes)
        names = _full_names(
            name, f"{name}地方", kana, f"{kana}ちほう", english, f"{english} Region"
        )
        yield Area(name, english, prefectures), names


def _region_names(region: Place) -> Names:
    """Yield a region's official names and their usual variants.

    For 石川県能登, the variants include 能登, 能登地方, 石川県能登地方 and 石川能登.
    """
    prefecture = region.parent
    assert prefecture is not None
    local_name = region.name.removeprefix(prefecture.name)
    yield from _own_names(region)
    yield Rank.FULL, region.english.replace(" Prefecture", "")
    yield Rank.SHORT, local_name
    yield Rank.SHORT, f"{local_name}地方"
    yield Rank.SHORT, f"{region.name}地方"
    yield Rank.SHORT, prefecture.name[:-1] + local_name
    yield Rank.SHORT, region.name.replace("地方", "")
    yield Rank.SHORT, region.kana.removeprefix(prefecture.kana)
    yield Rank.SHORT, _ENGLISH_SUFFIX.sub("", region.english.partition(",")[0])


def _cities_with_names() -> Iterator[tuple[Area, Names]]:
    wards_by_city: dict[str, list[Place]] = defaultdict(list)
    for city in japan().cities.values():
        # A ward outside Tokyo belongs to a city, which its English name gives: Chuo Ward, Sapporo.
        if city.name.endswith("区") and not city.code.startswith(_TOKYO):
            english = city.english.split(", ")[1].removesuffix(" City")
            wards_by_city[english].append(city)
        else:
            yield Area.of(city), _municipality_names(city)
    for english, wards in wards_by_city.items():
        yield from _designated_city_with_names(english, wards)


def _municipality_names(city: Place) -> Names:
    """Yield the names of a city, town or village, or of one of Tokyo's wards."""
    yield from _own_names(city)
    english, _, qualifier = city.english.partition(", ")
    if qualifier:
        name, kana = _without_qualifier(city)
        yield from _with_and_without_suffix(name, kana, english, Rank.SHORT)
    else:
        yield from _with_and_without_suffix(city.name, city.kana, english, Rank.SHORT)


def _without_qualifier(city: Place) -> tuple[str, str]:
    """Return a city's ordinary name in kanji and in kana, such as 府中市 for 東京府中市.

    JMA puts the prefecture or the district before a city's name if that name is not unique.
    """
    region = city.parent
    prefecture = city.prefecture
    assert region is not None and prefecture is not None
    prefecture_stem = prefecture.name[:-1]
    if city.name.startswith(prefecture_stem):
        kana_stem = re.sub("(けん|と|ふ)$", "", prefecture.kana)
        return city.name.removeprefix(prefecture_stem), city.kana.removeprefix(kana_stem)
    district = region.name.partition("地方")[0]
    district_kana = region.kana.partition("ちほう")[0]
    return (
        city.name.removeprefix(district).removeprefix("地方"),
        city.kana.removeprefix(district_kana).removeprefix("ちほう"),
    )


def _common_prefix(names: list[str]) -> str:
    prefix = names[0]
    for name in names:
        while not name.startswith(prefix):
            prefix = prefix[:-1]
    return prefix


def _designated_city_with_names(english: str, wards: list[Place]) -> Iterator[tuple[Area, Names]]:
    """Yield a large city that has wards (政令指定都市), and then each ward, all with their names.

    JMA lists only the wards, as in 横浜中区, so the city's name is taken from their common prefix.
    """
    prefix = _common_prefix([ward.name for ward in wards])
    kana_prefix = _common_prefix([ward.kana for ward in wards])
    name = f"{prefix}市"
    kana = f"{kana_prefix}し"
    # Only Sakai's wards are written with the prefecture and with 市, as in 大阪堺市中区.
    if prefix == "大阪堺市":
        name = "堺市"
        kana = "さかいし"

    def ward_names(ward: Place) -> Names:
        ward_name = ward.name.removeprefix(prefix)
        ward_kana = ward.kana.removeprefix(kana_prefix)
        ward_english = ward.english.partition(",")[0]
        yield from _own_names(ward)
        yield from _full_names(name + ward_name, kana + ward_kana)
        yield from _with_and_without_suffix(ward_name, ward_kana, ward_english, Rank.SHORT_OF_WARD)
        for ward_part in (ward_english, ward_english.replace(" Ward", "ku")):
            for city_part in (english, f"{english} City", f"{english}shi"):
                yield from _full_names(f"{ward_part} {city_part}", f"{city_part} {ward_part}")

    city = Area(name, f"{english} City", tuple(wards))
    yield city, _with_and_without_suffix(name, kana, city.english, Rank.SHORT_OF_GREAT_CITY)
    for ward in wards:
        yield Area.of(ward), ward_names(ward)
