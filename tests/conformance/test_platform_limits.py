"""The largest real messages, on every platform and in every language."""

import json

import pytest

from bot.render.wording import languages
from tests.conformance.test_corpus import documents, pytestmark  # noqa: F401
from tests.harness import limits
from tests.harness.play import DISCORD, SLACK, play
from tests.harness.sending import LINE, NTFY, TEAMS

PLATFORMS = {"discord": DISCORD, "slack": SLACK, "teams": TEAMS, "line": LINE, "ntfy": NTFY}
# As many sites as a message lists, and more.
SITES = ["北海道", "東北", "関東", "北陸", *(f"{n:02}" for n in range(2, 25))]


@pytest.mark.parametrize("folder", ["noto-2024", "tohoku-2011"])
@pytest.mark.parametrize("when", [{}, {"areas": SITES}], ids=["everywhere", "sites"])
def test_they_fit_in_every_language_and_name_their_source(folder, when):
    destinations = {
        f"{name} {language}": to | {"language": language, "updates": "all"}
        for name, to in PLATFORMS.items()
        for language in languages(None)
    }
    rule = {"when": when, "to": list(destinations), "mention": "here"}
    lines = play(rule, *(item.source for item in documents(folder)), destinations=destinations)
    assert {line["destination"] for line in lines} == destinations.keys()
    for line in lines:
        assert getattr(limits, f"{line['destination'].split()[0]}_problems")(line["body"]) == []
        assert line["source"] in json.dumps(line["body"], ensure_ascii=False)
