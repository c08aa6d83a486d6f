"""The short cut for plain stations changes nothing but the time."""

import re

import pytest

from bot.telegram import TelegramError, read
from bot.telegram.formats.jma_xml import reader
from bot.telegram.formats.jma_xml.stations import lift_stations
from tests.harness.telegrams import NOTO, Event
from tests.harness.xml import as_xml

STATIONS = {"1720100": "4", "1720130": "!5-", "1720500": "6+", "1720520": "1"}
XML = as_xml(Event().report({NOTO: "6+"}, {}, STATIONS)).decode()
STRAY = "<IntensityStation><Name>幻</Name><Code>1</Code><Int>7</Int></IntensityStation>"
FORMS = {
    "as JMA writes it": XML,
    "indented": re.sub(r"(?<=>)(?=<)", "\r\n\t", XML),
    "a station in a comment": XML.replace("<Observation>", f"<Observation><!--{STRAY}-->"),
    "a station under an unknown tag": XML.replace("<Earthquake>", f"<Earthquake><A>{STRAY}</A>"),
    "a station in free text": XML.replace("</Body>", f"<Text><![CDATA[{STRAY}]]></Text></Body>"),
}


def test_only_plain_stations_are_lifted():
    assert [each.code for each in lift_stations(XML)[1].values()] == [
        "1720100",
        "1720500",
        "1720520",
    ]


@pytest.mark.parametrize("form", FORMS)
def test_the_telegram_is_the_same(form, monkeypatch):
    found = read(FORMS[form].encode()).telegram
    monkeypatch.setattr(reader, "lift_stations", lambda xml: (xml, {}))
    assert found == read(FORMS[form].encode()).telegram
    assert [station.code for station in found.observation.stations] == list(STATIONS)


def test_an_error_names_its_line():
    broken = FORMS["indented"].replace("</Body>", "</Wrong>")
    line = broken.count("\n", 0, broken.index("</Wrong>")) + 1
    with pytest.raises(TelegramError, match=f"line {line},"):
        read(broken.encode())


def with_more(xml):
    return XML.replace("</Body>", f"{xml}</Body>").encode()


def test_a_lifted_station_counts_towards_the_depth():
    # Report, Body, the station and its children make four levels.
    assert read(with_more("<a>" * 96 + STRAY + "</a>" * 96)).telegram.type == "VXSE53"
    with pytest.raises(TelegramError, match="100 levels"):
        read(with_more("<a>" * 97 + STRAY + "</a>" * 97))


def test_a_lifted_station_counts_as_four_elements():
    with pytest.raises(TelegramError, match="1,000,000 elements"):
        read(with_more("<a/>" * 980_000 + STRAY * 6000))


def test_the_deepest_allowed_is_read_beside_lifted_stations():
    found = read(with_more("<a>" * 98 + "</a>" * 98)).telegram
    assert found == read(XML.encode()).telegram
