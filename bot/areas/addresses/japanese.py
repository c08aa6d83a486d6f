"""Find the cities that a Japanese address may be in, from how the address begins."""

import re
from collections import defaultdict
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from bot.areas.addresses.romanised import read_romanised
from bot.areas.table import japan

# Each pair is an old or variant character, and the character that replaces it for comparison.
_VARIANT_PAIRS = """ヶケ ヵケ ゖケ がケ ガケ けケ 之ノ のノ 龍竜 竈釜 竃釜 檮梼 惠恵 廣広 縣県 區区
    嶋島 嶌島 澤沢 濱浜 濵浜 邊辺 邉辺 﨑崎 嵜崎 髙高 國国 櫻桜 條条 曾曽 檜桧 藝芸
    瀧滝 德徳 槇槙 萬万 齋斎 舘館 冨富 ニ二 兒児 靜静 橫横 繩縄 圓円 豐豊"""
_VARIANTS = {ord(pair[0]): pair[1] for pair in _VARIANT_PAIRS.split()}
# This matches spaces, punctuation and invisible characters such as variation selectors.
_IGNORED = re.compile(r"[\s,、。.\u200b\ufe00-\ufe0f\U000e0100-\U000e01ef]")
_KANJI = re.compile("[一-鿿]")
_COUNTY = re.compile(r".{1,4}?郡")
# This is tested on the text that follows a town's name. A match means that the name is not the town
# after all, but a district of some city or the start of a longer name.
_NOT_A_MUNICIPALITY = re.compile(r"\d|[一二三四五六七八九十]+丁|.{0,2}[郡市区]")
_LONGEST_NAME = 16


class AddressMatch(NamedTuple):
    """The places that an address names."""

    # The code of the prefecture, or "" if the address names none.
    prefecture: str
    # The codes of all the cities that fit.
    cities: list[str]


class _Entry(NamedTuple):
    """One line of `municipalities.txt`."""

    city_code: str
    # The neighbourhoods that the entry is limited to. If any are listed, an address must have one
    # of them right after the municipality's name.
    towns: tuple[str, ...]


def read_address(written: str) -> AddressMatch:
    """Return the prefecture and the cities that fit an address, in Japanese or in Latin letters."""
    if not _KANJI.search(written):
        return AddressMatch("", read_romanised(written))
    text = _normalised(written)
    # Search the whole text, since the prefecture may follow a company's name or 日本.
    prefecture = _prefecture_pattern().search(text)
    if prefecture is None or prefecture.start() > 0:
        match = _read_without_full_prefecture(text)
        if match.cities:
            return match
    if prefecture is None:
        return AddressMatch("", [])
    code = _prefecture_codes()[prefecture[0]]
    # Some addresses repeat their prefecture.
    rest = text[prefecture.end() :].removeprefix(prefecture[0])
    return AddressMatch(code, _cities_in_prefecture(code, rest))


def _read_without_full_prefecture(text: str) -> AddressMatch:
    """Read an address that leaves out its prefecture, or the prefecture's suffix such as 県."""
    # Try a prefecture without its suffix first, or 山梨市川三郷町 would be read as 山梨市.
    for name, code in _prefecture_codes().items():
        stem = name[:-1]
        if text.startswith(stem):
            cities = _cities_in_prefecture(code, text.removeprefix(stem))
            if cities:
                return AddressMatch(code, cities)
    return AddressMatch("", _cities_anywhere(text))


def _cities_anywhere(text: str) -> list[str]:
    """Return the cities that fit an address that has no prefecture."""
    name, cities = _longest_name(text, "")
    rest = text.removeprefix(name)
    # An address such as 栄町1-2 is far likelier to be in a district of some city than in the town
    # of 栄町. So reject a town that is written without its county, if its name could be a
    # district's.
    is_bare_town = name.endswith(("町", "村")) and "郡" not in name
    if is_bare_town and rest and (name in _namesakes() or _NOT_A_MUNICIPALITY.match(rest)):
        return []
    return cities


def _cities_in_prefecture(prefecture: str, text: str) -> list[str]:
    """Return the cities that fit the part of an address that follows its prefecture."""
    _, cities = _longest_name(text, prefecture)
    county = _COUNTY.match(text)
    if county and not cities:
        # Try again without the county, which may have been abolished. That is safe, since no two
        # towns in one prefecture share a name.
        _, cities = _longest_name(text[county.end() :], prefecture)
    return cities


def _longest_name(text: str, prefecture: str) -> tuple[str, list[str]]:
    """Return the longest municipality name at the start of the text, and the codes of its cities.

    `prefecture` is the code of the prefecture to look in, or "" to look in all.
    """
    for length in range(min(len(text), _LONGEST_NAME), 1, -1):
        name = text[:length]
        named = _entries_by_name().get(name, ())
        entries = [entry for entry in named if entry.city_code.startswith(prefecture)]
        if entries:
            return name, _choose_by_town(entries, text[length:].removeprefix("大字"))
    return "", []


def _choose_by_town(entries: list[_Entry], rest: str) -> list[str]:
    """Return the codes of the cities whose entries fit the rest of the address."""
    codes = {entry.city_code for entry in entries if rest.startswith(entry.towns)}
    if codes:
        return sorted(codes)
    for entry in entries:
        # If nothing follows the name, accept every entry whose code ends in 00. For a former ward,
        # those are all the wards that it was divided into. For the two cities whose small islands
        # have JMA codes of their own, that is just the mainland.
        fits_name_alone = not rest and entry.city_code.endswith("00")
        if not entry.towns or fits_name_alone:
            codes.add(entry.city_code)
    return sorted(codes)


def _normalised(written: str) -> str:
    return _IGNORED.sub("", written).translate(_VARIANTS)


@cache
def _prefecture_codes() -> dict[str, str]:
    """Map each prefecture's normalised name to its code."""
    return {_normalised(place.name): code for code, place in japan().prefectures.items()}


@cache
def _prefecture_pattern() -> re.Pattern[str]:
    return re.compile("|".join(_prefecture_codes()))


@cache
def _namesakes() -> frozenset[str]:
    """Return the town and village names that also begin the name of a district in another city."""
    return frozenset(" ".join(_data_lines("namesakes.txt")).split())


def _data_lines(file_name: str) -> list[str]:
    lines = files("bot.areas.addresses").joinpath(file_name).read_text("utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


@cache
def _entries_by_name() -> dict[str, list[_Entry]]:
    """Return the entries of `municipalities.txt`, keyed by each name that an address may use.

    A name may omit the county. A city's name without a ward, or a ward's name without a city, may
    map to several entries.
    """
    entries = defaultdict(list)
    for line in _data_lines("municipalities.txt"):
        # A line may leave out its last two fields.
        fields = [*line.split("|"), "", ""]
        code, county, spellings, ward, towns = fields[:5]
        entry = _Entry(code, tuple(map(_normalised, towns.split())))
        for city in spellings.split():
            for name in {county + city + ward, city + ward, city, ward}:
                if name:
                    entries[_normalised(name)].append(entry)
    return dict(entries)
