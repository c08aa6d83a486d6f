"""The event begins at 03:04 JST."""

import pytest

from tests.harness.play import DISCORD, play
from tests.harness.telegrams import NOTO, Event

E = Event()
NIGHT = {"start": "22:00", "end": "7:00", "timezone": "Asia/Tokyo", "below": "5-"}


def loudness(*telegrams, hours=NIGHT):
    lines = play({"when": {}, "mention": "here"}, *telegrams, to=DISCORD | {"quiet_hours": hours})
    return [(line["body"].get("flags"), line["mention"]) for line in lines]


QUIET, LOUD, UNMENTIONED = (4096, []), (None, ["here"]), (None, [])


@pytest.mark.parametrize(
    ("telegrams", "expected"),
    [
        ([E.flash({NOTO: "4"})], [QUIET]),
        ([E.flash({NOTO: "5-"})], [LOUD]),
        ([E.eew(1, {NOTO: "4"}), E.cancel("VXSE45", 2, serial=1)], [QUIET, QUIET]),
        (
            [E.eew(1, {NOTO: "4"}, warned=[NOTO]), E.cancel("VXSE45", 2, serial=1)],
            [LOUD, UNMENTIONED],
        ),
        ([E.tsunami({"360": "62"}), E.cancel("VTSE41", 200)], [LOUD, UNMENTIONED]),
        ([E.nankai("111"), E.cancel("VYSE50", 1900)], [LOUD, UNMENTIONED]),
        ([E.nankai("210", code="VYSE51", serial=1)], [QUIET]),
    ],
)
def test_what_is_quietened(telegrams, expected):
    assert loudness(*telegrams) == expected


def test_a_quiet_mention_does_not_use_up_the_next_one():
    assert loudness(E.eew(1, {NOTO: "4"}), E.eew(2, {NOTO: "5-"})) == [QUIET, LOUD]


def test_the_hours_are_in_their_time_zone():
    flash = E.flash({NOTO: "3"})
    assert loudness(flash, hours=NIGHT | {"timezone": "Europe/London"}) == [LOUD]
    assert loudness(flash, hours="1:00-4:00") == [QUIET]


def test_a_forecast_that_fell_while_its_post_waited_still_wakes(service, slack):
    """Its return is no new high, so no later post would."""
    slack.answer_next(429, "slow down", {"Retry-After": "5"})
    service.start(
        {"when": {}, "mention": "here"}, to=slack.destination(quiet_hours=NIGHT, updates="all")
    )
    service.play(E.eew(1, {NOTO: "5-"}), E.eew(2, {NOTO: "4"}), E.eew(3, {NOTO: "5-"}, at=20))
    service.wait(30)
    assert ["<!here>" in text for text in slack.texts()] == [True, False]
