import json
import re
import shutil
import subprocess
from collections import defaultdict

import pytest

from bot.queue.model import decode_reason, reason_columns
from bot.support import i18n
from bot.support.reasons import Reason, http_status, worded
from tests.harness import phrases

CATALOGUES = sorted(i18n.FOLDER.glob("*/*.po"))


@pytest.fixture(scope="module")
def used():
    return phrases.all_used()


def placeholders(phrase):
    return set(re.findall(r"\{(\w+)[^{}]*\}", phrase.replace("{{", "").replace("}}", "")))


def test_no_phrase_lacks_its_japanese(used):
    assert used
    assert [
        f"{path.name}: {phrase}"
        for phrase, path in used.items()
        if phrase not in i18n.catalogue("ja")
    ] == []


def test_no_translation_is_left_over(used):
    ours = [path for path in CATALOGUES if path.stem not in ("foreign", "reasons")]
    assert [p for path in ours for p, _ in i18n.read_catalogue(path) if p not in used] == []


def test_every_reason_has_the_same_values_in_each_language_and_is_used():
    english, japanese = (
        dict(i18n.read_catalogue(i18n.FOLDER / code / "reasons.po")) for code in ("en", "ja")
    )
    assert phrases.reasons_made() <= english.keys() <= phrases.reason_codes()
    assert {code: placeholders(each) for code, each in japanese.items()} == {
        code: placeholders(each) for code, each in english.items()
    }


def test_a_reason_is_english_until_it_is_shown_and_survives_being_stored():
    refusal = Reason("http.status", status=404, detail="Unknown Webhook")
    reason = decode_reason(*reason_columns(Reason("delivery.disabled", reason=refusal)))
    assert json.dumps(reason) == '"destination disabled: HTTP 404 Unknown Webhook"'
    assert http_status(reason.values["reason"]) == 404
    with i18n.speaking("ja"):
        assert re.fullmatch(
            "送信先は停止中：HTTP 404 .*が削除されたか.*", worded(str(ValueError(reason)))
        )


def test_a_value_is_never_taken_for_a_phrase():
    with i18n.speaking("ja"):
        assert "Is a directory" in worded(Reason("template.rule_text", name="Is a directory"))


@pytest.mark.parametrize(
    ("stored", "part"),
    [
        (("HTTP 503", None, None), "HTTP 503"),
        (("of a later release", "unheard.of", "{}"), "of a later release"),
    ],
)
def test_what_another_release_stored_is_still_shown(stored, part):
    assert decode_reason(*stored) == stored[0]
    with i18n.speaking("ja"):
        assert part in worded(decode_reason(*stored))


def test_a_translation_keeps_its_placeholders_and_has_no_rival():
    found = defaultdict(set)
    for path in (each for each in CATALOGUES if each.stem != "reasons"):
        for phrase, translated in i18n.read_catalogue(path):
            assert placeholders(translated) == placeholders(phrase), phrase
            found[path.parent.name, phrase].add(translated)
    assert [key for key, translations in found.items() if len(translations) > 1] == []


@pytest.mark.skipif(not shutil.which("msgfmt"), reason="gettext's msgfmt is not installed")
@pytest.mark.parametrize("path", CATALOGUES, ids=lambda path: path.name)
def test_gettext_reads_as_many_phrases_as_we_do(path, tmp_path):
    check = ["msgfmt", "--statistics", "-o", tmp_path / "out.mo", path]
    done = subprocess.run(check, capture_output=True, text=True, check=True, env={"LC_ALL": "C"})
    assert re.search(r"(\d+) translated", done.stderr)[1] == str(
        len(list(i18n.read_catalogue(path)))
    )


@pytest.mark.parametrize(
    ("environment", "language"),
    [
        ({}, "en"),
        ({"LANG": "ja_JP.UTF-8"}, "ja"),
        ({"LANG": "ja_JP.eucJP", "LC_ALL": ""}, "ja"),
        ({"LANG": "en_US.UTF-8", "LC_MESSAGES": "ja_JP"}, "ja"),
        ({"LANG": "ja_JP.UTF-8", "LC_ALL": "C"}, "en"),
        ({"LANG": "jam_JM"}, "en"),
        ({"LC_ALL": "ja_JP.UTF-8", "YUREBOT_LANG": "en"}, "en"),
        ({"LC_ALL": "C", "YUREBOT_LANG": "JA-jp"}, "ja"),
        ({"YUREBOT_LANG": "../.."}, "en"),
    ],
)
def test_the_language_comes_from_the_environment(environment, language):
    assert i18n.language_of(environment) == language
