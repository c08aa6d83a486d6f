"""A mistake in a wording file costs that phrase, and never the message."""

import pytest

from bot.render.phrase_files import BUILT_IN, built_in_phrases, read_own_phrases
from tests.harness.play import DISCORD, dumped, posts
from tests.harness.process import command
from tests.harness.telegrams import NOTO, Event

E = Event()
STORY = E.eew(1, {NOTO: "6-"}, warned=[NOTO]), E.cancel("VXSE45", 3, serial=2)
MISTAKES = {
    "line: {limit: 80文字}": "line.limit",
    "line: {limit: 3}": "line.limit",
    "line: {limit: [80]}": "line.limit",
    "line: 80": "line",
    "time: {months: ''}": "time.months",
    "time: {months: 1月 2月}": "time.months",
    "label: {cancel: ''}": "label.cancel",
    "label: {cancel: }": "label.cancel",
    "eew: {warning: [警報]}": "eew.warning",
    'eew: {warning: "\\x1e"}': "eew.warning",
    "shaking: {top_forecast: {value}}": "shaking.top_forecast",
    "shaking: {top_forecast: '予想震度{valeu}'}": "shaking.top_forecast",
}


def folder_with(tmp_path, phrases):
    (tmp_path / "mine/wording").mkdir(parents=True)
    (tmp_path / "mine/wording/ja.yaml").write_text(phrases, "utf-8")
    return {"templates": "mine", "folder": tmp_path}


def texts(**options):
    return [line["text"] for line in posts({}, *STORY, to=DISCORD, **options)]


@pytest.mark.parametrize("mistake", MISTAKES)
def test_the_built_in_phrase_is_sent_and_the_other_phrases_stand(tmp_path, mistake):
    own = folder_with(tmp_path, f"cancel: {{meaning: 誤報でした}}\n{mistake}\n")
    meaning = built_in_phrases("ja")["cancel.meaning"]
    assert texts(**own) == [text.replace(meaning, "誤報でした") for text in texts()]


@pytest.mark.parametrize(("mistake", "key"), list(MISTAKES.items())[::3])
def test_check_names_the_file_the_line_and_the_phrase(tmp_path, mistake, key):
    folder_with(tmp_path, f"source: 気象庁\n{mistake}\n")
    keys = {"templates": "mine", "destinations": {"a": DISCORD}, "rules": [{"when": {}, "to": "a"}]}
    (tmp_path / "rules.yaml").write_text(dumped(keys), "utf-8")
    done = command("check", folder=tmp_path)
    assert done.returncode == 2
    assert f"ja.yaml:2: {key}: " in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    "broken", ["line: {limit: 80", "just a sentence", "- a list", "a: &a {b: *a}"]
)
def test_a_file_that_cannot_be_read_costs_only_its_phrases(tmp_path, broken):
    assert texts(**folder_with(tmp_path, broken)) == texts()


@pytest.mark.parametrize(
    "phrase", ["", "{x}{", "9" * 5000, "a\nb"], ids=["empty", "braces", "long", "lines"]
)
def test_whatever_every_phrase_is_made_both_messages_are_sent(tmp_path, phrase):
    every_key = dict.fromkeys(built_in_phrases("ja"), phrase)
    warning, cancel = texts(**folder_with(tmp_path, dumped(every_key)))
    assert warning.strip()
    assert cancel.strip()


def test_the_service_lists_the_mistake_from_its_start(yurebot, discord):
    folder_with(yurebot.folder, "line: {limit: 80文字}\n")
    yurebot.configure({"chat": discord.destination()}, templates="mine").start()
    assert [problem["event"] for problem in yurebot.health()["problems"]] == ["template_failed"]
    yurebot.post(Event.recent().eew(1, {NOTO: "6-"}, warned=[NOTO]))
    yurebot.settle()
    assert "緊急地震速報（警報）" in discord.contents()[0]


@pytest.mark.parametrize("language", ["en", "ja", "ko", "zh-Hans", "zh-Hant"])
def test_a_copy_of_a_built_in_file_has_no_mistakes(language):
    own = read_own_phrases(BUILT_IN / "wording" / f"{language}.yaml", language)
    assert own == (built_in_phrases(language), [])
