"""The cities that an address may be in, from how it begins."""

import re
from collections import defaultdict
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from bot.areas.addresses.romanised import read_romanised
from bot.areas.table import japan

# Old and variant characters, each followed by the one that it is compared as.
_VARIANTS = """ヶケ ヵケ ゖケ がケ ガケ けケ 之ノ のノ 龍竜 竈釜 竃釜 檮梼 惠恵 廣広 縣県 區区
    嶋島 嶌島 澤沢 濱浜 濵浜 邊辺 邉辺 﨑崎 嵜崎 髙高 國国 櫻桜 條条 曾曽 檜桧 藝芸
    瀧滝 德徳 槇槙 萬万 齋斎 舘館 冨富 ニ二 兒児 靜静 橫横 繩縄 圓円 豐豊"""
_PLAIN = {ord(pair[0]): pair[1] for pair in _VARIANTS.split()}
_NOISE = re.compile(r"[\s,、。.\u200b\ufe00-\ufe0f\U000e0100-\U000e01ef]")
_OLD_COUNTY = re.compile(r".{1,4}?郡")
# After the name of a town, these show that it is a part of some city, or of a longer name.
_NOT_A_MUNICIPALITY = re.compile(r"\d|[一二三四五六七八九十]+丁|.{0,2}[郡市区]")
_LONGEST_NAME = 16


class Reading(NamedTuple):
    """The code of its prefecture, if it names one, and those of the cities that fit."""

    prefecture: str
    cities: list[str]


class _Entry(NamedTuple):
    city: str
    towns: tuple[str, ...]


def read_address(written: str) -> Reading:
    if not re.search("[一-鿿]", written):
        return Reading("", read_romanised(written))
    text = _plain(written)
    # It may follow a company's name, or 日本.
    named = _prefecture_names().search(text)
    if not (named and named.start() == 0) and (reading := _without_full_prefecture(text)):
        return reading
    if not named:
        return Reading("", [])
    code = _prefectures()[named[0]]
    return Reading(code, _within(code, text[named.end() :].removeprefix(named[0])))


def _without_full_prefecture(text: str) -> Reading | None:
    """The prefecture's stem is tried first, or 山梨市川三郷町 would be in 山梨市."""
    for name, code in _prefectures().items():
        if text.startswith(name[:-1]) and (cities := _within(code, text[len(name) - 1 :])):
            return Reading(code, cities)
    return Reading("", cities) if (cities := _without_prefecture(text)) else None


def _without_prefecture(text: str) -> list[str]:
    name, cities = _longest(text, "")
    # 栄町1-2 is far likelier to be in some city than to be the town of that name.
    is_town = name[-1:] in "町村" and "郡" not in name and name != text
    doubtful = name in _namesakes() or _NOT_A_MUNICIPALITY.match(text[len(name) :])
    return [] if is_town and doubtful else cities


def _within(prefecture: str, text: str) -> list[str]:
    """No town's name occurs twice in a prefecture, so a county that is gone does no harm."""
    county = _OLD_COUNTY.match(text)
    return _longest(text, prefecture)[1] or (
        _longest(text[county.end() :], prefecture)[1] if county else []
    )


def _longest(text: str, prefecture: str) -> tuple[str, list[str]]:
    for size in range(min(len(text), _LONGEST_NAME), 1, -1):
        entries = [e for e in _beginnings().get(text[:size], ()) if e.city.startswith(prefecture)]
        if entries:
            return text[:size], _by_town(entries, text[size:].removeprefix("大字"))
    return "", []


def _by_town(entries: list[_Entry], rest: str) -> list[str]:
    fitting = [each for each in entries if each.towns and rest.startswith(each.towns)]
    if not fitting:
        # JMA's two island parts are small, so a bare city is its mainland. An old ward is not.
        fitting = [e for e in entries if not e.towns or (not rest and e.city.endswith("00"))]
    return sorted({each.city for each in fitting})


def _plain(written: str) -> str:
    return _NOISE.sub("", written).translate(_PLAIN)


@cache
def _prefectures() -> dict[str, str]:
    return {_plain(place.name): code for code, place in japan().prefectures.items()}


@cache
def _prefecture_names() -> re.Pattern[str]:
    return re.compile("|".join(_prefectures()))


@cache
def _namesakes() -> frozenset[str]:
    return frozenset(" ".join(_lines("namesakes.txt")).split())


def _lines(name: str) -> list[str]:
    lines = files("bot.areas.addresses").joinpath(name).read_text("utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


@cache
def _beginnings() -> dict[str, list[_Entry]]:
    """With and without the county. A city without its ward, or a ward alone, may fit several."""
    found = defaultdict(list)
    for line in _lines("municipalities.txt"):
        code, county, spellings, ward, towns, *_ = [*line.split("|"), "", ""]
        entry = _Entry(code, tuple(map(_plain, towns.split())))
        for city in spellings.split():
            for name in {county + city + ward, city + ward, city, ward} - {""}:
                found[_plain(name)].append(entry)
    return dict(found)
