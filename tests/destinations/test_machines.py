"""No cancel, exercise or guess works a machine."""

import json

import pytest
from aiohttp import web
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import func, select

from bot.config import ConfigError
from bot.jobs.state import follow_state
from bot.queue import reports
from bot.store.schema import deliveries
from tests.harness.fakes.base import Fake
from tests.harness.play import HOOK, play, setup_of
from tests.harness.telegrams import NOTO, TOKYO_23, Event, encoded
from tests.harness.waiting import on_loop, until

E = Event()
STRONG = {"areas": "石川県", "min_intensity": "5+"}
VALVE = HOOK | {"body": {"command": "close"}}
FORECAST, CANCEL = E.eew(1, {NOTO: "6-"}), E.cancel("VXSE45", 2, serial=1)


class Machines(Fake):
    """Takes any request, and keeps its body by its path."""

    def __init__(self):
        self.bodies = {}
        super().__init__()

    def routes(self):
        return [web.route("*", "/{name}", self._receive)]

    def destination(self, name, body, **keys):
        return {"type": "webhook", "url": f"{self.url}/{name}", "body": body, **keys}

    async def _receive(self, request):
        self.bodies.setdefault(request.match_info["name"], []).append(await request.json())
        return web.Response()


@pytest.fixture
def machines():
    fake = Machines()
    yield fake
    fake.close()


def sent(rule, *telegrams, to=VALVE):
    return [f"{line['kind']}.{line['action']}" for line in play(rule, *telegrams, to=to)]


@pytest.mark.parametrize("to", [VALVE, HOOK | {"method": "GET"}], ids=["a body", "a bare GET"])
@pytest.mark.parametrize(
    "after",
    [CANCEL, E.report({NOTO: "1"}), E.eew(2, {TOKYO_23: "4"}, final=True)],
    ids=["cancel", "mild outcome", "forecast fell"],
)
def test_a_request_that_cannot_tell_gets_only_the_alarm(to, after):
    assert sent(STRONG, FORECAST, after, to=to) == ["eew.new"]


def test_nor_does_it_get_a_lowering_or_a_lifting():
    grades = [E.tsunami({"360": grade}, at=n * 600) for n, grade in enumerate(("52", "51", "60"))]
    assert sent({"min_tsunami": "warning"}, *grades) == ["tsunami.new"]


@pytest.mark.parametrize("field", ["action", "text", "active.alarm"])
def test_a_body_that_can_tell_gets_the_cancel(field):
    to = HOOK | {"body": {"value": f"{{{{ {field} }}}}"}}
    assert sent(STRONG, FORECAST, CANCEL, to=to) == ["eew.new", "eew.cancel"]


def test_an_outcome_that_comes_to_meet_the_rule_is_its_alarm():
    flashes = E.flash({NOTO: "3"}), E.flash({NOTO: "4"}, at=100)
    to = VALVE | {"updates": "none"}
    assert sent({"min_intensity": 4}, FORECAST, *flashes, to=to) == ["eew.new", "earthquake.new"]


def test_history_lists_what_it_was_spared(service, machines):
    service.start(STRONG, to=machines.destination("valve", {"command": "close"}))
    service.play(FORECAST, CANCEL)
    lines = service.read(lambda db: list(reports.record(db, service.clock, 0)))
    assert [(line["action"], line["outcome"]) for line in lines] == [
        ("new", "delivered"),
        ("cancel", "skipped"),
    ]
    assert "alarm" in lines[1]["reason"]
    assert service.undelivered() == []


def test_one_of_jmas_drills_reaches_only_a_body_that_can_tell():
    drill, rule = Event(status="訓練").eew(1, {NOTO: "6-"}), STRONG | {"drills": True}
    assert sent(rule, drill) == []
    (line,) = play(rule, drill, to=HOOK | {"body": {"live": "{{ not mark }}"}})
    assert (line["mark"], line["body"]) == ("drill", {"live": False})


@pytest.fixture
def plant(yurebot, machines, line):
    destinations = {
        "valve": machines.destination("valve", {"command": "close"}),
        "marked": machines.destination("marked", {"live": "{{ not mark }}"}),
        "drilled": machines.destination("drilled", {"drill": "{{ drill }}"}),
        "everyone": line.destination(None),
    }
    (yurebot.folder / "old.json").write_bytes(encoded(FORECAST))
    return yurebot.configure(destinations, [{"when": STRONG}])


@pytest.mark.parametrize(
    ("arguments", "reached", "naming"),
    [
        (["test"], {"marked"}, ["valve"]),
        (["test", "--rule", "rule-1"], {"marked"}, ["valve"]),
        (["replay", "old.json", "--send"], {"marked"}, ["--to", "valve"]),
        (["replay", "--sample", "--send"], {"marked"}, ["--to", "valve"]),
        (["drill", "--fast"], {"marked", "drilled"}, ["valve"]),
    ],
)
def test_an_exercise_reaches_a_valve_or_a_broadcast_only_by_name(
    plant, machines, line, arguments, reached, naming
):
    if arguments[0] == "drill":
        plant.start()
    done = plant.run(*arguments)
    assert done.returncode == 0, done.stderr
    assert (set(machines.bodies), line.requests) == (reached, [])
    assert not any(body["live"] for body in machines.bodies["marked"])
    said = done.stdout + done.stderr
    assert "valve: left out" in said
    assert "everyone: left out" in said
    assert " ".join(naming) in said

    assert plant.run(*arguments, *naming).returncode == 0
    assert machines.bodies["valve"][0] == {"command": "close"}


@pytest.mark.parametrize("other_database", ["none", "stopped"])
def test_a_test_beside_another_database_sends_no_state(instances, machines, other_database):
    destinations = {
        "siren": machines.destination("siren", {"on": "{{ active.alarm }}"}, send="state"),
        "lamp": machines.destination("lamp", {"on": "{{ active.alarm }}", "mark": "{{ mark }}"}),
    }
    host = instances().configure(destinations, [{"when": {"min_tsunami": "warning"}}])
    if other_database == "stopped":
        host.start().settle()
        host.stop()
        machines.bodies.clear()
    done = host.run("test")
    assert "siren: left out" in done.stdout + done.stderr
    assert host.run("test", "siren", "lamp").returncode == 1
    (host.folder / "old.json").write_bytes(encoded(E.tsunami({"360": "52"})))
    host.run("replay", "old.json", "--send")
    assert machines.bodies == {}


@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_beside_the_running_service_a_test_sends_the_real_state(
    request, yurebot, machines, database
):
    location = "yurebot.db"
    if database == "postgres":
        location = request.getfixturevalue("postgres").new_database()
    siren = machines.destination("siren", {"on": "{{ active.alarm }}"}, send="state", repeat=False)
    yurebot.configure({"siren": siren}, [{"when": {"min_tsunami": "warning"}}], database=location)
    yurebot.start().post(Event.recent(ago=170).tsunami({"360": "52"}))
    until(lambda: {"on": True} in machines.bodies.get("siren", ()))
    yurebot.settle()
    machines.bodies.clear()
    assert yurebot.run("test").returncode == 0
    assert machines.bodies == {"siren": [{"on": True}]}


def states_during(service, hook, seconds):
    """The alarms that are sent while this much time passes."""
    before = len(hook.received["hook"])
    for _ in range(seconds // 5):
        service.wait(5.001)
        on_loop(follow_state(service.pipeline))
        service.wait(0)
    return [body["data"]["active"]["alarm"] for body in hook.received["hook"][before:]]


def test_a_state_is_sent_again_during_an_alarm_and_for_five_minutes_after_a_change(service, hook):
    service.start({"min_tsunami": "warning"}, to=hook.destination(send="state")).wait(0)
    assert states_during(service, hook, 600) == [False] * 10
    service.play(E.tsunami({"360": "52"}, at=601))
    assert states_during(service, hook, 600) == [True] * 20
    service.play(E.tsunami({"360": "60"}, at=1202))
    assert states_during(service, hook, 600) == [False] * 10

    assert len({body["id"] for body in hook.received["hook"]}) == 43
    assert len(service.read(lambda db: list(reports.record(db, service.clock, 0)))) == 3
    assert service.read(lambda db: db.scalar(select(func.count()).select_from(deliveries))) == 4


@pytest.mark.parametrize(("repeat", "count"), [("10s", 60), (False, 0)])
def test_repeat_sets_an_interval_for_always_or_never(service, hook, repeat, count):
    service.start({"min_tsunami": "warning"}, to=hook.destination(send="state", repeat=repeat))
    service.wait(0)
    assert len(states_during(service, hook, 600)) == count


def test_the_five_minutes_begin_when_the_receiver_is_back(service, hook):
    hook.fault = lambda request: web.Response(status=503)
    service.start({"min_tsunami": "warning"}, to=hook.destination(send="state"))
    assert states_during(service, hook, 400) == []
    assert service.undelivered() == [("revision", "waiting")]
    hook.fault = None
    assert len(states_during(service, hook, 400)) >= 10


def test_repeat_needs_send_state():
    with pytest.raises(ConfigError, match="send: state"):
        setup_of({}, to=HOOK | {"repeat": "10s"})


PASTED = (
    '{"title": "{{ text.splitlines()[0] }}", "detail": "見出し：{{ headline }}",'
    ' "list": [{% for a in areas %}"{{ a }}"{{ "," if not loop.last }}{% endfor %}]}'
)


@pytest.mark.parametrize(
    "keys",
    [{}, {"format": "json"}, {"format": "text", "headers": {"Content-Type": "application/json"}}],
)
@given(st.text(st.sampled_from('"\\\n}{,:ａ/'), min_size=1, max_size=8))
def test_no_value_breaks_pasted_json(keys, piece):
    telegram = E.tsunami({"360": "52", "220": "51"}, headline=f"a{piece}z")
    (line,) = play({}, telegram, to=HOOK | {"body": PASTED, **keys})
    assert json.loads(line["request"]["content"]) == {
        "title": line["text"].splitlines()[0],
        "detail": f"見出し：{line['headline']}",
        "list": ["石川県能登", "宮城県"],
    }


@pytest.mark.parametrize(
    ("pasted", "expected"),
    [
        ('{"a": "{{ earthquake.magnitude }}", "b": "M{{ earthquake.magnitude }}"}', {"a": 6.5, "b": "M6.5"}),
        ('{"a": {{ long_period }}, "b": {{ intensity }}, "c": {{ not mark }}}', {"a": None, "b": "6-", "c": True}),
        ('{"a": {{ areas | tojson }}, "b": {{ "true" if warning else "false" }}}', {"a": ["石川県"], "b": False}),
        ('{"a": "\\"{{ areas | join(", ") }}\\\\", "{{ kind }}": 1}', {"a": '"石川県\\', "eew": 1}),
        ('[1, "two"]\n', [1, "two"]),
    ],
)  # fmt: skip
def test_pasted_json_keeps_its_types(pasted, expected):
    (line,) = play(STRONG, FORECAST, to=HOOK | {"body": pasted})
    assert json.loads(line["request"]["content"]) == expected


def test_check_refuses_pasted_json_that_is_broken(yurebot):
    yurebot.configure({"w": HOOK | {"body": '{"a": "{{ kind }}",}'}})
    done = yurebot.run("check")
    assert done.returncode == 2
    assert "no valid JSON" in done.stderr
