"""A condition is one class and one entry in `CONDITIONS`, whether it is built in or not."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from bot.engine import Rule
from bot.engine.conditions import CONDITIONS
from bot.telegram import Grade, Intensity, Kind
from bot.tools.samples.made_up import telegram_meeting
from tests.extending.toys import MinRegions
from tests.harness.play import actions, setup_of
from tests.harness.telegrams import KAGA, NOTO, Event

EARTHQUAKES = frozenset({Kind.EARTHQUAKE})


class RankedRegions(MinRegions):
    default = 2

    def strictness(self, value):
        return value


@pytest.fixture
def min_regions(monkeypatch):
    monkeypatch.setitem(CONDITIONS, "min_regions", RankedRegions())


def rule_of(when):
    return setup_of(when).rules.rules[0]


def test_a_new_condition_ranks_its_rule(min_regions):
    rule = rule_of({"min_intensity": 3, "min_regions": 9})
    assert rule.strictness(Kind.EARTHQUAKE) == [9, Intensity.THREE]
    assert rule.strictness(Kind.EEW) == [Intensity.THREE]


def test_a_new_conditions_default_is_tested_where_a_rule_leaves_it_out(min_regions):
    when = {"areas": "石川県", "min_intensity": 3}
    assert actions(when, Event().flash({NOTO: "4"})) == []
    assert actions(when, Event().flash({NOTO: "4", KAGA: "3"})) == ["new"]


def test_a_new_condition_changes_a_fingerprint_only_where_it_is_not_at_its_default(monkeypatch):
    when = {"kinds": "earthquake"}
    before = rule_of(when).fingerprint
    monkeypatch.setitem(CONDITIONS, "min_regions", RankedRegions())
    assert rule_of(when).fingerprint == before
    assert rule_of(when | {"min_regions": 2}).fingerprint == before
    assert rule_of(when | {"min_regions": 3}).fingerprint != before


def test_a_program_gives_a_rule_any_condition_by_its_key(min_regions):
    rule = Rule("r", EARTHQUAKES, (), min_intensity=Intensity.FOUR, min_regions=3)
    assert (rule.min_intensity, rule.value_of("min_regions")) == (Intensity.FOUR, 3)
    assert (rule.warning, rule.min_tsunami) == (False, Grade.ADVISORY)
    assert replace(rule, name="renamed").fingerprint == rule.fingerprint
    assert replace(rule, min_intensity=None, min_regions=4).when == {"min_regions": 4}
    with pytest.raises(TypeError, match="min_region"):
        Rule("r", EARTHQUAKES, (), min_region=3)


class HasFreeComment(MinRegions):
    def why_not(self, value, rule, state):
        return None if state.figures.comments.free else "it has no free comment"

    def sample_body(self, value, kind):
        return {"comments": {"free": "made up"}}


def test_a_new_condition_can_say_what_a_made_up_telegram_needs(monkeypatch):
    monkeypatch.setitem(CONDITIONS, "commented", HasFreeComment())
    made_up = telegram_meeting(rule_of({"commented": 1}), datetime.now(UTC))
    assert made_up.telegram.comments.free == "made up"
