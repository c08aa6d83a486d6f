"""The limits on a first line, over every message that the real telegrams and the cases cause."""

import pytest

from bot.telegram import Document, Kind
from bot.tools.replay.inputs import telegrams_in
from tests.conformance.test_corpus import CORPUS, pytestmark  # noqa: F401
from tests.harness.play import SLACK, play

LIMITS = {"ja": 60, "en": 130}
SCOPES = {"japan": {}, "three": {"areas": ["宮城県", "愛媛県", "横浜市"]}}
FOLDERS = [each for top in (CORPUS, CORPUS.parent / "cases") for each in sorted(top.glob("*/"))]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_it_fits_whole_and_says_nothing_twice(folder):
    names = {f"{language} {scope}": language for language in LIMITS for scope in SCOPES}
    to = {name: SLACK | {"language": code, "updates": "all"} for name, code in names.items()}
    everything = {"kinds": [kind.value for kind in Kind], "drills": True}
    rules = [{"when": everything | SCOPES[name.split()[1]], "to": name} for name in names]
    read = [item.source for _, item in telegrams_in([folder]) if isinstance(item, Document)]
    for line in play(rules, *read, destinations=to):
        first, *body = line["text"].split("\n")
        parts = [part.strip() for part in first.split("｜")]
        assert len(first) <= LIMITS[line["language"]], first
        assert len(set(parts)) == len(parts), first
        assert line["kind"] == "notice" or not first.endswith("…"), first
        assert line["language"] != "ja" or "JST" not in line["text"]
        assert line["kind"] != "eew" or "以上（推定）" not in line["text"]
        assert not body[-2].startswith("■")
