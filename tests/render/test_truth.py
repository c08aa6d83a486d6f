"""Every sentence is true at the time that the message shows, and nothing of JMA's is dropped."""

import re

import pytest

from tests.harness.play import HOOK, play
from tests.harness.telegrams import (
    FIXED_COMMENTS,
    KAGA,
    KANAZAWA,
    NOTO,
    OSAKA,
    Event,
    hypocentre,
    saying,
)
from tests.harness.xml import as_xml

E = Event()
ENGLISH = HOOK | {"language": "en"}
TSUNAMI = {"kinds": "tsunami"}
ALL_CLEAR = saying(E.report({OSAKA: "1"}, quake=hypocentre("2.5")), "0215")
FLASH = saying(E.flash({NOTO: "3"}, at=230), "0217")
FORMATS = pytest.mark.parametrize("written", [dict, as_xml])


def text(when, *telegrams, **options):
    return play(when, *telegrams, **options)[-1]["text"]


@FORMATS
def test_a_newer_flash_has_its_own_comment_and_no_all_clear(written):
    lines = text({"areas": "石川県"}, written(ALL_CLEAR), written(FLASH)).split("\n")
    assert lines[0] == "震度速報｜石川県 震度3｜津波は続報に注意｜能登半島沖 M2.5（前の情報の震源）"
    assert lines[1:3] == [FIXED_COMMENTS["0217"], "■ 震源"]
    english = text({}, written(ALL_CLEAR), written(FLASH), to=ENGLISH)
    assert "no tsunami" not in english
    assert "M2.5 (from an earlier report)" in english


def test_after_a_newer_flash_no_place_is_called_unshaken():
    assert "金沢市：今のところ震度の発表なし" in text(
        {"areas": ["輪島市", "金沢市"]}, ALL_CLEAR, FLASH
    )


@pytest.mark.parametrize("newer", [FLASH, E.located(at=7200, code="VXSE61")])
def test_an_older_word_on_tsunami_warnings_is_dated(newer):
    report = saying(E.report({NOTO: "2"}), "0211")
    assert f"\n（2日 03:07 時点）{FIXED_COMMENTS['0211']}\n" in text({}, report, newer)
    assert "As of 2 Jan 03:07 JST: Tsunami warnings" in text({}, report, newer, to=ENGLISH)


def test_an_all_clear_does_not_outlast_a_greater_magnitude():
    same, greater = (E.located(hypocentre(m), 7200, "VXSE61") for m in ("2.5", "7.5"))
    assert f"時点）{FIXED_COMMENTS['0215']}" in text({}, ALL_CLEAR, same)
    assert "心配" not in text({}, ALL_CLEAR, greater)


def test_a_telegram_that_comes_late_does_not_put_its_time_on_newer_news():
    assert text({}, FLASH, ALL_CLEAR | {"pressDateTime": E.time(60)}).endswith("03:07 発表")


def test_a_forecast_without_intensities_spares_nobody():
    blank = E.eew(2, {})
    del blank["body"]["intensity"]
    assert "外れました" in text({"areas": "石川県"}, E.eew(1, {NOTO: "4"}), E.eew(2, {}))
    assert "外れました" not in text({"areas": "石川県"}, E.eew(1, {NOTO: "4"}), blank)


@FORMATS
def test_the_greatest_height_is_the_greatest(written):
    warning = written(E.tsunami({"250": ("52", "5"), "220": ("52", "10"), "210": ("52", "10+")}))
    assert "最大10m超\n" in text(TSUNAMI, warning)
    assert "｜福島県、岩手県、宮城県｜予想高さ 最大10m超\n" in text(
        [TSUNAMI, {"areas": "福島県"}], warning
    )


def test_a_wave_above_the_expected_height_is_in_the_first_line():
    seen = E.tsunami({"360": ("62", "1")}, 900, "VTSE51", {"360": {"value": "1.4"}})
    assert "｜予想高さ 1m｜観測 1.4m\n" in text(TSUNAMI, E.tsunami({"360": ("62", "1")}), seen)


@FORMATS
def test_observed_heights_come_with_their_cautions(written):
    tides = E.tsunami({"360": "52"}, 200, "VTSE51", title="各地の満潮時刻")
    seen = E.tsunami({"360": "52"}, 900, "VTSE51", {"360": {"value": "1.2"}})
    telegrams = [
        E.tsunami({"360": "52"}),
        saying(tides, "0109", part="warning"),
        saying(seen, "0112", part="warning"),
    ]
    message = text(TSUNAMI, *map(written, telegrams))
    assert f"■ 観測された津波　2日 03:19 時点\n輪島港：1.2m\n{FIXED_COMMENTS['0112']}\n" in message
    assert FIXED_COMMENTS["0109"] in message
    assert "The waves may yet grow higher." in text(TSUNAMI, *map(written, telegrams), to=ENGLISH)


def test_a_listed_coast_has_its_high_tides():
    tides = E.tsunami({"360": "52"}, 200, "VTSE51")
    station = {"code": "36001", "name": "輪島港", "highTideDateTime": E.time(3600)}
    tides["body"]["tsunami"]["forecasts"][0]["stations"] = [station]
    assert "輪島港：満潮 2日 04:04" in text({"areas": "輪島市"}, E.tsunami({"360": "52"}), tides)


@FORMATS
def test_coastal_estimates_are_shown(written):
    offshore = E.tsunami({}, 400, "VTSE52", estimated={"360": "5", "210": "10"})
    line = play({"areas": "輪島市"}, E.tsunami({"360": ("51", "3")}), written(offshore))[-1]
    assert "推定される沿岸の津波　2日 03:10 時点\n石川県能登：5m\n■" in line["text"]
    assert "｜予想高さ 3m｜推定 5m\n" in line["text"]


@FORMATS
def test_every_earthquake_of_a_tsunami_is_named_the_largest_first(written):
    quakes = [hypocentre("6.9", name="三陸沖"), hypocentre("8.2", name="十勝沖")]
    both = Event("1 2").tsunami({"210": "52"}, quakes=quakes)
    of_one = Event("1").tsunami(
        {"210": "52"}, 900, "VTSE51", {"210": {"value": "1"}}, quakes=quakes[:1]
    )
    lines = play(TSUNAMI, written(both), written(of_one))
    assert [re.findall(r"\S+ M\d\.\d", line["text"]) for line in lines] == [
        ["十勝沖 M8.2", "三陸沖 M6.9"]
    ] * 2
    assert lines[-1]["earthquake"]["magnitude"] == 8.2


@FORMATS
def test_a_forecast_says_until_when_it_holds(written):
    forecast = written(E.tsunami({"210": "71"}, validDateTime=E.time(86400)))
    assert "2030年1月3日 03:04 です" in text({"min_tsunami": "forecast"}, forecast)
    assert "until 3 Jan 2030 03:04 JST" in text({"min_tsunami": "forecast"}, forecast, to=ENGLISH)


@FORMATS
def test_free_text_and_the_foreign_agency_are_shown(written):
    quake = hypocentre()
    quake["hypocenter"]["source"] = "ＰＴＷＣ"
    report = E.report({}, quake=quake, title="遠地地震に関する情報")
    report["body"]["text"] = "自由な文です。"
    english = text({}, written(report), to=ENGLISH)
    assert "located by PTWC" in english
    assert "\n自由な文です。\n" in english
    assert "above" not in english


def test_only_the_legend_is_left_out_of_a_free_comment():
    warning = E.tsunami({"210": "52"})
    warning["body"]["comments"] = {
        "free": "［予想される津波の高さの解説］\n１ｍ　凡例\n\n追加の注意です。"
    }
    assert play(TSUNAMI, warning)[0]["japanese_comments"] == ["追加の注意です。"]


def test_cities_that_sent_nothing_are_named():
    report = E.report({KAGA: "6-"}, {KANAZAWA: None})
    report["body"]["intensity"]["cities"][0]["condition"] = "震度５弱以上未入電"
    assert "未入電の市区町村\n金沢市\n" in text({}, report)
