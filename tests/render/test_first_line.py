"""What a locked phone shows."""

import math

import pytest

from bot.areas import japan
from tests.harness.play import SLACK, dry_run_messages, play, posts, setup_of
from tests.harness.telegrams import KAGA, NOTO, Event, hypocentre

E = Event()
TSUNAMI = {"kinds": "tsunami"}
IWATE, MIYAGI, FUKUSHIMA, OKAYAMA = "210", "220", "250", "560"


def last(when, *telegrams, **options):
    return posts(when, *telegrams, to=SLACK | options)[-1]["text"]


def first_line(*arguments, **options):
    return last(*arguments, **options).split("\n")[0]


def regions(*names):
    return [japan().named("region", name).code for name in names]


def test_a_warning_says_what_to_do_and_names_prefectures_for_many_regions():
    warned = regions(
        "宮崎県南部平野部",
        "宮崎県北部平野部",
        "鹿児島県大隅",
        "熊本県球磨",
        "大分県南部",
        "高知県西部",
    )
    warning = E.eew(1, dict.fromkeys(warned, "5-"), warned=warned)
    assert first_line({}, warning).startswith(
        "🚨 緊急地震速報（警報） 強い揺れに警戒｜宮崎 鹿児島 熊本 ほか2県｜予想最大震度5弱"
    )


def test_every_prefecture_with_the_maximum_is_named():
    shaken = dict.fromkeys(regions("宮城県南部", "福島県中通り", "福島県浜通り"), "6+")
    assert "｜最大震度6強 宮城県・福島県｜" in first_line({}, E.report(shaken))


@pytest.mark.parametrize(
    ("code", "answer"),
    [
        ("0215", "津波の心配なし"),
        ("0212", "津波被害の心配なし"),
        ("0211", "津波警報等 発表中"),
        ("0229", "津波の有無を調査中"),
        ("0999", "津波の有無は未確認"),
    ],
)
def test_an_earthquake_says_whether_a_tsunami_follows(code, answer):
    report = E.report({NOTO: "5-"}, comments={"forecast": {"text": "…", "codes": [code]}})
    assert f"｜{answer}｜" in first_line({}, report)


def test_a_reassurance_that_a_flash_has_overtaken_is_not_repeated():
    calm = E.report({NOTO: "3"}, at=10, comments={"forecast": {"text": "…", "codes": ["0215"]}})
    assert "心配なし" not in first_line({}, calm, E.flash({NOTO: "7"}, at=60))


def test_three_coasts_are_named_and_many_are_a_range():
    three = E.tsunami(dict.fromkeys([IWATE, MIYAGI, FUKUSHIMA], ("51", "3")))
    assert (
        first_line(TSUNAMI, three)
        == "🟥 津波警報 今すぐ高台へ避難！｜岩手県、宮城県、福島県｜予想高さ 3m"
    )
    many = E.tsunami(dict.fromkeys(["100", "101", IWATE, MIYAGI, "530"], ("51", "3")))
    assert "｜北海道〜和歌山県の5区域｜" in first_line(TSUNAMI, many)


def test_an_all_clear_names_its_place_and_says_that_others_remain():
    story = E.tsunami({OKAYAMA: "62", IWATE: "62"}, 1), E.tsunami({OKAYAMA: "60", IWATE: "62"}, 2)
    assert (
        first_line({"areas": "岡山県", **TSUNAMI}, *story)
        == "【解除】岡山県の津波注意報は解除（ほかの沿岸は継続中）"
    )


def test_a_lowering_says_to_keep_away():
    story = E.tsunami({MIYAGI: "51"}, 1), E.tsunami({MIYAGI: "62"}, 2)
    assert (
        first_line(TSUNAMI, *story)
        == "【切り替え】宮城県 津波警報→注意報｜引き続き海に近づかないで"
    )


def test_a_lifting_drops_the_cautions_of_its_warning():
    grows = {
        "warning": {"text": "今後、津波の高さは更に高くなることも考えられます。", "codes": ["0112"]}
    }
    seen = E.tsunami({"360": "51"}, 2, "VTSE51", {"360": {"value": "1.2"}})
    seen["body"]["comments"] = grows
    story = [E.tsunami({"360": "51"}, 1), seen]
    assert "更に高く" in play(TSUNAMI, *story)[-1]["text"]
    lifting = last(TSUNAMI, *story, E.tsunami({"360": "50"}, 3))
    assert "輪島港：1.2m" in lifting
    assert "更に高く" not in lifting


def test_a_cancel_names_the_kind_the_time_and_the_figure():
    story = E.flash({NOTO: "7"}, at=60), E.cancel("VXSE51", 500)
    assert (
        first_line({"areas": "石川県"}, *story)
        == "【取消】03:05の震度速報（石川県 震度7）は取り消されました"
    )


def test_the_site_that_rose_leads_though_another_is_stronger():
    story = E.flash({NOTO: "6-", KAGA: "4"}), E.flash({NOTO: "6-", KAGA: "5-"}, at=100)
    assert "｜金沢市 震度5弱（4から更新）" in first_line({"areas": ["輪島市", "金沢市"]}, *story)


def test_the_level_method_gives_no_figure_for_the_watched_place():
    quake = hypocentre(condition="仮定震源要素")
    text = last({"areas": "石川県"}, E.eew(1, {}, top="5-", quake=quake))
    assert "石川県能登付近で揺れを検知｜予想最大震度5弱" in text
    assert "地域ごとの予想は発表されていません" in text
    assert not any(words in text for words in ("石川県 予想", "石川県：", "震度5弱：", "沖付近"))


def test_a_flash_has_no_section_over_nothing_but_a_time():
    text = last({}, E.flash({NOTO: "4"}))
    assert "\n03:04ごろ発生\u3000震源は調査中\n" in text
    assert "■ 震源" not in text


def test_a_tsunami_map_says_when_it_was_issued():
    (sent, *_) = dry_run_messages(
        setup_of(TSUNAMI, to=SLACK), [E.tsunami({MIYAGI: "51"}, at=600)], True
    )
    assert sent.scene.subtitle.startswith("2030年1月2日 03:14 発表")


def test_a_regions_badge_stands_among_its_stations():
    table = japan()
    for region in table.regions.values():
        points = [s.point for city in table.within(region) for s in table.within(city) if s.point]
        assert min(math.dist(region.point, point) for point in points) < 0.3, region


@pytest.mark.parametrize("regions_warned", [2, 30])
def test_a_first_warning_of_several_places_is_not_called_a_follow_up(regions_warned):
    codes = list(japan().regions)[:regions_warned]
    watched = {"areas": [{"region": code} for code in codes]}
    forecasts = dict.fromkeys(codes, "4")
    text = last(watched, E.eew(1, forecasts), E.eew(2, forecasts, warned=codes))
    assert "（警報）" in text
    assert "続報" not in text.split("\n")[0]


def test_a_further_warning_says_once_what_is_new():
    forecasts = {NOTO: "4", KAGA: "4"}
    story = E.eew(1, forecasts, warned=[NOTO]), E.eew(2, forecasts, warned=[NOTO, KAGA])
    line = first_line({"areas": ["輪島市", "金沢市"]}, *story)
    assert "警報に追加：金沢市" in line
    assert "続報" not in line
