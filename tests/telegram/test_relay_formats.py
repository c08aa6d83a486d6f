"""Reading the relays' messages."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.telegram import Grade, Intensity, Skipped, TelegramError, read
from tests.harness.fuzz import with_odd_value
from tests.harness.play import HOOK, play
from tests.harness.relays import as_p2pquake, as_wolfx
from tests.harness.telegrams import KAGA, NOTO, WAJIMA, Event, encoded, hypocentre

E = Event()
EEW = {"regions": {NOTO: ("5-", "over"), KAGA: ("3", "4")}, "warned": [NOTO], "plum": [NOTO]}
REPORT = as_p2pquake(E.report({NOTO: "5+"}, {}, {"1720402": "5+", "1720100": "!5-"}))
TSUNAMI = as_p2pquake(E.tsunami({"360": ("52", "巨大"), "361": ("62", "1")}))
WARNING = as_p2pquake(E.eew(2, code="VXSE43", **EEW))
FORECAST = as_wolfx(E.eew(2, **EEW))


def telegram(message):
    return read(encoded(message)).telegram


def with_points(*points):
    return REPORT | {
        "points": [dict(zip(("pref", "addr", "scale"), p, strict=True)) for p in points]
    }


def test_codes_and_maxima_are_restored_from_stations():
    (line,) = play({"areas": ["輪島市", "金沢市"]}, REPORT)
    assert [(p["code"], p["intensity"], p["estimated"]) for p in line["places"]] == [
        (WAJIMA, "5+", False),
        ("1720100", "5-", True),
    ]


@pytest.mark.parametrize(
    ("station", "area"),
    [("輪島市新しい町", "輪島市"), ("輪島市新しい町", "石川県能登"), ("新市役所", "石川県")],
)
def test_an_unknown_station_counts_for_its_city_or_prefecture(station, area):
    (line,) = play({"areas": area, "min_intensity": "6-"}, with_points(("石川県", station, 55.0)))
    assert line["intensity"] == "6-"


@pytest.mark.parametrize("word", ["Unknown", "Checking", "Warning", "a new word", None])
def test_only_none_is_an_all_clear(word):
    def text(said):
        return play({}, REPORT | {"earthquake": REPORT["earthquake"] | {"domesticTsunami": said}})[
            0
        ]["text"]

    assert "津波の心配はありません" in text("None")
    assert "心配はありません" not in text(word)


def test_what_is_unknown_is_no_number():
    quake = telegram(as_p2pquake(E.located(hypocentre(None, None, None)))).earthquake
    assert [quake.magnitude, quake.depth_km, quake.latitude, quake.longitude] == [None] * 4
    quake = telegram(FORECAST | {"Magunitude": 0, "Depth": 0}).earthquake
    assert [quake.magnitude, quake.depth_km] == [None] * 2


def test_the_socket_and_the_history_give_one_event_id():
    listed = {"id": REPORT["_id"]} | {k: v for k, v in reversed(REPORT.items()) if k != "_id"}
    assert telegram(listed).event_ids == telegram(REPORT).event_ids


def test_a_tsunami():
    coasts = telegram(TSUNAMI).tsunami.forecasts
    assert [(c.code, c.grade, c.highest.metres, c.highest.note) for c in coasts] == [
        ("360", Grade.MAJOR, None, "巨大"),
        ("361", Grade.ADVISORY, 1, None),
    ]


@pytest.mark.parametrize("areas", [[], None, [{}], [TSUNAMI["areas"][0], "damaged"]])
def test_a_damaged_tsunami_message_is_no_lifting(areas):
    with pytest.raises(TelegramError, match="no lifting"):
        read(encoded(TSUNAMI | {"areas": areas}))


@pytest.mark.parametrize("message", [WARNING, FORECAST], ids=["P2PQuake", "Wolfx"])
def test_an_early_warning(message):
    found = telegram(message)
    noto, kaga = found.forecast.regions
    assert found.event_ids == (E.id,)
    assert found.serial == 2
    assert found.warning
    assert noto.plum
    assert noto.intensity.over
    assert found.forecast.intensity.value == Intensity.FIVE_LOWER
    assert kaga.intensity.lower == Intensity.THREE
    assert kaga.arrival_time.isoformat() == "2030-01-02T03:04:45+09:00"


def test_wolfx_arrival_times_cross_midnight():
    late = FORECAST | {"AnnouncedTime": "2030/01/01 23:59:58"}
    late["WarnArea"] = [FORECAST["WarnArea"][1] | {"Time": time} for time in ("000007", "//////")]
    arrivals = [region.arrival_time for region in telegram(late).forecast.regions]
    assert arrivals[0].isoformat() == "2030-01-02T00:00:07+09:00"
    assert arrivals[1] is None


def test_wolfx_placeholders_and_its_original_text_are_not_passed_on():
    level_method = FORECAST | {
        "Magunitude": 1,
        "Accuracy": {"Magnitude": "P波／S波レベル超え、または仮定震源要素"},
    }
    (line,) = play({}, level_method, to=HOOK | {"detail": True})
    assert line["earthquake"]["magnitude"] is None
    assert "coded telegram" not in str(line)


@pytest.mark.parametrize(
    "message", [{"code": 555, "id": "1"}, {"code": 9611.0, "_id": "1"}, {"type": "heartbeat"}]
)
def test_other_messages_are_skipped(message):
    assert isinstance(read(encoded(message)), Skipped)


@pytest.mark.parametrize("message", [REPORT | {"test": True}, FORECAST | {"isTraining": True}])
def test_drills(message):
    assert telegram(message).drill


@given(st.one_of(*map(with_odd_value, (REPORT, TSUNAMI, WARNING, FORECAST))))
def test_a_spoiled_message_is_refused_or_gets_through_the_pipeline(message):
    try:
        read(encoded(message))
    except TelegramError:
        return
    assert len(play({}, message, message)) <= 1


def test_an_hour_of_one_digit_is_read():
    message = as_p2pquake(Event().flash({NOTO: "4"}))
    message["issue"]["time"], message["earthquake"]["time"] = (
        "2016/04/16 1:27:05",
        "2016/4/16 1:25:00",
    )
    telegram = read(encoded(message)).telegram
    assert telegram.pressed_at.isoformat() == "2016-04-16T01:27:05+09:00"
    assert telegram.target_at.isoformat() == "2016-04-16T01:25:00+09:00"


@pytest.mark.parametrize(
    ("word", "is_correction"),
    [
        ("ScaleOnly", True),
        ("DestinationOnly", True),
        ("ScaleAndDestination", True),
        ("None", False),
        ("Unknown", False),
    ],
)
def test_a_correction_is_labelled(word, is_correction):
    message = as_p2pquake(Event().report({NOTO: "4"}, None, {"1720402": "4"}))
    message["issue"]["correct"] = word
    (line,) = play({}, message)
    assert ("訂正" in line["text"].partition("\n")[0]) == is_correction
