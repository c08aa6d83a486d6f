"""A relay's copies beside the full telegrams."""

import random
from datetime import timedelta

import pytest

from tests.harness.merging import counted, dense_swarm, merge, messages, setup_with
from tests.harness.play import DISCORD, SLACK, actions, play
from tests.harness.relays import as_p2pquake as p2p
from tests.harness.relays import as_wolfx as wolfx
from tests.harness.telegrams import FIXED_START, KAGA, NOTO, OSAKA, WAJIMA, Event, hypocentre

E, OTHER = Event(), Event("20300102030440", FIXED_START + timedelta(seconds=35))
FELT = {"min_intensity": 3}
WAJIMA_STATION, OSAKA_STATION = "1720402", "2712800"
FLASH = E.flash({NOTO: "4"})


def report(event=E, value="4", at=180, quake=None, **more):
    stations = {WAJIMA_STATION: value}
    return event.report({NOTO: value}, {WAJIMA: value}, stations, at=at, quake=quake, **more)


def told(lines):
    return [(line["action"], line["via"]) for line in lines]


def test_the_full_copy_adds_its_detail_by_an_edit_and_its_cancel_follows():
    lines = play(FELT, p2p(report()), report(), E.cancel("VXSE53", 300, serial=1), to=DISCORD)
    assert told(lines) == [("new", "p2pquake"), ("update", None), ("cancel", None)]
    assert len({line["event_id"] for line in lines}) == 1
    assert [line["event_ids"] for line in lines] == [[], [E.id], [E.id]]


def test_where_nothing_can_be_edited_the_full_copy_is_no_second_message():
    assert actions(FELT, p2p(report()), report(), to=SLACK) == ["new"]


def test_a_copy_that_comes_after_the_full_telegram_changes_nothing():
    later = E.flash({NOTO: "4", KAGA: "3"}, at=120)
    assert actions(FELT, FLASH, later, p2p(FLASH), p2p(later)) == ["new", "update"]


def test_a_cancel_that_overtakes_the_full_copy_still_arrives():
    found = actions(FELT, p2p(FLASH), E.cancel("VXSE51", 100), FLASH)
    assert found == ["new", "cancel"]


def test_a_rule_that_only_the_full_copy_meets_matches_then():
    giant = report(quake=hypocentre("giant"))
    assert told(play({"min_magnitude": 8}, p2p(giant), giant)) == [("new", None)]


def test_a_full_report_joins_a_flash_that_only_the_relay_brought():
    assert actions(FELT, p2p(FLASH), report()) == ["new", "update"]


@pytest.mark.parametrize(
    "second",
    [
        OTHER.flash({OSAKA: "4"}, at=55),
        report(OTHER, "3"),
        report(OTHER, quake=hypocentre(position=("37.2", "136.7"))),
        report(OTHER, quake=hypocentre("5.1", depth="30")),
        OTHER.report(
            {OSAKA: "4"},
            {},
            {OSAKA_STATION: "4"},
            quake=hypocentre(name="大阪府北部", position=("34.8", "135.6")),
        ),
    ],
    ids=[
        "a flash elsewhere",
        "weaker",
        "another position",
        "another magnitude and depth",
        "another epicentre",
    ],
)
def test_two_earthquakes_of_one_minute_stay_two(second):
    first = [FLASH, report()]
    relayed = [*map(p2p, first), p2p(second)]
    assert actions(FELT, *relayed, to=SLACK).count("new") == 2
    assert actions(FELT, *relayed, *first, second, to=SLACK).count("new") == 2


@pytest.mark.parametrize("order", [1, -1], ids=["in order", "the later one first"])
def test_a_wrong_guess_is_undone_when_the_full_copies_come(order):
    both = [FLASH, OTHER.flash({NOTO: "4", KAGA: "4"})]
    setup = setup_with({"areas": NOTO}, {"areas": KAGA})
    found = messages(setup, [*map(p2p, both), *both[::order], OTHER.cancel("VXSE51", 200)])
    assert counted(found) == counted(messages(setup, [*both, OTHER.cancel("VXSE51", 200)]))
    (cancel,) = [
        line
        for line in play({"areas": NOTO}, *map(p2p, both), *both[::order], E.cancel("VXSE51", 200))
        if line["action"] == "cancel"
    ]
    assert cancel["event_ids"] == [E.id]


def test_the_outcome_of_an_early_warning_comes_with_the_relays_report():
    warning = E.eew(1, {NOTO: "5-"}, warned=[NOTO], code="VXSE43")
    lines = play({"warning": True}, p2p(warning), p2p(report(value="2")), to=SLACK)
    assert [(line["kind"], line["action"]) for line in lines] == [
        ("eew", "new"),
        ("earthquake", "new"),
    ]
    elsewhere = report(quake=hypocentre(name="沖縄本島近海", position=("26.5", "128.0")))
    assert actions({"warning": True}, p2p(warning), p2p(elsewhere)) == ["new"]


def test_a_tsunami_from_the_relay_alone_is_one_thread_until_it_is_lifted():
    steps = [("62", 0), ("51", 300), ("60", 9000), ("62", 20_000)]
    lines = play({}, *(p2p(E.tsunami({"360": grade}, at)) for grade, at in steps))
    assert [line["action"] for line in lines] == ["new", "escalation", "downgrade", "new"]
    assert lines[2]["text"].startswith("【解除】")


def test_a_relays_old_warning_after_the_lifting_says_nothing():
    assert actions({}, E.tsunami({"360": "60"}, 9000), p2p(E.tsunami({"360": "51"}))) == []


def test_a_lifting_that_was_missed_does_not_hide_the_next_tsunami():
    days_later = Event("next").tsunami({"360": "62"}, at=3 * 86400)
    assert actions({}, E.tsunami({"360": "62"}), p2p(days_later)) == ["new", "new"]


def test_jmas_details_and_cancel_join_the_relays_tsunami():
    warning = E.tsunami({"360": "51"})
    details, cancel = E.tsunami({"360": "51"}, 200, "VTSE51"), E.cancel("VTSE41", 400)
    assert actions({}, p2p(warning), details, warning, cancel, to=SLACK) == ["new", "cancel"]


def test_wolfx_a_serial_ahead_hides_no_long_period_class():
    first, second = (E.eew(n, {NOTO: "4"}, classes={NOTO: "2"}) for n in (1, 2))
    lines = play({"min_long_period": 2}, wolfx(first), wolfx(second), first)
    assert [(line["action"], line["long_period"]) for line in lines] == [("new", 2)]


def test_early_warnings_from_both_relays_and_dmdata_are_one_thread():
    forecast = E.eew(3, {NOTO: "5-"}, warned=[NOTO])
    warning = E.eew(1, {NOTO: "5-"}, warned=[NOTO], code="VXSE43", at=3)
    a_second_off = forecast | {"pressDateTime": E.time(2)}
    cancel = E.cancel("VXSE45", 9, serial=3)
    lines = play(
        FELT, wolfx(forecast), p2p(warning), a_second_off, warning, wolfx(cancel), cancel, to=SLACK
    )
    assert told(lines) == [("new", "wolfx"), ("cancel", "wolfx")]


def merged_swarm(seed, regions):
    dice, setup = random.Random(seed), setup_with({"kinds": "earthquake"}, {"min_intensity": 4})
    pairs = [(at, full, p2p(full)) for at, full in dense_swarm(dice, regions)]
    return [messages(setup, telegrams) for telegrams in merge(dice, pairs)]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_in_a_dense_swarm_each_earthquake_is_told_when_its_first_copy_comes(seed):
    found, expected = merged_swarm(seed, [NOTO, OSAKA, "210", "350", "770", "100"])
    assert found == expected


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_where_flashes_cannot_be_told_apart_nothing_is_missed(seed):
    found, expected = map(counted, merged_swarm(seed, [NOTO]))
    assert not expected - found
    assert found.total() <= 1.5 * expected.total()
