"""Real telegrams, where the corpus lies beside the checkout."""

import re
from pathlib import Path

import pytest
import yaml

from bot.sources.jma.atom import read_feed
from bot.telegram import Document, Kind
from bot.tools.replay.inputs import telegrams_in
from tests.harness.limits import discord_problems, slack_problems
from tests.harness.play import DISCORD, SLACK, play

CORPUS = Path(__file__).parents[3] / "shared" / "corpus"
pytestmark = pytest.mark.skipif(
    not CORPUS.is_dir(), reason="the corpus of real telegrams is absent"
)
FOLDERS = sorted(path.name for path in CORPUS.glob("*") if path.is_dir() and path.name != "feed")
TABLE = (CORPUS / "expected.md").read_text(encoding="utf-8") if FOLDERS else ""
ROWS = re.findall(r"^\| (\S+) \| `(\{.*\})` \| (.*) \|$", TABLE, re.MULTILINE)


def documents(folder):
    found = [item for _, item in telegrams_in([CORPUS / folder])]
    assert found
    assert [item for item in found if not isinstance(item, Document)] == []
    return found


@pytest.mark.parametrize(("folder", "when", "expected"), ROWS)
def test_expected_messages(folder, when, expected):
    lines = play(yaml.load(when, yaml.BaseLoader), *(item.source for item in documents(folder)))
    caused = [
        f"{line['action']} ({line['telegram']}{f' #{serial}' if (serial := line['serial']) else ''})"
        for line in lines
        if line["action"] != "update"
    ]
    assert (", ".join(caused) or "none") == expected


def test_no_row_was_overlooked():
    assert len(ROWS) == TABLE.count("| `{") > 0


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_telegram_is_read_whole_and_fits_every_platform(folder, caplog):
    found = documents(folder)
    assert [item.telegram.problems for item in found if item.telegram.problems] == []
    when = {"kinds": [kind.value for kind in Kind], "drills": True}
    for to, problems, language in (
        (DISCORD, discord_problems, "en"),
        (SLACK, slack_problems, "ja"),
    ):
        for line in play(
            when, *(item.source for item in found), to=to | {"language": language, "updates": "all"}
        ):
            assert problems(line["body"]) == []
            assert not re.search(r"None|NaN|\{\w+\}", line["text"])
    assert caplog.text == ""


def test_the_feed_is_read():
    feed = read_feed((CORPUS / "feed" / "feed-eqvol.xml").read_bytes(), "https://feed.example/", 0)
    assert {"VXSE51", "VXSE53"} <= {entry.type for entry in feed.entries}
    assert all(0 < entry.published_at <= feed.complete_until for entry in feed.entries)
