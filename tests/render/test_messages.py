"""What messages say."""

import re
from pathlib import Path

import pytest

from bot.render.phrase_files import BUILT_IN, built_in_phrases
from bot.render.wording import Wording
from tests.harness.play import DISCORD, HOOK, SLACK, play
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, Event, hypocentre
from tests.harness.xml import as_xml

E = Event()
ENGLISH = HOOK | {"language": "en"}
DISTANT = {
    "title": "遠地地震に関する情報",
    "quake": hypocentre("8.1", None, ("-20.5", "-175.4"), "南太平洋"),
}


def text(when, *telegrams, **options):
    return play(when, *telegrams, **options)[-1]["text"]


def test_the_first_line_has_the_kind_the_place_its_intensity_and_the_epicentre():
    report = E.report({NOTO: "6-", KAGA: "5-"}, {KANAZAWA: "5-"})
    assert text({"areas": "金沢市"}, report).startswith(
        "地震情報｜金沢市 震度5弱｜津波の有無は未確認｜能登半島沖 M6.5｜最大震度6弱\n"
    )
    assert text({"areas": "金沢市"}, report, to=ENGLISH).startswith(
        "Earthquake ｜ Kanazawa City: intensity 5 lower ｜ tsunami risk unconfirmed ｜ Off the Coast of Noto Peninsula M6.5"
    )


def test_a_city_judged_by_its_region_says_so():
    assert "金沢市：震度4　（石川県加賀の値）" in text({"areas": "金沢市"}, E.flash({KAGA: "4"}))


def test_the_time_is_the_earthquakes_own_in_jst():
    # It began at 18:04 UTC on the first, and the report came three minutes later.
    message = text({}, E.report({NOTO: "3"}))
    assert "2030年1月2日 03:04ごろ発生" in message
    assert message.endswith("気象庁 2030年1月2日 03:07 発表　第1報")
    assert "03:04ごろ発生" in text({}, E.flash({NOTO: "3"}))


def test_an_unknown_magnitude_and_a_giant_one():
    assert "M不明" in text({}, as_xml(E.located(hypocentre(None))))
    assert "M8を超える巨大地震" in text(
        {"min_magnitude": 9}, as_xml(E.located(hypocentre("giant")))
    )


def test_very_shallow_and_nowhere():
    assert "ごく浅い" in text({}, as_xml(E.located(hypocentre(depth="0"))))
    (line,) = play({}, as_xml(E.located(hypocentre(depth=None, position=None))))
    assert line["earthquake"]["latitude"] is None
    assert "深さ" not in line["text"]


def test_a_distant_earthquake_and_an_eruption():
    comments = {
        "forecast": {"text": "日本への津波の有無については現在調査中です。", "codes": ["0229"]}
    }
    distant = text({}, E.report({}, comments=comments, **DISTANT))
    assert distant.startswith(
        "遠地地震に関する情報｜津波の有無を調査中｜南太平洋 M8.1\n日本への津波の有無"
    )
    assert not re.search("震度|深さ", distant)

    eruption = E.report(
        {},
        comments={"free": "大規模な噴火が発生しました。"},
        title=DISTANT["title"],
        quake=hypocentre(None, None),
    )
    assert text({}, eruption).startswith("海外の火山噴火")
    english = text({}, eruption, to=ENGLISH)
    assert re.search(
        r"^Volcanic eruption.*\(in Japanese\)\n[A-Z].*\n大規模な噴火", english, re.DOTALL
    )
    assert "M不明" not in text({}, eruption)


def test_an_assumed_hypocentre_shows_no_placeholder_and_plum_no_arrival():
    quake = hypocentre("1.0", "10", condition="仮定震源要素")
    (line,) = play({"areas": "石川県"}, E.eew(1, {NOTO: ("6-", "over")}, plum=[NOTO], quake=quake))
    assert "予想震度6弱程度以上" in line["text"]
    assert not re.search(r"M1|10km|到達", line["text"])
    assert line["places"][0]["arrival_time"] is None
    assert line["earthquake"]["latitude"] is None
    assert "03:04:45ごろ到達" in text({"areas": "石川県"}, E.eew(1, {NOTO: "4"}))


def test_a_single_station_is_explained():
    quake = hypocentre(accuracy={"epicenters": ["1", "1"], "magnitudeCalculation": "4"})
    assert "精度は高くありません" in text({}, E.eew(1, {NOTO: "4"}, quake=quake))


def test_an_unreported_station_is_shown_as_an_estimate():
    report = E.report({KAGA: "3"}, {KANAZAWA: "3"}, {"1720130": "!5-"})
    assert "金沢市 震度5弱以上と推定" in text({"areas": "金沢市"}, report)


@pytest.mark.parametrize("language", ["ja", "en"])
def test_blank_parts_leave_no_trace(language):
    footnote = {
        "var": {"text": "＊印は気象庁以外の震度観測点についての情報です。", "codes": ["0262"]}
    }
    telegrams = [
        E.tsunami({"360": "62"}, observed={"360": {"value": None}}),
        E.report({NOTO: "3"}, comments=footnote),
    ]
    for line in play({}, *telegrams, to=DISCORD | {"language": language}):
        assert not re.search(r"None|＊|[｜：·　] *(\n|$|｜)|\n\n", line["text"])
        assert all(field["value"].strip() for field in line["body"]["embeds"][0]["fields"])


def test_a_major_tsunami_warning_sends_people_to_high_ground():
    warning = E.tsunami({"360": ("52", "巨大")})
    assert text({}, warning).startswith(
        "🟪🚨 大津波警報 今すぐ高台へ避難！｜石川県能登｜予想高さ 巨大\n"
    )
    assert "MAJOR TSUNAMI WARNING" in text({}, warning, to=ENGLISH)
    observed = E.tsunami(
        {"360": "52"}, 900, "VTSE51", {"360": {"value": "1.2", "condition": "上昇中"}}
    )
    assert "輪島港：1.2m 上昇中" in text({}, warning, observed)


def test_realtime_values_are_for_bedrock():
    assert "工学的基盤面" in text({"kinds": "realtime"}, E.realtime(1, {"1720500": {"int": "4"}}))


def test_english_translates_comments_by_code_and_marks_the_rest():
    def said(*codes):
        comments = {"forecast": {"text": "この地震による津波の心配はありません。", "codes": codes}}
        return text({}, E.report({NOTO: "3"}, comments=comments), to=ENGLISH)

    assert said("0215").replace("｜", "|").replace("■", "").replace("·", "").isascii()
    assert "no tsunami risk" in said("0215")
    assert "(in Japanese)" in said("0999")
    nankai = text({}, E.nankai("120"), to=ENGLISH).split("\n")
    assert "be ready to leave" in nankai[1]
    assert nankai[2] == "■ Summary (in Japanese)"


def test_japanese_lacks_no_phrase():
    only_for_translation = ("comments.", "in_japanese", "remark")
    missing = built_in_phrases("en").keys() - built_in_phrases("ja").keys()
    assert [key for key in missing if not key.startswith(only_for_translation)] == []


def test_a_third_language_is_one_file(tmp_path: Path):
    (tmp_path / "mine/wording").mkdir(parents=True)
    phrases = "quake: {title: {flash: Séisme}}\nplaces: {'region:390': Noto}\n"
    (tmp_path / "mine/wording/fr.yaml").write_text(phrases, encoding="utf-8")
    said = text(
        {}, E.flash({NOTO: "3"}), to=SLACK | {"language": "fr"}, folder=tmp_path, templates="mine"
    )
    assert said.startswith("Séisme ｜ maximum intensity 3 in Noto")


def test_every_phrase_that_a_template_names_exists():
    wording = Wording("ja")
    keys = {
        k
        for path in BUILT_IN.glob("*.j2")
        for k in re.findall(r'say\("([\w.]+\w)"[,)]', path.read_text("utf-8"))
    }
    assert len(keys) > 50
    for key in keys:
        wording.say(key)
