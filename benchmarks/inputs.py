"""Real telegrams where the corpus lies beside the checkout, and made-up ones of their size."""

import itertools
import random
import re
from functools import cache
from pathlib import Path

from bot.areas import japan
from tests.harness.telegrams import Event
from tests.harness.xml import as_xml

CORPUS = Path(__file__).parents[2] / "shared" / "corpus"
REAL = CORPUS.is_dir()
_NOTO_STATIONS, _NOTO_CITIES = 2829, 1100
_numbers = itertools.count(1)


@cache
def early_warning():
    if REAL:
        return (CORPUS / "bungo-2024" / "77_01_12_240613_VXSE45.xml").read_bytes()
    regions = dict.fromkeys(list(japan().regions)[-38:], "5-")
    return as_xml(Event().eew(12, regions, warned=regions))


@cache
def first_serial():
    """The one that is in the greatest hurry. It lists no regions yet."""
    if REAL:
        return (CORPUS / "bungo-2024" / "77_01_01_240613_VXSE45.xml").read_bytes()
    return as_xml(Event().eew(1, {}))


@cache
def large_report():
    if REAL:
        return (CORPUS / "noto-2024" / "VXSE53_noto_20240101161010.xml").read_bytes()
    report = Event().nationwide()
    observed = report["body"]["intensity"]
    del observed["stations"][_NOTO_STATIONS:], observed["cities"][_NOTO_CITIES:]
    return as_xml(report)


def as_new_event(raw, serial=None, event=None):
    raw = re.sub(rb"<EventID>\d+", b"<EventID>%d" % (event or next(_numbers)), raw, count=1)
    return re.sub(rb"<Serial>\d+", b"<Serial>%d" % serial, raw, count=1) if serial else raw


def series(count):
    """Events of thirty serials, each of which changes the magnitude."""
    for number in range(count):
        if number % 30 == 0:
            event = next(_numbers)
        raw = as_new_event(early_warning(), number % 30 + 1, event)
        yield re.sub(
            rb"(Magnitude [^>]*>)[\d.]+", rb"\g<1>%.1f" % (6 + number % 10 / 10), raw, count=1
        )


def multiplied(raw, times):
    """The same report with every station listed that many times."""
    return re.sub(
        rb"<IntensityStation>.*?</IntensityStation>", lambda m: m[0] * times, raw, flags=re.S
    )


def area_rules(count, destinations):
    """Each watches one prefecture, region, city or station, from intensity 3, 4, 5- or 5+."""
    dice = random.Random(count)
    places = [place for place in japan().by_key.values() if place.level != "coast"]
    return [
        {
            "when": {
                "areas": {(place := dice.choice(places)).level.value: place.code},
                "min_intensity": dice.choice(["3", "4", "5-", "5+"]),
            },
            "to": dice.choice(destinations),
        }
        for _ in range(count)
    ]
