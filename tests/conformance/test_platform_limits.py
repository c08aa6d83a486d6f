"""The largest real messages, on the platforms with one limit for a whole message."""

import json

import pytest

from bot.render.wording import languages
from tests.conformance.test_corpus import documents, pytestmark  # noqa: F401
from tests.harness.limits import line_problems, ntfy_problems, teams_problems
from tests.harness.play import play
from tests.harness.sending import LINE, NTFY, TEAMS

PLATFORMS = {"teams": TEAMS, "line": LINE, "ntfy": NTFY}
PROBLEMS = {"teams": teams_problems, "line": line_problems, "ntfy": ntfy_problems}


@pytest.mark.parametrize("folder", ["noto-2024", "tohoku-2011"])
def test_they_fit_in_every_language_and_name_their_source(folder):
    destinations = {
        f"{name} {language}": to | {"language": language, "updates": "all"}
        for name, to in PLATFORMS.items()
        for language in languages(None)
    }
    rule = {"when": {}, "to": list(destinations), "mention": "here"}
    lines = play(rule, *(item.source for item in documents(folder)), destinations=destinations)
    assert {line["destination"] for line in lines} == destinations.keys()
    for line in lines:
        assert PROBLEMS[line["destination"].split()[0]](line["body"]) == []
        assert line["source"] in json.dumps(line["body"], ensure_ascii=False)
