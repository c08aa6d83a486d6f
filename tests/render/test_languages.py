"""Every built-in language is whole: its phrases, its place names and its letters on a map."""

import re
import subprocess
import sys

import pytest

from bot.areas import Level, japan
from bot.areas.names import index
from bot.areas.translated import names_in, resolve_in, search_in
from bot.render.maps import stamps
from bot.render.phrase_files import BUILT_IN, built_in_phrases
from bot.render.wording import languages
from tests.harness.play import HOOK, play
from tests.harness.telegrams import KANAZAWA, NOTO, Event

TRANSLATED = ["ko", "zh-Hans", "zh-Hant"]
KANA = re.compile("[ぁ-ゖァ-ヺ]")
# Japanese takes these from the telegram itself.
NOT_IN_JAPANESE = ("comments.", "in_japanese", "remark")
E = Event()
REPORT = E.report({NOTO: "6-"}, {KANAZAWA: "5+"})


def placeholders(phrase):
    return set(re.findall(r"\{(\w+)\}", phrase))


def test_the_languages():
    assert languages(None) == ["en", "ja", *TRANSLATED]


@pytest.mark.parametrize("language", ["ja", *TRANSLATED])
def test_no_phrase_is_missing_or_left_over(language):
    skipped = NOT_IN_JAPANESE if language == "ja" else ()
    assert set(built_in_phrases(language)) == {
        k for k in built_in_phrases("en") if not k.startswith(skipped)
    }


@pytest.mark.parametrize("language", TRANSLATED)
def test_a_phrase_is_translated_and_keeps_its_placeholders(language):
    english, own = built_in_phrases("en"), built_in_phrases(language)
    for key, phrase in own.items():
        assert placeholders(phrase) == placeholders(english[key]), key
        assert not KANA.search(phrase), key
        if re.search("[a-z]{3}", re.sub(r"\{\w+\}", "", phrase)) and phrase.isascii():
            assert key.startswith(("script", "relays.")), key


@pytest.mark.parametrize("language", TRANSLATED)
def test_every_place_but_a_station_has_a_name(language):
    levels = [level for level in Level if level is not Level.STATION]
    areas = {area for level in levels for found in index(level).values() for _, area in found}
    epicentres = {f"epicentre:{code}" for code in japan().epicentres_english}
    assert set(names_in(language)) == {area.key for area in areas} | epicentres
    script = "[가-힣]" if language == "ko" else "[一-鿿]"
    assert [
        n for n in names_in(language).values() if KANA.search(n) or not re.search(script, n)
    ] == []


def test_the_maps_font_has_every_letter_that_a_map_may_show():
    font = stamps.font(8)
    shown = ("map.", "label.", "time.", "list.", "intensities.", "class", "epicentres.")
    letters = set()
    for language in languages(None):
        phrases = [
            text for key, text in built_in_phrases(language).items() if key.startswith(shown)
        ]
        letters.update(*phrases, *names_in(language).values())
    tofu = bytes(font.getmask("\U0010ffff"))
    assert any(tofu)
    assert bytes(font.getmask("\u0e01")) == tofu, "Thai is not in the font, so it is tofu too"
    assert [letter for letter in letters if bytes(font.getmask(letter)) == tofu] == []


@pytest.mark.parametrize(
    ("written", "language", "first_line"),
    [
        ("zh-Hans", "zh-Hans", "地震信息｜金泽市 震度5强｜有无海啸尚未确认｜能登半岛冲 M"),
        ("ZH_hant", "zh-Hant", "地震訊息｜金澤市 震度5強｜有無海嘯尚未確認｜能登半島沖 M"),
        (
            "ko",
            "ko",
            "지진 정보 ｜ 가나자와 시 진도 5강 ｜ 지진해일 여부 미확인 ｜ 노토 반도 앞바다 M",
        ),
    ],
)
def test_a_report(written, language, first_line):
    (line,) = play({"areas": "金沢市"}, REPORT, to=HOOK | {"language": written})
    assert line["language"] == language
    assert line["text"].startswith(first_line)


def test_an_operators_own_korean_lies_over_ours(tmp_path):
    (tmp_path / "mine/wording").mkdir(parents=True)
    own = 'quake: {title: {report: 흔들림}}\nplaces: {"city:1720100": 카나자와}'
    (tmp_path / "mine/wording/ko.yaml").write_text(own, "utf-8")
    to = HOOK | {"language": "ko"}
    (line,) = play({"areas": "金沢市"}, REPORT, to=to, templates="mine", folder=tmp_path)
    assert line["text"].startswith("흔들림 ｜ 카나자와 진도 5강")


def test_places_are_found_by_their_translated_names():
    assert search_in("zh-Hans", "东京", 3)[0].name == "東京都"
    assert resolve_in("ko", "요코하마시").name == "横浜市"
    assert resolve_in("zh-Hant", "宮城縣").key == "prefecture:04"
    assert resolve_in("ko", "요코") is None
    assert search_in("en", "tokyo", 3) == []


def test_a_language_that_nobody_uses_is_never_read():
    program = """
import sys
sys.addaudithook(lambda event, args: event == "open" and print(args[0]))
from tests.harness.play import play
from tests.harness.telegrams import NOTO, Event
play({}, Event().flash({NOTO: "4"}), language="en")
"""
    line = [sys.executable, "-c", program]
    opened = subprocess.check_output(line, cwd=BUILT_IN.parent, encoding="utf-8")
    assert set(re.findall(r"(?:wording|translations)\b.*?([\w-]+)\.(?:yaml|txt)", opened)) == {"en"}
