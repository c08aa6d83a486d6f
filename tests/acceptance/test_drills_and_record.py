"""A drill through the running service, the auditor's record, and the routes that read both."""

import csv
import io
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from aiohttp import web
from jsonschema import Draft202012Validator

from tests.harness.process import TOKEN
from tests.harness.telegrams import NOTO, Event, hypocentre
from tests.harness.waiting import until

RULES = [
    {"when": {"areas": ["静岡県", "石川県"], "min_intensity": 4}, "mention": "here"},
    {"when": {"areas": ["静岡県"], "min_tsunami": "advisory"}},
]
DRILL = ("drill", "--area", "静岡県", "--intensity", "6+")


def states(hook):
    return [body["data"]["active"] for body in hook.received["siren"]]


def test_a_drill_is_labelled_pings_nobody_and_sounds_no_siren(yurebot, hook, discord):
    destinations = {
        "hook": hook.destination(),
        "siren": hook.destination("siren", send="state"),
        "chat": discord.destination(),
    }
    yurebot.configure(destinations, RULES).start()
    result = yurebot.run(*DRILL, "--tsunami", "warning", "--fast")
    assert result.returncode == 0, result.stderr
    assert hook.types() == [
        "eew.new",
        "eew.escalation",
        "earthquake.new",
        "tsunami.new",
        "earthquake.update",
        "tsunami.downgrade",
    ]
    assert all(body["data"]["drill"] for body in hook.received["hook"])
    assert all("訓練" in text.partition("\n")[0] for text in discord.posted())
    assert "@here" not in "".join(discord.posted())
    until(lambda: [each["drill"] for each in states(hook)] == [False, True])
    assert not any(each["alarm"] for each in states(hook))
    assert all(name in result.stdout for name in destinations)
    lines = [json.loads(line) for line in yurebot.run("history", "--json").stdout.splitlines()]
    own = [(line["drill"], line["outcome"]) for line in lines if line["destination"] == "hook"]
    assert own == [(True, "delivered")] * 6
    assert all(each["drill"] for each in yurebot.get("/api/events").json()["events"])


def test_a_real_alert_ends_a_drill_and_only_those_named_had_it(yurebot, hook, discord):
    yurebot.configure({"hook": hook.destination(), "chat": discord.destination()}, RULES).start()
    with ThreadPoolExecutor() as pool:
        drill = pool.submit(yurebot.run, *DRILL, "chat", "--mention")
        until(discord.posted)
        yurebot.post(Event.recent().eew(1, {NOTO: "5-"}))
        assert "A real alert ended the drill" in drill.result().stdout
    yurebot.settle()
    assert [(body["type"], body["data"]["drill"]) for body in hook.received["hook"]] == [
        ("eew.new", False)
    ]
    assert [("訓練" in text, "@here" in text) for text in discord.posted()] == [
        (True, True),
        (False, True),
    ]


def test_a_drill_fails_when_nothing_runs_or_a_destination_refuses(yurebot, hook):
    yurebot.configure({"hook": hook.destination()}, RULES)
    result = yurebot.run(*DRILL, "--fast")
    assert (result.returncode, "not running" in result.stderr) == (1, True)
    hook.fault = lambda request: web.Response(status=410)
    result = yurebot.start().run(*DRILL, "--fast")
    assert (result.returncode, "410" in result.stdout) == (1, True)


def test_a_test_and_a_replay_leave_a_sounding_siren_alone(yurebot, hook):
    yurebot.configure({"siren": hook.destination("siren", send="state")}, RULES).start()
    for expected in (False, True):
        until(lambda on=expected: states(hook) and states(hook)[-1]["alarm"] is on)
        before = len(states(hook))
        assert yurebot.run("test").returncode == 0
        assert yurebot.run("replay", "--sample", "--send").returncode == 0
        assert {each["alarm"] for each in states(hook)[before:]} == {expected}
        yurebot.post(Event.recent().flash({NOTO: "6-"}, at=0))


def test_time_alone_stops_the_siren(yurebot, hook):
    yurebot.configure({"siren": hook.destination("siren", send="state", hold="3s")}, RULES).start()
    yurebot.settle()
    yurebot.post(Event.recent().flash({NOTO: "6-"}, at=0))
    until(lambda: [each["alarm"] for each in states(hook)] == [False, True, False])


def test_the_record_opens_in_excel_and_its_cells_stay_text(yurebot, hook):
    yurebot.configure({"=1+1": hook.destination()}, RULES).start()
    yurebot.post(Event.recent().report({NOTO: "5-"}, at=0, quake=hypocentre(name='a,"b"')))
    yurebot.settle()
    written = yurebot.run("history", "--csv").stdout
    assert written.startswith("\ufefftime,destination,kind,action,drill,outcome,first_line")
    (row,) = csv.DictReader(io.StringIO(written))
    assert (row["destination"], row["drill"], row["outcome"]) == ("'=1+1", "false", "delivered")
    assert 'a,"b"' in row["first_line"]
    assert "No message" in yurebot.run("history", "--since", "2999-01-01").stdout
    assert "no date" in yurebot.run("history", "--since", "yesterday").stderr


@pytest.fixture
def reported(yurebot, hook):
    """Five earthquakes, told to two destinations."""
    yurebot.configure({name: hook.destination(name) for name in "ab"}, RULES).start()
    for number in range(5):
        event = Event.recent(f"2030010100000{number}", ago=500 - 100 * number)
        yurebot.post(event.flash({NOTO: "5+"}, at=0))
    yurebot.settle()
    return yurebot


def test_the_routes_answer_as_the_document_says_page_by_page(reported, hook):
    document = reported.get("/api/openapi.json").json()

    def valid(route, path):
        response = reported.get(path)
        answers = document["paths"][route]["get"]["responses"]
        schema = answers[str(response.status_code)]["content"]["application/json"]["schema"]
        Draft202012Validator(document | schema).validate(response.json())
        assert not any(each in response.text for each in (TOKEN, hook.url, "whsec_"))
        return response.json()

    def pages(route, path, key):
        while path:
            page = valid(route, path)
            yield page[key]
            path = page["next"]

    state = valid("/api/state", "/api/state")
    assert (state["ok"], state["destinations"]["a"]["active"]["intensity"]) == (True, "5+")
    listed = list(pages("/api/events", "/api/events?limit=2&kind=earthquake", "events"))
    assert ["".join(each["event_id"][-1] for each in page) for page in listed] == ["43", "21", "0"]
    assert valid("/api/events", "/api/events?kind=tsunami")["events"] == []
    assert valid("/api/events", "/api/events?since=2999-01-01")["events"] == []
    route, url = "/api/events/{kind}/{id}", listed[0][0]["url"]
    assert valid(route, url)["data"]["intensity"] == "5+"
    told = [line for (line,) in pages(route, f"{url}?limit=1", "deliveries")]
    assert sorted((line["destination"], line["outcome"]) for line in told) == [
        ("a", "delivered"),
        ("b", "delivered"),
    ]
    for query in ("limit=0", "limit=x", "kind=rain", "since=soon", "cursor=1", "limt=3"):
        assert query[:3] in valid("/api/events", f"/api/events?{query}")["error"]
        assert reported.get(f"/api/events?{query}").status_code == 400
    assert reported.get("/api/events/eew/1").status_code == 404
    assert reported.http.post(f"{reported.url}/api/state").status_code == 405
    assert "In force" in reported.get("/").text
