"""The short cut for plain stations changes nothing but the time."""

import re

import pytest

from bot.telegram import TelegramError, jma_xml, read
from bot.telegram.xml_stations import lift_stations
from tests.support.telegrams import NOTO, Event
from tests.support.xml import as_xml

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
    monkeypatch.setattr(jma_xml, "lift_stations", lambda xml: (xml, {}))
    assert found == read(FORMS[form].encode()).telegram
    assert [station.code for station in found.observation.stations] == list(STATIONS)


def test_an_error_names_its_line():
    broken = FORMS["indented"].replace("</Body>", "</Wrong>")
    line = broken.count("\n", 0, broken.index("</Wrong>")) + 1
    with pytest.raises(TelegramError, match=f"line {line},"):
        read(broken.encode())
