"""The event that `test` makes up really fires its rule."""

from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bot.areas import Level, japan
from bot.engine.conditions import CONDITIONS, Condition
from bot.telegram import Grade, Intensity, Kind, NankaiKind
from bot.telegram.values import JST
from bot.tools.samples.made_up import UnmetRuleError, telegram_meeting
from tests.harness.play import Threads, setup_of

NOW = datetime(2030, 1, 2, 3, 4, 5, tzinfo=JST)
SHAKING = {Kind.EEW, Kind.EARTHQUAKE, Kind.REALTIME}


def fired(when, kind=None):
    """The message that the service would make of the made-up telegram."""
    setup = setup_of(when)
    (data,) = Threads().play(setup, telegram_meeting(setup.rules.rules[0], NOW, kind).telegram)
    assert (data["action"], data["rules"]) == ("new", ["rule-1"])
    return data


def can_match(kind, places, when):
    """From the manual's table of conditions, without the engine."""
    table = japan()
    if kind is Kind.TSUNAMI:
        return not places or any(map(table.coasts_of, places))
    if kind not in SHAKING or not places:
        return True
    land = [place for place in places if place.level is not Level.COAST]
    if kind is Kind.REALTIME:
        return any(place in table.with_realtime for place in land)
    by_region = kind is Kind.EEW or "min_long_period" in when
    return any(by_region or place not in table.realtime_only for place in land)


VALUES = {
    "warning": st.just(True),
    "min_intensity": st.sampled_from([each.label for each in Intensity if each]),
    "min_long_period": st.integers(1, 4),
    "min_magnitude": st.sampled_from([0, 2.5, 5.55, 6.1, 7, 10]),
    "min_tsunami": st.sampled_from([each.label for each in Grade if each]),
    "nankai": st.lists(st.sampled_from([each.value for each in NankaiKind]), min_size=1),
}
PLACES = st.one_of(st.sampled_from(list(japan().by_level[level].values())) for level in Level)


@st.composite
def rules(draw):
    kinds = draw(st.lists(st.sampled_from(Kind), min_size=1, max_size=3, unique=True))
    applying = {key for key, each in CONDITIONS.items() if each.applies_to & set(kinds)}
    optional = {key: value for key, value in VALUES.items() if key in applying}
    when = draw(st.fixed_dictionaries({"drills": st.booleans()}, optional=optional))
    places = draw(st.lists(PLACES, max_size=3)) if "areas" in applying else []
    areas = {"areas": [{p.level.value: p.code} for p in places]} if places else {}
    return kinds, places, {"kinds": [kind.value for kind in kinds], **when, **areas}


@settings(max_examples=30)
@given(rules())
def test_any_rule_that_can_match_is_met_in_each_of_its_kinds(rule):
    kinds, places, when = rule
    for kind in kinds:
        if can_match(kind, places, when):
            data = fired(when, kind)
            assert (data["kind"], data["drill"]) == (kind, when["drills"])
        else:
            with pytest.raises(UnmetRuleError):
                fired(when, kind)


def test_every_kind_of_condition_is_among_the_generated_ones():
    assert {"areas", *VALUES} == set(CONDITIONS)


@pytest.mark.parametrize("area", ["東京都", "沖縄県", "横浜市", "小笠原村", "金沢市西念"])
@pytest.mark.parametrize("least", ["3", "6-"])
def test_the_event_is_no_stronger_than_the_rule_asks(area, least):
    data = fired({"areas": area, "min_intensity": least, "kinds": "earthquake"})
    assert data["intensity"] == least


@pytest.mark.parametrize("kind", NankaiKind)
def test_each_nankai_kind(kind):
    assert fired({"nankai": kind.value})["nankai"]["kind"] == kind


@pytest.mark.parametrize("grade", [grade.label for grade in Grade if grade])
def test_each_tsunami_grade(grade):
    data = fired({"areas": ["長野県", "高知市"], "min_tsunami": grade})
    assert (data["tsunami"]["grade"], data["areas"]) == (grade, ["高知県"])


@pytest.mark.parametrize(
    ("when", "telegram"),
    [
        ({}, "VXSE53"),
        ({"min_intensity": 4}, "VXSE53"),
        ({"min_long_period": 2}, "VXSE62"),
        ({"min_intensity": 4, "warning": True}, "VXSE45"),
        ({"areas": {"coast": "陸奥湾"}}, "VTSE41"),
    ],
)
def test_the_kind_is_the_one_that_shows_most_of_the_rule(when, telegram):
    data = fired(when)
    assert data["telegram"] == telegram
    # Such as the one that says that an early warning was issued.
    assert data["comments"] == []


class Between(Condition):
    applies_to = implies = frozenset({Kind.EARTHQUAKE})

    def __init__(self, figure):
        self.figure = figure

    def read(self, written):
        return tuple(map(float, written))

    def why_not(self, value, rule, state):
        return None if value[0] <= getattr(state.earthquake, self.figure) <= value[1] else "outside"

    def describe(self, value, rule, kind, phrases):
        return ""


@pytest.mark.parametrize(
    ("figure", "least", "most"),
    [("depth_km", 300, 700), ("magnitude", 7.5, 8.5), ("magnitude", 0, 3)],
)
def test_a_condition_from_outside(monkeypatch, figure, least, most):
    monkeypatch.setitem(CONDITIONS, "between", Between(figure))
    assert least <= fired({"between": [least, most]})["earthquake"][figure] <= most


def test_a_condition_from_outside_that_nothing_meets_gives_its_reason(monkeypatch):
    monkeypatch.setitem(CONDITIONS, "between", Between("depth_km"))
    with pytest.raises(UnmetRuleError, match="outside"):
        fired({"between": [-9, -8]})
