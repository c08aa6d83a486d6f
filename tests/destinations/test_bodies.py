"""Each platform's limits, escaping and mentions."""

import json
import re

import pytest

from tests.harness.limits import (
    discord_pings,
    discord_problems,
    line_problems,
    ntfy_problems,
    slack_problems,
    teams_problems,
)
from tests.harness.play import DISCORD, HOOK, SLACK, play
from tests.harness.sending import LINE, NTFY, TEAMS
from tests.harness.telegrams import NOTO, Event, hypocentre

E = Event()
HOSTILE = "@everyone <@&1> <!channel> [x](https://evil.example/a) **b** `c`\n# d\x1b[2J\x1e"
CHECKS = [(DISCORD, discord_problems), (SLACK, slack_problems)]


@pytest.mark.parametrize(("to", "problems"), CHECKS)
@pytest.mark.parametrize("language", ["ja", "en"])
def test_the_largest_messages_fit(to, problems, language):
    rules = [{}, {"areas": ["関東", "横浜市", "九州", "大阪市"]}]
    telegrams = [
        E.nationwide(),
        E.nankai("120", text="長い本文です。&*\n" * 3000),
        Event("2").report({NOTO: "3"}, quake=hypocentre(name="𠮷_" * 4000)),
    ]
    lines = play(rules, *telegrams, to=to | {"language": language})
    assert [problems(line["body"]) for line in lines] == [[]] * 3
    assert re.search(
        r"ほか\d+地域|weaker shaking: \d+", json.dumps(lines[0]["body"], ensure_ascii=False)
    )
    own = play({"when": {}, "text": "{{ '&_' * 9000 }}", "mention": "here"}, telegrams[0], to=to)[0]
    assert problems(own["body"]) == []
    assert own["body"].get("content", own["body"].get("text")).endswith(("@here", "<!here>"))


@pytest.mark.parametrize(
    ("to", "problems"), [(TEAMS, teams_problems), (LINE, line_problems), (NTFY, ntfy_problems)]
)
@pytest.mark.parametrize(
    "wording", [{}, {"text": "{{ '{\"𠮷\\n' * 9000 }}"}, {"text": "語" * 9000}]
)
def test_the_largest_messages_fit_one_limit_and_name_their_source(to, problems, wording):
    telegrams = [
        E.nationwide(),
        E.nankai("120", text="長い本文です。&*{\n" * 3000),
        Event("2").report({NOTO: "3"}, quake=hypocentre(name="𠮷_" * 4000)),
    ]
    lines = play({"when": {}, "mention": "here", **wording}, *telegrams, to=to)
    assert [problems(line["body"]) for line in lines] == [[]] * 3
    assert all("気象庁" in json.dumps(line["body"], ensure_ascii=False) for line in lines)


def test_a_webhook_gets_stations_only_if_it_asks():
    (light,), (heavy,) = (
        play({}, E.nationwide(), to=HOOK | {"detail": flag}) for flag in (False, True)
    )
    assert len(json.dumps(light["body"], ensure_ascii=False).encode()) < 25_000
    assert len(heavy["body"]["data"]["telegrams"]["VXSE53"]["observation"]["stations"]) > 4000


def test_one_role_is_in_the_content_and_is_all_that_is_allowed():
    rule = {"when": {}, "mention": {"role": 42}}
    body = play(rule, E.report({NOTO: "3"}, quake=hypocentre(name=HOSTILE)), to=DISCORD)[0]["body"]
    assert body["allowed_mentions"] == {"parse": [], "roles": ["42"]}
    assert discord_pings(body) == ["42"]
    assert "<@&42>" not in json.dumps(body["embeds"])


def test_each_platform_takes_the_mentions_that_are_its_own():
    rule = {
        "when": {},
        "mention": ["everyone", {"user": [7, "U07"]}, {"group": "S01"}, {"role": 9}],
    }
    discord, slack = (play(rule, E.flash({NOTO: "3"}), to=to)[0]["body"] for to in (DISCORD, SLACK))
    assert discord["content"].endswith(" @everyone <@7> <@&9>")
    assert slack["text"].endswith(" <!channel> <@U07> <!subteam^S01>")
    assert "<!channel>" in slack["blocks"][1]["text"]["text"]


@pytest.mark.parametrize("to", [DISCORD, SLACK])
@pytest.mark.parametrize(
    "wording", [{}, {"text": "@everyone <!channel> {{ earthquake.epicentre }}"}]
)
def test_text_stays_text(to, wording):
    report = E.report({NOTO: "3"}, quake=hypocentre(name=HOSTILE), comments={"free": HOSTILE})
    body = play({"when": {}, **wording}, report, to=to)[0]["body"]
    marked_up = [block for block in body.pop("blocks", ()) if block["type"] != "header"]
    sent = json.dumps([body, marked_up], ensure_ascii=False)
    forbidden = ["https://", "**b", "<@&1>", "\\u001b", "\\u0002"]
    forbidden += ["@everyone", " [x]", "\\n# d", " `c"] if to is DISCORD else ["<!channel>", "`c`"]
    assert [each for each in forbidden if each in sent] == []


def test_slack_always_has_a_one_line_summary():
    for line in play(
        {}, E.nankai("111"), E.tsunami({"360": "62"}), E.eew(1, {NOTO: "4"}), to=SLACK
    ):
        assert line["body"]["text"] == line["text"].partition("\n")[0]
