"""The table of JMA's comments on tsunami, against JMA's code table beside the checkout."""

import csv
from pathlib import Path

import pytest

from bot.telegram.comments import TSUNAMI_COMMENTS

SOURCE = Path(__file__).parents[3] / "shared" / "areas" / "comments.csv"

pytestmark = pytest.mark.skipif(not SOURCE.is_file(), reason="JMA's comments are absent")


def jma_texts():
    rows = csv.DictReader(SOURCE.read_text(encoding="utf-8").splitlines())
    return {row["code"]: row["text"] for row in rows}


def test_the_table_has_every_comment_on_tsunami_in_jmas_words():
    # The codes from 0200 up are those of earthquakes' reports. 0217 does not name the tsunami.
    expected = {
        code: text
        for code, text in jma_texts().items()
        if code >= "0200" and ("津波" in text or "海面変動" in text or code == "0217")
    }
    # Only JMA's sample telegrams have 0203.
    expected["0203"] = expected["0215"]
    assert {code: comment.text for code, comment in TSUNAMI_COMMENTS.items()} == expected


def test_a_comment_reassures_if_it_says_that_there_is_no_danger():
    for code, comment in TSUNAMI_COMMENTS.items():
        assert comment.reassures == comment.text.endswith("はありません。"), code
