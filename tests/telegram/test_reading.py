"""Each special form, and the same result from every format."""

import gzip
import json
import re
from datetime import datetime

import pytest

from bot.telegram import Grade, Intensity, NankaiKind, Skipped, TelegramError, read, read_all
from bot.telegram.model import Range
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, Event, encoded, frame, hypocentre
from tests.harness.xml import as_xml

EVENT = Event()
COMMENTS = {"forecast": {"text": "津波の心配はありません。", "codes": ["0215"]}, "free": "自由文"}
REPORT = EVENT.report({NOTO: "5-"}, {KANAZAWA: "4"}, {"1720130": "!5-"}, comments=COMMENTS)
SAMPLES = {
    "eew": EVENT.eew(
        2, {NOTO: ("6-", "over"), KAGA: "4"}, warned=[NOTO], plum=[NOTO], classes={KAGA: "2"}
    ),
    "final": EVENT.eew(9, {}, final=True, code="VXSE44"),
    "cancel": EVENT.cancel("VXSE43", 9, serial=2),
    "flash": EVENT.flash({NOTO: "3"}),
    "report": REPORT,
    "giant": EVENT.located(hypocentre("giant", depth="0")),
    "unknown": EVENT.located(hypocentre(None, depth=None, position=None)),
    "long period": EVENT.long_period({NOTO: "3"}),
    "realtime": EVENT.realtime(
        1, {"17205A0": {"int": "不明"}, "1720500": {"int": "0", "k": "-0.3"}}
    ),
    "tsunami": EVENT.tsunami(
        {"360": ("52", "巨大"), "361": ("62", "1")}, observed={"360": {"value": "1.2"}}
    ),
    "nankai": EVENT.nankai("120"),
    "notice": EVENT.notice(),
}


def telegram(given):
    return read(encoded(given)).telegram


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_gives_the_same_telegram(name):
    sample, xml = SAMPLES[name], as_xml(SAMPLES[name])
    packed = [frame(body, compression=c) for body in (sample, xml) for c in ("gzip", "zip", None)]
    assert all(telegram(each) == telegram(sample) for each in (xml, *packed))
    assert telegram(sample).problems == telegram(xml).problems == ()


def test_a_forecast():
    found = telegram(SAMPLES["eew"])
    noto, kaga = found.forecast.regions
    assert found.type == "VXSE45"
    assert found.serial == 2
    assert found.warning is True
    assert noto.intensity == Range(Intensity.SIX_LOWER, None, over=True)
    assert noto.warning is True
    assert noto.plum is True
    assert kaga.warning is False
    assert kaga.plum is False
    assert noto.intensity.value == Intensity.SIX_LOWER
    assert kaga.long_period.value == 2


def test_special_values():
    giant, unknown = (telegram(SAMPLES[name]).earthquake for name in ("giant", "unknown"))
    assert giant.giant is True
    assert giant.magnitude is None
    assert giant.depth_condition == "very_shallow"
    assert unknown.giant is False
    assert unknown.magnitude is None
    assert unknown.latitude is None
    assert unknown.depth_km is None
    (station,) = telegram(REPORT).observation.stations
    assert station.intensity is None
    assert station.unreported is True
    lettered, negative = telegram(SAMPLES["realtime"]).observation.stations
    assert lettered.code == "17205A0"
    assert lettered.intensity is None
    assert lettered.k is None
    assert negative.k == -0.3
    major, advisory = telegram(SAMPLES["tsunami"]).tsunami.forecasts
    assert major.grade == Grade.MAJOR
    assert major.highest.note == "巨大"
    assert advisory.highest.metres == 1


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("+36.0+140.0+0/", (36, 140, 0, "very_shallow")),
        ("+36.0+140.0/", (36, 140, None, None)),
        ("-36.1-072.6-700000/", (-36.1, -72.6, 700, "very_deep")),
        ("+3447.1+13829.9-23000/", (34.785, 138.4983, 23, None)),
        ("", (None, None, None, None)),
        ("+99.0+140.0-10000/", (None, None, 10, None)),
    ],
)
def test_coordinates(written, expected):
    xml = as_xml(EVENT.located()).replace(b"+37.5+137.2-10000/", written.encode())
    quake = telegram(xml).earthquake
    assert (quake.latitude, quake.longitude, quake.depth_km, quake.depth_condition) == expected


@pytest.mark.parametrize(
    ("code", "kind", "expected"),
    [
        ("VYSE50", "112", ("VYSE50", NankaiKind.UNDER_ANALYSIS)),
        ("VYSE51", "219", ("VYSE51", NankaiKind.EXTRA_COMMENTARY)),
        ("VYSE52", "200", ("VYSE52", NankaiKind.REGULAR_COMMENTARY)),
        ("VYSE51", "999", ("VYSE51", None)),
        ("VYSE60", None, ("VYSE60", NankaiKind.SUBSEQUENT_EARTHQUAKE)),
    ],
)
def test_nankai_kinds(code, kind, expected):
    found = telegram(EVENT.nankai(kind, code=code))
    assert (found.type, found.nankai_kind) == expected


def _declared(encoding):
    return as_xml(REPORT).decode().replace("UTF-8", encoding).encode(encoding)


def _with_numbers(text):
    return re.sub(r'"(\d+(?:\.\d+)?)"', lambda match: str(json.loads(match[1].lstrip("0"))), text)


FORMS = {
    "BOM": b"\xef\xbb\xbf" + as_xml(REPORT),
    "blank lines": b"\r\n\n  " + as_xml(REPORT),
    "JSON with BOM and blank lines": b"\xef\xbb\xbf\n\n" + encoded(REPORT),
    "UTF-16": _declared("UTF-16"),
    "UTF-16 without a mark": as_xml(REPORT).decode().encode("utf-16-be"),
    "JSON in UTF-16": encoded(REPORT).decode().encode("utf-16"),
    "Shift_JIS": _declared("Shift_JIS"),
    "EUC-JP": _declared("EUC-JP"),
    "ISO-2022-JP": _declared("ISO-2022-JP"),
    "pretty XML": re.sub(rb">(?=[^\n]*</)", b">\r\n\t", as_xml(REPORT)),
    "pretty JSON": json.dumps(REPORT, indent=2).encode(),
    "other prefixes": as_xml(REPORT).replace(b"eb:", b"x:").replace(b":eb", b":x"),
    "gzip": gzip.compress(as_xml(REPORT)),
    "numbers": _with_numbers(encoded(REPORT).decode()).encode(),
    "nulls": encoded(REPORT | {"body": REPORT["body"] | {"text": None, "zones": None}}),
    "unknown tags": as_xml(REPORT).replace(b"<Earthquake>", b"<Earthquake><New><A>1</A></New>"),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_ways_of_saving_a_telegram(form):
    assert telegram(FORMS[form]) == telegram(REPORT)


def test_an_older_schema():
    current = encoded(SAMPLES["eew"])
    assert telegram(current.replace(b"MaxLgInt", b"MaxLpgmInt")) == telegram(current)


def test_an_unreadable_value_becomes_unknown_and_is_noted():
    broken = EVENT.report({NOTO: "5-", KAGA: "強い"}, quake=hypocentre("big"), pressDateTime="soon")
    for found in (telegram(broken), telegram(as_xml(broken))):
        assert [region.intensity for region in found.observation.regions] == [
            Intensity.FIVE_LOWER,
            None,
        ]
        assert found.earthquake.magnitude is None
        assert found.pressed_at == datetime.fromisoformat(broken["reportDateTime"])
        assert len(found.problems) == 3


def test_what_is_skipped():
    assert isinstance(read(as_xml(REPORT | {"type": "気象警報・注意報"})), Skipped)
    assert isinstance(read(b'{"type": "ping", "pingId": "1"}'), Skipped)
    assert isinstance(read(encoded(frame(b"WEPA60 RJTD") | {"format": "a/n"})), Skipped)


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b" \n", "empty"),
        (b"<!DOCTYPE html><html><body>502</body></html>", "HTML page"),
        (b"<html>\n<head><title>Bad Gateway", "HTML page"),
        (as_xml(REPORT)[:-9], "cut off"),
        (as_xml(REPORT)[:121], "cut off"),
        (encoded(REPORT)[:-9], "cut off"),
        (gzip.compress(as_xml(REPORT))[:-30], "cut off"),
        (b"<Report><a></b></Report>", "malformed"),
        (b'<?xml version="1.0"?><!-- x --><!DOCTYPE r [<!ENTITY a "b">]><Report/>', "DTD"),
        (
            b"\xef\xbb\xbf" + '<!DOCTYPE r [<!ENTITY a "b">]><r/>'.encode("utf-16-le"),
            "mixes UTF-16",
        ),
        (b"<a>" * 101, "100 levels"),
        (b"<a>" * 101 + b"</a>" * 101, "100 levels"),
        (b"<a>" * 100 + b"</a>" * 100, "no JMA Report"),
        (b"[" * 101 + b"]" * 101, "100 levels"),
        (b"[" * 5000, "100 levels"),
        (b"<a>" + b"<b/>" * 1_100_000, "1,000,000 elements"),
        (b"<" * (2**24 + 1), "16 MB"),
        (encoded(frame(b"<" * (2**24 + 1), compression="zip")), "16 MB"),
        (b'{"error": "Not found"}', "no dmdata telegram"),
        (b'{"code": "551", "id": "a"}', "a number in `code`"),
        (encoded(REPORT | {"eventId": None}), "no event id"),
        (encoded(REPORT | {"body": None}), "no body"),
        (encoded(frame(REPORT) | {"body": "a"}), "base64"),
        (b"<feed/>", "Atom feed"),
        (b"hello", "neither XML nor JSON"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_its_cause(raw, cause):
    with pytest.raises(TelegramError, match=cause):
        read(raw)


def test_a_broken_item_disturbs_no_other():
    good = encoded(REPORT)
    for raw, where in (
        (b"\n".join([good, good[:50], good]), "line 2"),
        (b"[%b, 7, %b]" % (good, good), "item 2"),
    ):
        first, broken, last = read_all(raw)
        assert first.telegram == last.telegram == telegram(REPORT)
        assert str(broken).startswith(where)
