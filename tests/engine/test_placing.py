"""A place that the table does not know is never taken for one that did not shake."""

import re

import pytest

from bot.areas import japan
from bot.engine import state_of
from bot.telegram import read
from tests.harness.play import play
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, WAJIMA, Event, encoded, hypocentre
from tests.harness.xml import as_xml, leaf, tag

E = Event()
STATION, OTHER_STATION = "輪島市鳳至町", "1720401"
FORMATS = pytest.mark.parametrize("written", [dict, as_xml])


def with_places(telegram, **levels):
    """Adds places as (code, name, intensity)."""
    part = telegram["body"]["intensity"]
    for level, items in levels.items():
        key = "int" if level == "stations" else "maxInt"
        part[level] += [{"code": code, "name": name, key: value} for code, name, value in items]
    return telegram


def nested(telegram, region, city, station):
    """As XML in which one station stands in its city and its region, as JMA writes them."""
    inner = ""
    for name, (code, called, value) in {
        "IntensityStation": station,
        "City": city,
        "Area": region,
    }.items():
        figure = leaf("Int" if not inner else "MaxInt", value)
        inner = tag(name, leaf("Name", called), leaf("Code", code), figure, inner)
    return re.sub(
        "<Observation>.*</Observation>", tag("Observation", inner), as_xml(telegram).decode()
    ).encode()


@FORMATS
def test_a_renumbered_station_is_found_by_its_name(written):
    report = with_places(
        E.report({NOTO: "6-"}, {WAJIMA: "6-"}), stations=[("1720499", f"{STATION}＊", "5+")]
    )
    lines = play({"areas": STATION, "min_intensity": 4}, E.flash({NOTO: "6-"}), written(report))
    assert f"｜{STATION} 震度5強｜" in lines[-1]["text"]


@FORMATS
def test_a_renumbered_city_or_region_is_found_by_its_name(written):
    report = with_places(
        E.report({KAGA: "1"}),
        cities=[("1799900", "輪島市", "5+")],
        regions=[("999", "石川県能登", "6-")],
    )
    (line,) = play({"areas": ["輪島市", "石川県能登"]}, written(report))
    assert [site["intensity"] for site in line["sites"]] == ["6-", "5+"]
    assert line["by_intensity"][0]["names"] == ["石川県能登"]


@FORMATS
def test_an_unknown_station_stands_in_for_the_unlisted_ones_of_its_city(written):
    known = E.report({NOTO: "6-"}, {WAJIMA: "6-"}, {OTHER_STATION: "2"})
    report = with_places(known, stations=[("1720499", "輪島市新町＊", "5+")])
    (line,) = play(
        {"areas": [STATION, {"station": OTHER_STATION}, "珠洲市三崎町"]}, written(report)
    )
    assert f"{STATION}：震度5強　（輪島市新町の値）" in line["text"]
    assert [site["intensity"] for site in line["sites"]] == ["5+", "2"]
    assert line["unaffected"] == ["珠洲市三崎町"]


@FORMATS
def test_an_unknown_city_stands_in_for_the_unlisted_ones_of_its_region(written):
    report = with_places(E.report({NOTO: "5+", KAGA: "2"}), cities=[("1799900", "奥能登市", "5+")])
    (line,) = play({"areas": ["輪島市", STATION, "金沢市"], "min_intensity": 4}, written(report))
    assert [site["name"] for site in line["sites"]] == ["輪島市", STATION]
    assert "輪島市：震度5強　（奥能登市の値）" in line["text"]
    assert line["strongest_cities"] == ["奥能登市"]


def test_xml_says_which_region_an_unknown_city_is_in():
    report = nested(
        E.report({NOTO: "4"}),
        (KAGA, "石川県加賀", "4"),
        ("9999900", "新市", "4"),
        ("9999901", "新町", "4"),
    )
    (line,) = play({"areas": ["金沢市", "輪島市"]}, report)
    assert [site["name"] for site in line["sites"]] == ["金沢市"]


@pytest.mark.parametrize("place", ["石川県", "石川県能登", "輪島市"])
def test_a_realtime_station_with_an_odd_code_counts_for_its_parents(place):
    empty, rule = E.realtime(1, {"A000001": {"int": "5+"}}), {"areas": place, "kinds": "realtime"}
    xml = nested(
        empty, (NOTO, "石川県能登", None), (WAJIMA, "輪島市", None), ("A000001", "新設", "5+")
    )
    assert play(rule, xml)[0]["intensity"] == "5+"
    flat = E.realtime(1, {"A000001": {"int": "5+", "name": "輪島市新設"}})
    assert play(rule, flat)[0]["intensity"] == "5+"


def test_a_listed_place_whose_value_cannot_be_read_is_judged_by_its_parent():
    (line,) = play({"areas": "金沢市"}, E.report({KAGA: "4"}, {KANAZAWA: "?"}))
    assert "金沢市：震度4　（石川県加賀の値）" in line["text"]


def test_the_state_names_the_places_whose_codes_are_outdated():
    report = with_places(E.report({NOTO: "4"}), cities=[("1799900", "輪島市", "4")])
    telegram = read(encoded(report)).telegram
    assert state_of(telegram.kind, [telegram]).outdated == {japan().cities[WAJIMA]}


@pytest.mark.parametrize("name", ["岩手県", "岩手県北部"])
def test_a_coast_with_a_new_code_still_warns(name):
    warning = E.tsunami({"219": "52"})
    warning["body"]["tsunami"]["forecasts"][0]["name"] = name
    assert play({"areas": "宮古市", "kinds": "tsunami"}, warning)[0]["areas"] == [name]
    assert play({"areas": "金沢市", "kinds": "tsunami"}, warning) == []


def test_a_region_with_a_new_code_is_still_warned():
    warning = E.eew(1, {"999": "5-"}, warned=["999"])
    warning["body"]["intensity"]["regions"][0]["name"] = "石川県能登"
    assert play({"areas": "輪島市", "warning": True}, warning)[0]["intensity"] == "5-"


def triggered_at(north, east):
    accuracy = {"epicenters": ["1", "1"], "magnitudeCalculation": "8"}
    return E.eew(
        1, {}, top=("5-", "over"), quake=hypocentre(None, position=(north, east), accuracy=accuracy)
    )


def test_the_level_method_at_haneda_alerts_tokyo():
    assert (
        play({"areas": "東京都", "min_intensity": 4}, triggered_at("35.5", "139.8"))[0]["intensity"]
        == "5-"
    )
    assert play({"areas": "神奈川県", "min_intensity": 4}, triggered_at("35.5", "139.8")) == []


def test_every_realtime_station_triggers_its_own_region():
    stations = [s for s in japan().stations.values() if s.point and s in japan().with_realtime]
    assert len(stations) > 600
    assert [
        s for s in stations if japan().nearest_realtime_station(*s.point).regions != s.regions
    ] == []


@FORMATS
@pytest.mark.parametrize(
    ("place", "line"),
    [
        ("珠洲市三崎町", "珠洲市三崎町：震度7　（石川県能登の値）　長周期階級4"),
        ("珠洲市", "珠洲市：震度7　（石川県能登の値）　長周期階級4"),
        ("輪島市", "輪島市：震度5強　長周期階級2"),
        (STATION, f"{STATION}：震度5強　長周期階級2"),
    ],
)
def test_a_class_is_that_of_the_listed_stations_or_else_the_regions(written, place, line):
    report = E.long_period({NOTO: "4"}, intensity="7", stations={"1720402": ("5+", "2")})
    assert f"\n{line}\n" in play({"areas": place, "min_long_period": 2}, written(report))[0]["text"]


def test_the_tables_names_are_clean():
    names = [*japan().epicentres_english.values(), *(p.english for p in japan().by_key.values())]
    assert [name for name in names if not re.fullmatch(r"([!-~]+( [!-~]+)*)?", name)] == []
    assert japan().epicentres_english["909"] == "Western Sea of Japan"
