"""An escalation's or a downgrade's first line says what is new."""

import pytest

from tests.harness.play import HOOK, play
from tests.harness.telegrams import KAGA, NOTO, Event

E = Event()


def changes(rule, *telegrams, **options):
    return [line["changes"] for line in play(rule, *telegrams, **options)]


def test_an_early_warning_names_the_places_warned_and_the_new_intensity():
    both = {NOTO: "5+", KAGA: "4"}
    lines = play(
        {"areas": "石川県"},
        E.eew(1, {NOTO: "4"}),
        E.eew(2, {NOTO: "5-"}, warned=[NOTO]),
        E.eew(3, both, warned=[NOTO]),
        E.eew(4, both, warned=[NOTO, KAGA]),
        E.eew(5, both, warned=[NOTO, KAGA], final=True),
    )
    assert [line["changes"] for line in lines] == [
        [],
        ["石川県に警報", "予想震度4→5弱"],
        ["予想震度5弱→5強"],
        ["警報に追加：石川県加賀"],
        [],
    ]
    assert lines[1]["text"].startswith(
        "🚨 緊急地震速報（警報） 強い揺れに警戒｜石川県 予想震度5弱（4から更新）｜"
    )


@pytest.mark.parametrize(
    ("updates", "change"), [("all", "予想震度3→5弱"), ("major", "予想震度4→5弱")]
)
def test_the_old_figure_is_the_one_that_this_destination_saw(updates, change):
    series = [E.eew(n, {NOTO: value}) for n, value in enumerate(["4", "3", "5-"], 1)]
    assert changes({}, *series, to=HOOK | {"updates": updates})[-1] == [change]


def test_an_observation_names_the_site_that_rose():
    flashes = [E.flash({NOTO: "6-", KAGA: "4"}), E.flash({NOTO: "6-", KAGA: "5-"}, at=100)]
    assert changes({"areas": ["輪島市", "金沢市"]}, *flashes)[-1] == ["金沢市 震度4→5弱"]
    english = changes({"areas": ["輪島市", "金沢市"]}, *flashes, language="en")
    assert english[-1] == ["Kanazawa City: intensity 4 → 5 lower"]


def test_a_tsunami_names_the_coasts_added_raised_and_lowered():
    steps = [
        {"210": ("62", "1")},
        {"210": ("52", "10"), "220": ("62", "1")},
        {"210": ("52", "10+"), "220": ("62", "1")},
        {"210": ("62", "1"), "220": "60"},
        {},
    ]
    assert changes({"kinds": "tsunami"}, *(E.tsunami(c, at) for at, c in enumerate(steps))) == [
        [],
        ["岩手県 注意報→大津波警報", "注意報に追加：宮城県"],
        ["岩手県 10m→10m超"],
        ["岩手県 大津波警報→注意報", "宮城県 注意報→解除"],
        ["岩手県 注意報→解除"],
    ]
