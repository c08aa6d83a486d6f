"""The short cut for plain cities and stations changes nothing but the time."""

import re

import pytest

from bot.telegram import TelegramError, read
from bot.telegram.formats.jma_xml import reader
from bot.telegram.formats.jma_xml.stations import LIFTED, lift_stations
from bot.telegram.observed import Columns
from tests.harness.telegrams import NOTO, Event
from tests.harness.xml import as_xml


def place(tag, code, value, *inner):
    leaf = "Int" if tag == "IntensityStation" else "MaxInt"
    own = f"<Name>地{code}</Name><Code>{code}</Code><{leaf}>{value}</{leaf}>"
    return f"<{tag}>{own}{''.join(inner)}</{tag}>"


def city(code, *stations):
    return place("City", code, "6+", *(place("IntensityStation", *each) for each in stations))


CITIES = [
    city("1720100", ("1720100", "4"), ("1720199", "6+")),
    city("1720299"),
    city("1720300", ("1720399", "1")),
    city("1720400", ("1720402", "3"), ("1720499", "震度５弱以上未入電")),
    city("1720500", ("1720500", "6+")),
]
STATIONS = ["1720100", "1720199", "1720399", "1720402", "1720499", "1720500"]
XML = re.sub(
    "<Area><Name>石川県能登.*?</Area>",
    place("Area", NOTO, "6+", *CITIES),
    as_xml(Event().report({NOTO: "6+"})).decode(),
)
STRAY = city("1", ("1", "7"))
FORMS = {
    "as JMA writes it": XML,
    "indented": re.sub(r"(?<=>)(?=<)", "\r\n\t", XML),
    "a city in a comment": XML.replace("<Observation>", f"<Observation><!--{STRAY}-->"),
    "a city under an unknown tag": XML.replace("<Earthquake>", f"<Earthquake><A>{STRAY}</A>"),
    "a city in free text": XML.replace("</Body>", f"<Text><![CDATA[{STRAY}]]></Text></Body>"),
    "our own tag": XML.replace("<Observation>", f"<Observation><{LIFTED}>0</{LIFTED}>"),
}


def city_codes(row):
    cities = Columns()
    row.add_to(cities, Columns(), (None, None))
    return [each.code for each in cities.places]


def test_only_plain_cities_are_lifted():
    rows = [city_codes(row) for row in lift_stations(XML)[1].values()]
    assert rows == [["1720100", "1720299", "1720300"], ["1720500"]]


@pytest.mark.parametrize("form", FORMS)
def test_the_telegram_is_the_same(form, monkeypatch):
    found = read(FORMS[form].encode()).telegram
    monkeypatch.setattr(reader, "lift_stations", lambda xml: (xml, {}))
    walked = read(FORMS[form].encode()).telegram
    assert found == walked
    assert [station.code for station in found.observation.stations] == STATIONS
    holders = found.observation.holders
    assert holders == walked.observation.holders
    cities = [holders[code, f"地{code}"].city.code for code in STATIONS]
    assert cities == [f"{code[:5]}00" for code in STATIONS]
    assert holders["1720299", "地1720299"].city is None
    assert {held.region.code for held in holders.values()} == {NOTO}


def test_an_error_names_its_line():
    broken = FORMS["indented"].replace("</Body>", "</Wrong>")
    line = broken.count("\n", 0, broken.index("</Wrong>")) + 1
    with pytest.raises(TelegramError, match=f"line {line},"):
        read(broken.encode())


def with_more(xml):
    return XML.replace("</Body>", f"{xml}</Body>").encode()


def test_a_lifted_station_counts_towards_the_depth():
    # Report, Body, the city, the station and its children make five levels.
    assert read(with_more("<a>" * 95 + STRAY + "</a>" * 95)).telegram.type == "VXSE53"
    with pytest.raises(TelegramError, match="100 levels"):
        read(with_more("<a>" * 96 + STRAY + "</a>" * 96))


def test_a_lifted_place_counts_as_four_elements():
    with pytest.raises(TelegramError, match="1,000,000 elements"):
        read(with_more("<a/>" * 980_000 + STRAY * 3000))


def test_the_deepest_allowed_is_read_beside_lifted_stations():
    found = read(with_more("<a>" * 98 + "</a>" * 98)).telegram
    assert found == read(XML.encode()).telegram
