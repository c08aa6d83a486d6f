"""Cities and stations are read from XML with the areas that hold them, however odd the XML is."""

import re

import pytest

from bot.telegram import Intensity, TelegramError, read
from bot.telegram.observed import Observed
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
CITY_CODES = ["1720100", "1720299", "1720300", "1720400", "1720500"]
STATIONS = (
    Observed("1720100", "地1720100", Intensity.FOUR),
    Observed("1720199", "地1720199", Intensity.SIX_UPPER),
    Observed("1720399", "地1720399", Intensity.ONE),
    Observed("1720402", "地1720402", Intensity.THREE),
    Observed("1720499", "地1720499", None, unreported=True),
    Observed("1720500", "地1720500", Intensity.SIX_UPPER),
)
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
    "an unknown tag": XML.replace("<Observation>", "<Observation><A>0</A>"),
    "cities wrapped in an unknown tag": XML.replace("<City>", "<A><City>").replace(
        "</City>", "</City></A>"
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_places_and_their_holders_are_read(form):
    observation = read(FORMS[form].encode()).telegram.observation
    region = (NOTO, f"地{NOTO}")
    assert observation.regions == (Observed(*region, Intensity.SIX_UPPER),)
    assert observation.cities == tuple(
        Observed(code, f"地{code}", Intensity.SIX_UPPER) for code in CITY_CODES
    )
    assert observation.stations == STATIONS
    for station in STATIONS:
        city_code = f"{station.code[:5]}00"
        assert observation.holders_of(station) == (region, (city_code, f"地{city_code}"))
    assert observation.holders_of(observation.cities[1]) == (region, None)
    assert {holders[0] for holders in observation.holders.values()} == {region}


def test_an_error_names_its_line():
    broken = FORMS["indented"].replace("</Body>", "</Wrong>")
    line = broken.count("\n", 0, broken.index("</Wrong>")) + 1
    with pytest.raises(TelegramError, match=f"line {line},"):
        read(broken.encode())


def with_more(xml):
    return XML.replace("</Body>", f"{xml}</Body>").encode()


def test_a_station_counts_towards_the_depth():
    # Report, Body, the city, the station and its children make five levels.
    assert read(with_more("<a>" * 95 + STRAY + "</a>" * 95)).telegram.type == "VXSE53"
    with pytest.raises(TelegramError, match="100 levels"):
        read(with_more("<a>" * 96 + STRAY + "</a>" * 96))


def test_a_place_counts_as_four_elements():
    with pytest.raises(TelegramError, match="1,000,000 elements"):
        read(with_more("<a/>" * 980_000 + STRAY * 3000))


def test_the_deepest_allowed_is_read():
    found = read(with_more("<a>" * 98 + "</a>" * 98)).telegram
    assert found == read(XML.encode()).telegram
