"""Which telegrams a rule matches."""

import pytest

from tests.harness.play import actions, play
from tests.harness.telegrams import (
    KAGA,
    KANAZAWA,
    NOTO,
    SHINJUKU,
    TOKYO_23,
    WAJIMA,
    Event,
    hypocentre,
)

E = Event()
REPORT = E.report(
    {NOTO: "6-", KAGA: "4", TOKYO_23: "1"}, {WAJIMA: "6-", KANAZAWA: "3"}, {"1720402": "5+"}
)
WARNING = E.eew(1, {NOTO: ("4", "5+"), KAGA: "4"}, warned=[NOTO], classes={KAGA: "2"})
ASSUMED = hypocentre("1.0", condition="仮定震源要素")
LEVEL_METHOD = E.eew(1, {}, top=("5-", "over"), quake=hypocentre(None, position=("37.4", "136.9")))
UNREPORTED = E.report({KAGA: "3"}, {KANAZAWA: "3"}, {"1720130": "!5-"})
REALTIME = E.realtime(
    1, {"1720500": {"int": "5-"}, "17204Z9": {"int": "4"}, "1720100": {"int": "不明"}}
)
TSUNAMI = E.tsunami({"360": "51", "361": "71", "312": "62"})


@pytest.mark.parametrize(
    ("when", "telegram", "matches"),
    [
        ({"areas": "石川県", "min_intensity": "5-"}, E.flash({NOTO: "5-"}), True),
        ({"areas": "東京都", "min_intensity": "5-"}, REPORT, False),
        ({"areas": "東京都"}, REPORT, True),
        ({"areas": "大阪府"}, REPORT, False),
        ({"areas": "金沢市", "min_intensity": 4}, REPORT, False),
        ({"areas": "金沢市", "min_intensity": 4}, E.flash({KAGA: "4"}), True),
        ({"areas": SHINJUKU}, REPORT, False),
        ({"areas": "輪島市鳳至町", "min_intensity": "5+"}, REPORT, True),
        ({"areas": "輪島市鳳至町", "min_intensity": "6-"}, REPORT, False),
        ({"min_intensity": "5+"}, WARNING, True),
        ({"min_intensity": "5+"}, E.eew(1, {NOTO: ("5-", "over")}), False),
        ({"min_intensity": 1}, E.eew(1, {NOTO: "不明"}), False),
        ({"areas": "輪島市", "warning": True}, WARNING, True),
        ({"areas": "金沢市", "warning": True}, WARNING, False),
        ({"areas": "金沢市", "min_long_period": 2}, WARNING, True),
        ({"areas": "金沢市", "min_long_period": 2, "min_intensity": "5-"}, WARNING, False),
        (
            {"areas": ["金沢市", "輪島市"], "min_long_period": 2, "min_intensity": "5-"},
            WARNING,
            True,
        ),
        ({"areas": "石川県", "min_long_period": 3}, E.long_period({NOTO: "3"}), True),
        ({"min_magnitude": 6.5}, REPORT, True),
        ({"min_magnitude": 0}, E.flash({NOTO: "7"}), False),
        ({"min_magnitude": 0.5}, E.eew(1, {NOTO: "6-"}, quake=ASSUMED), False),
        ({"min_magnitude": 1}, E.located(hypocentre(None)), False),
        ({"min_magnitude": 9.5}, E.located(hypocentre("giant")), True),
        ({"areas": "石川県能登", "min_intensity": "5-"}, LEVEL_METHOD, True),
        ({"areas": "石川県加賀"}, LEVEL_METHOD, False),
        ({"areas": "金沢市", "min_intensity": "5-"}, UNREPORTED, True),
        ({"areas": "石川県", "min_intensity": "5-"}, UNREPORTED, True),
        ({"min_intensity": "5-"}, UNREPORTED, True),
        ({"min_intensity": "5+"}, UNREPORTED, False),
        (
            {"areas": "金沢市", "min_intensity": "5-"},
            E.report({KAGA: "3"}, {}, {"1720199": "!5-"}),
            True,
        ),
        ({"min_intensity": 4}, REALTIME, False),
        ({"kinds": "realtime", "areas": "石川県", "min_intensity": "5-"}, REALTIME, True),
        ({"kinds": "realtime", "areas": "輪島市", "min_intensity": 4}, REALTIME, True),
        ({"kinds": "realtime", "areas": "金沢市"}, REALTIME, False),
        ({"areas": "輪島市", "min_tsunami": "warning"}, TSUNAMI, True),
        ({"areas": "金沢市"}, TSUNAMI, False),
        ({"areas": "金沢市", "min_tsunami": "forecast"}, TSUNAMI, True),
        ({"areas": {"coast": "東京湾内湾"}}, TSUNAMI, True),
        ({"areas": "石川県", "min_intensity": 1}, TSUNAMI, False),
        ({"nankai": "巨大地震警戒"}, E.nankai("120"), True),
        ({"nankai": 130}, E.nankai("120"), False),
        ({"nankai": 130}, E.nankai("777"), True),
        ({"areas": "北海道"}, E.nankai("111"), True),
        ({}, E.nankai("200", code="VYSE52"), False),
        ({}, E.notice(), False),
        ({"kinds": "notice"}, E.notice("VXSE56", "南海トラフ地震に関連する情報"), True),
        (
            {"kinds": ["notice", "nankai"]},
            E.notice("VXSE56", "南海トラフ地震に関連する情報"),
            False,
        ),
        ({"kinds": ["notice", "nankai"]}, E.notice("VXSE56", "伊豆東部の地震活動"), True),
        ({"drills": True}, E.telegram("VXSE42", 0, {}), False),
        ({}, Event(status="訓練").flash({NOTO: "7"}), False),
        ({}, Event(status="試験").flash({NOTO: "7"}), False),
    ],
)
def test_matching(when, telegram, matches):
    assert actions(when, telegram) == ["new"] * matches


def test_a_region_newer_than_our_table_counts_for_its_prefecture():
    flash = E.flash({"399": "5-"})
    flash["body"]["intensity"]["regions"][0]["name"] = "石川県新地域"
    assert play({"areas": "石川県", "min_intensity": "5-"}, flash)[0]["areas"] == ["石川県"]
    assert play({"min_intensity": "5-"}, flash)[0]["areas"] == ["石川県新地域"]


def test_several_rules_give_one_message_about_all_of_their_areas():
    rules = [
        {"name": "tokyo", "when": {"areas": "東京都"}, "mention": {"user": 1}},
        {"name": "osaka", "when": {"areas": "大阪府"}, "mention": "everyone"},
        {"name": "noto", "when": {"areas": "輪島市"}, "mention": ["here", {"user": 1}]},
    ]
    (line,) = play(rules, REPORT)
    assert line["rules"] == ["tokyo", "noto"]
    assert line["areas"] == ["輪島市", "東京都"]
    assert line["intensity"] == "6-"
    assert line["mention"] == [{"user": "1"}, "here"]
