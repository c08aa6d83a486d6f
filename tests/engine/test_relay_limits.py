"""A relay erases nothing, never outranks JMA, and its reports join and part as JMA's would."""

from datetime import timedelta

import pytest

from tests.harness.play import DISCORD, LINE, SLACK, actions, play, posts
from tests.harness.relays import as_p2pquake as p2p
from tests.harness.relays import as_wolfx as wolfx
from tests.harness.telegrams import FIXED_START, KAGA, NOTO, WAJIMA, Event, hypocentre

E = Event()
FELT = {"min_intensity": 3}
WAJIMA_STATION, SUZU_STATION = "1720402", "1720500"
IWATE, FUKUSHIMA = "210", "250"


def report(value="4", event=E, at=180, **more):
    return event.report({NOTO: value}, {WAJIMA: value}, {WAJIMA_STATION: value}, at=at, **more)


def distant(event=E, at=1500, position=("-36.1", "-72.6"), detailed="チリ中部沿岸"):
    quake = hypocentre("8.6", position=position, name="南米西部")
    quake["hypocenter"] |= {"code": "946", "detailed": {"code": "1135", "name": detailed}}
    full = event.report({}, quake=quake, at=at, title="遠地地震に関する情報")
    copy = p2p(full)
    copy["earthquake"]["hypocenter"]["name"] = detailed
    return copy, full


def test_a_wild_serial_hides_neither_jmas_figures_nor_its_cancel():
    wild = wolfx(E.eew(99, {NOTO: "4"}, at=2))
    warning = E.eew(3, {NOTO: "6+"}, warned=[NOTO])
    lines = posts(FELT, wild, warning, E.cancel("VXSE45", 3, serial=3), wild, to=LINE)
    assert [(e["action"], e["intensity"], e["via"]) for e in lines] == [
        ("new", "4", "wolfx"),
        ("escalation", "6+", None),
        ("cancel", None, None),
    ]


def test_a_relays_later_time_does_not_keep_jmas_cancel_from_standing():
    ahead = wolfx(E.eew(99, {NOTO: "6+"}, at=40))
    assert actions(FELT, ahead, E.cancel("VXSE45", 5, serial=3), to=LINE) == ["new", "cancel"]


def test_an_earthquake_that_is_reported_again_after_its_cancel_is_news_once():
    cancelled = [E.flash({NOTO: "5+"}), E.cancel("VXSE51", 100)]
    reports = [p2p(report("6+", at=240, serial=2)), report("5+")]
    lines = posts(FELT, *cancelled, *reports, to=LINE)
    assert [(e["action"], e["intensity"]) for e in lines[2:]] == [("new", "6+")]
    # In one thread, it cannot overtake the cancel.
    assert {e["event_id"] for e in lines} == {E.id}


def test_a_flash_from_before_a_cancel_is_not_hidden_in_the_cancelled_earthquake():
    cancelled = [E.flash({NOTO: "5+"}), E.cancel("VXSE51", 100)]
    lines = posts(FELT, *cancelled, p2p(E.flash({"350": "4"}, at=95)), to=LINE)
    assert [(e["action"], e["intensity"]) for e in lines[2:]] == [("new", "4")]


@pytest.mark.parametrize("chat", [DISCORD, SLACK, LINE], ids=["edits", "major", "none"])
@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        (report("7"), report("3")),
        (report("7", quake=hypocentre(position=("36.1", "139.9"))), report("3")),
        (E.flash({KAGA: "7", NOTO: "3"}), E.flash({NOTO: "3"})),
    ],
    ids=["report", "report with a wrong epicentre", "flash with a wrong region"],
)
def test_a_relay_that_was_wrong_is_taken_back(chat, wrong, right):
    lines = posts(FELT, p2p(wrong), right, to=chat)
    assert [(e["intensity"], e.get("revision")) for e in lines] == [("7", False), ("3", True)]


def test_a_giant_magnitude_is_posted_and_outlasts_the_relays_next_copy():
    first, second = (
        report(value, at=at, serial=serial, quake=hypocentre("giant"))
        for serial, (value, at) in enumerate([("6-", 180), ("6+", 400)], 1)
    )
    lines = posts(FELT, p2p(first), first, p2p(second), second, to=SLACK)
    assert [(e["action"], e["earthquake"]["giant"]) for e in lines] == [
        ("new", False),
        ("update", True),
        ("escalation", True),
    ]


@pytest.mark.parametrize("known", [p2p(report()), E.located()], ids=["relayed", "a VXSE52"])
def test_a_copy_without_a_magnitude_leaves_the_known_one(known):
    blank = p2p(report(at=300, quake=hypocentre(None)))
    assert play({}, known, blank)[-1]["earthquake"]["magnitude"] == 6.5


@pytest.mark.parametrize("told_by", [E.flash({NOTO: "6-"}), report("6-")], ids=["flash", "report"])
def test_a_city_that_a_copy_leaves_out_has_not_fallen(told_by):
    elsewhere = E.report({NOTO: "6-"}, {}, {SUZU_STATION: "6-"}, at=300, serial=2)
    lines = play({"areas": "輪島市"}, told_by, p2p(elsewhere), elsewhere)
    assert [(e["intensity"], e.get("revision")) for e in lines[1:]] == [("6-", False), (None, True)]


def test_a_watched_tsunami_forecast_outlasts_a_copy_that_cannot_list_it():
    first = E.tsunami({IWATE: "62", FUKUSHIMA: "71"})
    second = E.tsunami({IWATE: "51", FUKUSHIMA: "71"}, at=900)
    rule = {"areas": "福島県", "min_tsunami": "forecast"}
    lines = play(rule, p2p(first), first, p2p(second), second)
    assert {line["tsunami"]["grade"] for line in lines} == {"forecast"}


@pytest.mark.parametrize(("language", "expected"), [("en", 2), ("ja", 1)])
def test_jmas_copy_is_a_major_update_where_it_changes_the_first_line(language, expected):
    lines = posts({"min_magnitude": 7}, *distant(), to=SLACK, language=language)
    assert len(lines) == expected
    assert ("チリ" in lines[-1]["text"]) == (language == "ja")


def test_a_town_that_sent_nothing_is_named():
    copy = p2p(E.report({NOTO: "6+"}, {}, {SUZU_STATION: "6+", WAJIMA_STATION: "!5-"}))
    assert play({}, copy)[0]["unreported_cities"] == ["輪島市"]


def test_a_region_stays_warned_though_wolfx_stops_listing_it():
    both = E.eew(4, {NOTO: "5-", KAGA: "4"}, warned=[NOTO, KAGA])
    later = [E.eew(n, {NOTO: "4"}, warned=[NOTO], quake=hypocentre(f"5.{n}")) for n in (5, 6, 7)]
    lines = play({"areas": KAGA, "warning": True}, *map(wolfx, [both, *later]))
    assert [line["warning"] for line in lines] == [True] * 4


def test_wolfxs_public_warning_has_serials_of_its_own():
    public = wolfx(E.eew(1, {NOTO: "6-"}, warned=[NOTO], at=4))
    public["CodeType"] = "一般向け緊急地震速報"
    (line,) = play({"min_intensity": "5-"}, wolfx(E.eew(4, {}, top="3")), public)
    assert (line["telegram"], line["warning"], line["intensity"]) == ("VXSE43", True, "6-")


@pytest.mark.parametrize("status", ["参考/テスト", "訓練取消", "unheard of"])
def test_only_wolfxs_ordinary_status_is_real(status):
    report = wolfx(E.eew(1, {NOTO: "6-"})) | {"Issue": {"Status": status}}
    assert actions(FELT, report) == []
    assert play(FELT | {"drills": True}, report)[0]["drill"]


def test_flashes_that_share_no_region_are_two_earthquakes():
    kushiro, oshima = E.flash({"161": "4"}), Event("20300102030440").flash({"106": "4"}, at=120)
    copies = [p2p(kushiro), p2p(oshima)]
    assert actions(FELT, *copies, kushiro, oshima, to=LINE) == ["new", "new"]
    assert {e["intensity"] for e in play({"areas": "釧路市"}, *copies, kushiro, oshima)} == {"4"}


A_MINUTE_LATER = Event(start=FIXED_START + timedelta(minutes=1))


@pytest.mark.parametrize(
    "copies",
    [
        [p2p(report()), p2p(report(at=800, quake=hypocentre("5.9")))],
        [p2p(report("2")), p2p(report("2", at=800, quake=hypocentre("5.9")))],
        [p2p(E.flash({NOTO: "4"})), p2p(report(event=A_MINUTE_LATER))],
        [p2p(A_MINUTE_LATER.flash({NOTO: "4"})), p2p(report())],
        [distant()[0], distant(at=3000, position=("-33.0", "-70.1"), detailed="チリ中部")[0]],
    ],
    ids=[
        "magnitude",
        "magnitude of a weak one",
        "a minute on",
        "a minute back",
        "distant epicentre",
    ],
)
def test_a_revised_report_is_the_same_earthquake(copies):
    assert actions({}, *copies, to=LINE) == ["new"]
