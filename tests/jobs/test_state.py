"""`send: state`: a siren follows what is in force, whatever happens to the service."""

from datetime import timedelta

import pytest
from aiohttp import web
from sqlalchemy import select

from bot.jobs.state import follow_state
from bot.store.schema import deliveries
from tests.harness.play import play
from tests.harness.telegrams import FIXED_START, NOTO, Event
from tests.harness.waiting import on_loop

COAST, MAJOR, WARNING, ADVISORY = "360", "52", "51", "62"
RULES = ({"min_intensity": 4}, {"min_tsunami": "warning"}, {"nankai": "under_analysis"})
CALM = {
    "alarm": False,
    "eew": False,
    "intensity": None,
    "intensity_scale": None,
    "long_period": None,
    "tsunami": None,
    "nankai": None,
    "drill": False,
}


def later(seconds, **keys):
    start = FIXED_START + timedelta(seconds=seconds)
    return Event(f"{start:%Y%m%d%H%M%S}", start, **keys)


class Siren:
    def __init__(self, service, hook):
        self.service, self.hook = service, hook

    def start(self, *rules, **keys):
        self.service.start(*rules or RULES, to=self.hook.destination(send="state", **keys))
        return self.service.wait(0)

    def at(self, elapsed):
        """What it holds once the job has looked at that moment."""
        self.service.until(elapsed)
        on_loop(follow_state(self.service.pipeline))
        self.service.wait(0)
        return self.holds

    @property
    def holds(self):
        active = self.hook.received["hook"][-1]["data"]["active"]
        assert active.keys() == CALM.keys()
        return {key: value for key, value in active.items() if value}


@pytest.fixture
def siren(service, hook):
    return Siren(service, hook)


def test_it_is_told_at_the_start_and_of_each_change_and_of_nothing_else(siren, event, hook):
    siren.start().play(*(event.eew(n, {NOTO: "5-"}) for n in (1, 2, 3)))
    siren.service.play(event.cancel("VXSE45", 20, serial=3))
    assert hook.types() == ["state.update"] * 3
    assert [body["data"] for body in hook.received["hook"]] == [
        {"active": CALM},
        {"active": CALM | {"alarm": True, "eew": True}},
        {"active": CALM},
    ]


def test_the_cancel_of_an_early_warning_does_not_stop_it_during_a_tsunami_warning(siren, event):
    other = later(300)
    service = siren.start().play(event.tsunami({COAST: MAJOR}), other.eew(1, {NOTO: "5-"}))
    service.play(other.cancel("VXSE45", 20, serial=1))
    assert siren.at(86400) == {"alarm": True, "tsunami": "major"}
    service.play(event.tsunami({COAST: ADVISORY}, at=86500))
    assert siren.holds == {}


def test_time_alone_ends_a_warning_and_then_the_hold(siren, event):
    siren.start(hold="5m").play(event.eew(1, {NOTO: "5-"}, at=10), event.flash({NOTO: "5+"}, at=90))
    shaking = {"alarm": True, "intensity": "5+", "intensity_scale": 50}
    assert siren.at(189) == shaking | {"eew": True}
    assert siren.at(191) == siren.at(389) == shaking
    assert siren.at(391) == {}


def test_a_report_that_is_hours_old_sounds_nothing(siren, event, hook):
    siren.start().until(7200).play(event.report({NOTO: "7"}))
    assert [body["data"]["active"] for body in hook.received["hook"]] == [CALM]


def test_the_highest_of_several_earthquakes_counts_until_its_own_hold_ends(siren, event):
    siren.start().play(event.flash({NOTO: "6-"}, at=90), later(300).flash({NOTO: "4"}, at=90))
    assert [siren.at(each).get("intensity") for each in (400, 700, 1000)] == ["6-", "4", None]


def test_nankai_information_is_no_alarm_and_ends_after_a_week(siren, event):
    siren.start().play(event.nankai("111"))
    assert siren.at(6 * 86400) == {"nankai": "under_analysis"}
    assert siren.at(8 * 86400) == {}


def test_a_drill_of_jma_sets_drill_alone(siren):
    siren.start({"min_intensity": 4, "drills": True}).play(Event(status="訓練").flash({NOTO: "7"}))
    assert siren.holds == {"drill": True}


def test_a_real_alarm_soon_after_a_drill_is_not_worded_as_one(siren, event):
    siren.start({"min_intensity": 4, "drills": True}).play(Event(status="訓練").flash({NOTO: "7"}))
    siren.service.play(event.flash({NOTO: "5+"}, at=100))
    lines = select(deliveries.c.first_line).order_by(deliveries.c.id)
    assert siren.service.read(lambda db: db.scalars(lines).all())[1:] == [
        "警戒なし｜訓練中",
        "警戒中｜震度5強",
    ]


def test_a_new_instance_says_again_what_is_in_force_and_ends_it_in_time(
    durable, siren, event, hook
):
    siren.start().play(event.flash({NOTO: "5+"}))
    durable.until(300)
    siren.start()
    assert len(hook.types()) == 3
    assert siren.holds["intensity"] == "5+"
    durable.kill()
    durable.clock.elapsed = 900
    siren.start()
    assert siren.holds == {}


def test_new_rules_change_it_without_a_telegram(siren, event):
    siren.start().play(event.flash({NOTO: "5+"}))
    siren.start({"min_intensity": "6-"})
    assert siren.holds == {}


@pytest.mark.parametrize("step", [-86400, 3600])
def test_a_step_of_the_clock_neither_ends_it_nor_prolongs_it(siren, event, step, monkeypatch):
    clock = siren.start().play(event.flash({NOTO: "5+"})).clock
    monkeypatch.setattr(clock, "now", lambda: clock.start + clock.elapsed + step)
    assert [siren.at(each).get("alarm") for each in (680, 700)] == [True, None]


def test_after_an_outage_it_gets_only_the_newest(siren, event, hook):
    service = siren.start()
    hook.fault = lambda request: web.Response(status=503)
    service.play(event.eew(1, {NOTO: "5-"}), event.cancel("VXSE45", 9, serial=1))
    service.play(event.flash({NOTO: "4"}))
    hook.fault = None
    service.wait(200)
    assert [body["data"]["active"]["intensity"] for body in hook.received["hook"]] == [None, "4"]


def test_every_message_has_it_in_its_data(service, hook, event):
    service.start(*RULES, to=hook.destination())
    service.play(event.tsunami({COAST: WARNING}), later(300).eew(1, {NOTO: "5-"}))
    active = hook.received["hook"][-1]["data"]["active"]
    assert active == CALM | {"alarm": True, "eew": True, "tsunami": "warning"}


@pytest.mark.parametrize(
    ("asked", "true_of"),
    [
        ("intensity >= '5-'", ["5-", "5+", "6-", "7"]),
        ("'6-' > intensity", ["4", "5-", "5+"]),
        ("'4' < intensity <= '5+'", ["5-", "5+"]),
        ("intensity_scale == 55", ["6-"]),
    ],
)
def test_a_template_compares_intensities_and_not_text(event, asked, true_of):
    to = {"type": "webhook", "url": "http://127.0.0.1:9/", "body": {"on": "{{ " + asked + " }}"}}
    said = {
        each: play({}, event.flash({NOTO: each}), to=to)[0]["body"]["on"]
        for each in ("4", "5-", "5+", "6-", "7")
    }
    assert [each for each, on in said.items() if on is True] == true_of
