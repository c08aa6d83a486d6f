"""What a sequence of telegrams makes of one destination."""

import pytest

from bot.engine import Freshness, advance
from bot.telegram import Kind, read
from tests.harness.play import HOOK, actions, play, setup_of
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, OSAKA, Event, encoded, hypocentre

E = Event()
FELT = {"min_intensity": 3}
LOUD = {"when": FELT, "mention": "here"}


def test_a_cancel_with_the_last_serial_is_delivered_once():
    warning, cancel = E.eew(3, {NOTO: "5-"}), E.cancel("VXSE45", 3, serial=3)
    lines = play({"areas": "石川県", "min_intensity": 4}, warning, cancel, cancel, warning)
    assert [(line["action"], line["intensity"]) for line in lines] == [
        ("new", "5-"),
        ("cancel", None),
    ]


def test_a_cancel_that_overtakes_its_warning_leaves_nothing_to_say():
    assert actions(FELT, E.cancel("VXSE45", 4, serial=3), E.eew(3, {NOTO: "5-"})) == []


def test_after_a_cancel_a_rule_must_match_anew():
    start = [E.eew(1, {NOTO: "4"}), E.cancel("VXSE45", 2, serial=1)]
    assert actions({"min_intensity": 4}, *start, E.eew(3, {NOTO: "3"}), E.eew(4, {NOTO: "4"})) == [
        "new",
        "cancel",
        "new",
    ]


def test_serials_that_say_the_same_are_one_message_and_the_final_is_an_update():
    final = E.eew(4, {NOTO: "4"}, final=True)
    assert actions(FELT, *(E.eew(n, {NOTO: "4"}) for n in (1, 2, 3)), final, final) == [
        "new",
        "update",
    ]


def test_a_forecast_escalates_on_each_strong_high_and_each_newly_warned_region():
    series = [
        {NOTO: "3"},
        {NOTO: "4"},
        {NOTO: "5-"},
        {NOTO: "4"},
        {NOTO: "5-"},
        {NOTO: "5-", KAGA: "5-"},
    ]
    telegrams = [E.eew(n, regions) for n, regions in enumerate(series, 1)]
    telegrams += [E.eew(7, series[-1], warned=[KAGA]), E.eew(8, series[-1], classes={NOTO: "3"})]
    expected = "new update escalation update update update escalation escalation"
    assert actions({"areas": [NOTO, KAGA]}, *telegrams) == expected.split()


def test_an_observation_escalates_in_any_one_listed_area():
    flashes = [E.flash({NOTO: "6-", KAGA: "4"}), E.flash({NOTO: "6-", KAGA: "5-"}, at=100)]
    assert actions({"areas": [NOTO, KAGA]}, *flashes) == ["new", "escalation"]
    assert actions({"areas": "石川県"}, *flashes) == ["new", "update"]
    assert actions({"areas": [NOTO, KAGA], "min_intensity": "6-"}, *flashes) == ["new", "update"]


def test_a_rule_with_a_mention_escalates_when_it_first_matches():
    rules = [FELT, {"when": {"min_magnitude": 6}, "mention": "here"}]
    lines = play(rules, E.flash({NOTO: "3"}), E.located())
    assert [(line["action"], line["mention"]) for line in lines] == [
        ("new", []),
        ("escalation", ["here"]),
    ]


def test_a_mention_is_not_repeated_within_30_seconds_except_for_the_first_warning():
    lines = play(
        LOUD,
        E.eew(1, {NOTO: "4"}),
        E.eew(2, {NOTO: "5-"}),
        E.eew(3, {NOTO: "5-"}, warned=[NOTO]),
        E.eew(4, {NOTO: "5+"}, warned=[NOTO], at=32),
        E.eew(5, {NOTO: "6-"}, warned=[NOTO], at=33),
    )
    assert [bool(line["mention"]) for line in lines] == [True, False, True, False, True]


def test_the_early_warning_types_share_a_thread():
    lines = play(
        FELT,
        E.eew(1, {NOTO: "4"}, classes={NOTO: "2"}),
        E.eew(1, {NOTO: "3"}, code="VXSE44"),
        E.eew(2, {NOTO: "5-"}, code="VXSE44"),
        E.eew(1, {NOTO: "5-"}, code="VXSE43", warned=[NOTO], at=3),
    )
    assert [
        (line["intensity"], line["long_period"], line["earthquake"]["magnitude"]) for line in lines
    ] == [
        ("4", 2, 6.5),
        ("5-", 2, 6.5),
        ("5-", None, None),
    ]


def test_an_absent_value_erases_nothing_and_no_type_hides_another():
    lines = play(FELT, E.flash({NOTO: "3"}), E.located(), E.report({NOTO: "4"}))
    assert [(line["intensity"], line["earthquake"]["magnitude"]) for line in lines] == [
        ("3", None),
        ("3", 6.5),
        ("4", 6.5),
    ]


def test_a_flash_after_the_report_raises_regions_and_lowers_none():
    telegrams = [
        E.report({KAGA: "3", NOTO: "4"}, {KANAZAWA: "3"}),
        E.flash({KAGA: "4", NOTO: "3"}, at=200),
    ]
    last = play({"areas": [NOTO, KAGA, "金沢市"]}, *telegrams)[-1]
    assert {place["code"]: place["intensity"] for place in last["places"]} == {
        NOTO: "4",
        KAGA: "4",
        KANAZAWA: "4",
    }


def test_reports_join_by_id_and_never_by_time():
    assert actions(FELT, E.flash({NOTO: "4"}), Event("other").flash({NOTO: "4"})) == ["new", "new"]


def test_a_revised_hypocentre_starts_nothing():
    revised = E.located(hypocentre("7.1"), at=7200, code="VXSE61")
    assert actions({"min_magnitude": 7}, E.report({NOTO: "4"}), revised) == []


def test_a_correction_or_the_cancel_of_a_part_can_downgrade():
    corrected = E.report({NOTO: "2"}, at=400, serial=2, infoType="訂正")
    assert actions(FELT, E.report({NOTO: "4"}), corrected) == ["new", "downgrade"]
    assert actions(FELT, E.report({NOTO: "4"}), corrected | {"infoType": "発表"}) == [
        "new",
        "update",
    ]
    parts = [E.flash({NOTO: "4"}), E.located(), E.cancel("VXSE51", 130), E.cancel("VXSE52", 140)]
    assert actions(FELT, *parts) == ["new", "update", "downgrade", "cancel"]


def test_a_downgrade_is_not_followed_by_a_false_escalation():
    reports = [
        E.report({NOTO: "6-"}, quake=hypocentre(size), at=at, infoType=info)
        for size, at, info in (("7.2", 180, "発表"), ("6.0", 200, "訂正"), ("6.0", 300, "発表"))
    ]
    assert actions({"min_magnitude": 7}, *reports) == ["new", "downgrade", "update"]


@pytest.mark.parametrize(
    ("when", "between", "told"),
    [
        ({"warning": True}, [], True),
        ({"warning": True, "kinds": "eew"}, [], False),
        ({"warning": True}, [E.cancel("VXSE45", 9, serial=1)], False),
    ],
)
def test_who_was_alarmed_hears_how_it_ended(when, between, told):
    rule = {"when": when | {"areas": "石川県"}, "mention": "here"}
    lines = play(rule, E.eew(1, {NOTO: "5-"}, warned=[NOTO]), *between, E.report({OSAKA: "1"}))
    outcome = [
        (line["mention"], "石川県：震度1以上の観測なし" in line["text"])
        for line in lines
        if line["kind"] == "earthquake"
    ]
    assert outcome == [([], True)] * told


@pytest.mark.parametrize(
    ("updates", "causes"),
    [("all", "51 51 52 52 53 62 61"), ("major", "51 52 53 62 61"), ("none", "51")],
)
def test_updates(updates, causes):
    lines = play(
        FELT,
        E.flash({NOTO: "3"}),
        E.flash({NOTO: "4"}, at=100),
        E.located(),
        E.located(hypocentre("6.6"), at=130),
        E.report({NOTO: "4"}),
        E.long_period({NOTO: "1"}),
        E.located(at=7200, code="VXSE61"),
        to=HOOK | {"updates": updates},
    )
    assert [line["telegram"][-2:] for line in lines] == causes.split()


def test_a_tsunami_from_advisory_to_lifting():
    steps = [
        ("62", "1"),
        ("62", "1"),
        ("52", "巨大"),
        ("52", "5"),
        ("52", "10"),
        ("51", "3"),
        "72",
        ("62", "1"),
    ]
    telegrams = [E.tsunami({"360": step, "210": "52"}, at=n) for n, step in enumerate(steps)]
    lines = play(
        {"when": {"areas": "輪島市"}, "mention": "here"}, *telegrams, E.cancel("VTSE41", 9)
    )
    expected = "new update escalation update escalation downgrade downgrade escalation cancel"
    assert [line["action"] for line in lines] == expected.split()
    assert [n for n, line in enumerate(lines) if line["mention"]] == [0, 2, 4, 7]
    assert lines[5]["text"].startswith("【切り替え】石川県能登 大津波警報→警報｜避難を続けて")
    assert lines[6]["text"].startswith("【解除】")
    assert "ほかの沿岸では" in lines[6]["text"]


def test_tsunami_threads_join_on_any_shared_id():
    first, second, both = Event("1"), Event("2"), Event("2 1")
    lines = play(
        {"kinds": "tsunami"},
        first.tsunami({"360": "62"}),
        second.tsunami({"210": "62"}, at=200),
        both.tsunami({"360": "60", "210": "60"}, at=900),
        second.tsunami({"210": "62"}, at=200),
    )
    assert [line["action"] for line in lines] == ["new", "new", "downgrade"]


def test_each_nankai_serial_is_a_thread_and_a_cancel_finds_its_own():
    first, second = (E.nankai("210", code="VYSE51", serial=n, at=n) for n in (1, 2))
    cancels = [E.cancel("VYSE51", 5, serial=1), E.cancel("VYSE51", 6)]
    assert actions({}, first, second, *cancels, *cancels) == ["new", "new", "cancel", "cancel"]


def test_a_drill_keeps_its_own_thread_and_pings_nobody():
    when = {"drills": True, "kinds": "earthquake"}
    rule = {"when": when, "mention": "everyone", "text": "地震です"}
    drill, real = play(rule, Event(status="訓練").flash({NOTO: "7"}), E.flash({NOTO: "3"}))
    assert drill["text"] == "【訓練】地震です"
    assert drill["mention"] == []
    assert drill["drill"] is True
    assert real["action"] == "new"
    assert real["intensity"] == "3"
    assert real["mention"] == ["everyone"]


def test_a_backlog_is_announced_once_in_its_final_state():
    (line,) = play(FELT, [E.report({NOTO: "5-"}), E.flash({NOTO: "4"}), E.located()])
    assert line["action"] == "new"
    assert line["telegram"] == "VXSE53"
    assert line["intensity"] == "5-"
    assert actions(FELT, [E.eew(1, {NOTO: "6-"}), E.cancel("VXSE45", 2, serial=1)]) == []


def test_an_old_telegram_edits_and_cancels_but_alarms_nobody():
    rules, threads = setup_of(FELT).rules, []

    def step(given, old):
        telegram = read(encoded(given)).telegram
        later = telegram.pressed_at.replace(year=2031)
        (found,) = advance(threads, [telegram], rules, Freshness({Kind.EEW: later} if old else {}))
        threads[:] = [found.thread]
        return [decision.action for decision in found.decisions]

    assert step(E.eew(1, {NOTO: "4"}), old=True) == []
    assert step(E.eew(2, {NOTO: "4"}), old=False) == ["new"]
    assert step(E.eew(3, {NOTO: "6-"}), old=True) == ["update"]
    assert step(E.eew(4, {NOTO: "6-"}), old=False) == ["escalation"]
    assert step(E.cancel("VXSE45", 5, serial=4), old=True) == ["cancel"]
