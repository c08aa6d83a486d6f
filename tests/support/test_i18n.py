import re
import shutil
import subprocess
from collections import defaultdict

import pytest

from bot.support import i18n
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
    ours = [
        phrase
        for path in CATALOGUES
        if path.stem != "foreign"
        for phrase, _ in i18n.read_catalogue(path)
    ]
    strings = phrases.unmarked()
    assert [
        phrase for phrase in ours if phrase not in used and phrases.skeleton(phrase) not in strings
    ] == []


def test_a_translation_keeps_its_placeholders_and_has_no_rival():
    found = defaultdict(set)
    for path in CATALOGUES:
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
