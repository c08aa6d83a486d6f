"""Two real processes on one real PostgreSQL."""

import asyncio
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.harness.fakes.gateway import CHANNEL
from tests.harness.postgres import Postgres
from tests.harness.process import TOKEN
from tests.harness.telegrams import NOTO, Event, hypocentre
from tests.harness.waiting import until

STORY = ["eew.new", "eew.escalation", "eew.update", "eew.cancel"]
NAMES = ["a", "b", "c", "d"]


def story(event):
    return [
        event.eew(1, {NOTO: "4"}),
        event.eew(2, {NOTO: "5+"}),
        event.eew(3, {NOTO: "5+"}, quake=hypocentre("6.8")),
        event.cancel("VXSE45", 4, serial=3),
    ]


def pair(instances, database, destinations=None, **top):
    both = [
        instances().configure(destinations, database=database, max_age="1h", **top) for _ in "12"
    ]
    for each in both:
        each.spawn()
    return [each.ready() for each in both]


def slow_hooks(hook):
    hook.fault = lambda request: asyncio.sleep(0.05)
    return {name: hook.destination(name, updates="all") for name in NAMES}


def assert_whole(hook, events):
    for name in NAMES:
        for event in events:
            got = [b["type"] for b in hook.once_each(name) if b["data"]["event_id"] == event.id]
            assert got == STORY


def test_each_message_once_and_nothing_lost_to_a_kill(instances, postgres, hook, discord):
    destinations = slow_hooks(hook)
    rules = [
        {"when": {"min_intensity": 3}, "to": NAMES},
        {"when": {"kinds": ["earthquake"]}, "to": "discord"},
    ]
    destinations["discord"] = discord.destination()
    first, second = pair(instances, postgres.new_database(), destinations, rules=rules)
    events = [Event.recent(str(n)) for n in range(16)]
    small = [Event.recent(f"small{n}").flash({NOTO: "1"}) for n in range(8)]
    telegrams = small + [telegram for event in events[:8] for telegram in story(event)]
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda each: each.post(*telegrams), (first, second)))
    first.settle()
    assert [len(hook.received[name]) for name in NAMES] == [32] * 4
    assert len(discord.contents()) == 8
    assert discord.throttled == 0
    assert max(hook.most_at_once.values()) == 1
    # Whoever has a lane keeps it while it is busy, so one instance may have had them all.
    for number in range(20):
        if idle := [each for each in (first, second) if "delivered" not in each.log]:
            idle[0].post(Event.recent(f"more{number}").flash({NOTO: "1"}))
            idle[0].settle()
    assert all("delivered" in each.log for each in (first, second))

    first.post(*(telegram for event in events[8:] for telegram in story(event)))
    assert len(hook.received["a"]) < 64
    first.kill()
    second.settle()
    assert_whole(hook, events)
    assert all(len(hook.received[name]) <= 65 for name in NAMES)


def test_a_frozen_instance_is_taken_over_and_sends_nothing_stale(instances, postgres, hook):
    database, destinations = postgres.new_database(), slow_hooks(hook)
    first = instances().configure(destinations, database=database, max_age="1h").start()
    events = [Event.recent(str(n)) for n in range(6)]
    first.post(*(telegram for event in events for telegram in story(event)))
    first.process.send_signal(signal.SIGSTOP)
    assert len(hook.received["a"]) < 24
    second = instances().configure(destinations, database=database, max_age="1h").start()
    second.settle()
    first.process.send_signal(signal.SIGCONT)
    first.stop()
    assert_whole(hook, events)
    assert all(len(hook.received[name]) <= 25 for name in NAMES)


@pytest.fixture
def own_postgres():
    with Postgres() as server:
        yield server


def test_a_database_restart_loses_nothing(instances, own_postgres, hook, dmdata):
    sources = dmdata.source() | {"http": {"token": TOKEN}}
    both = pair(instances, own_postgres.new_database(), slow_hooks(hook), sources=sources)
    until(lambda: len(dmdata.sockets) == 2)
    events = [Event.recent(str(n)) for n in range(5)]
    both[0].post(*(telegram for event in events for telegram in story(event)))
    own_postgres.stop()
    assert both[1].offer(Event.recent("refused").flash({NOTO: "4"})).status_code == 503
    assert both[0].get("/healthz").status_code == 503
    dmdata.issue(Event.recent("held").eew(1, {NOTO: "4"}))
    until(lambda: all("storing telegrams from dmdata is failing" in each.log for each in both))
    own_postgres.start()
    until(lambda: all(each.get("/healthz").status_code == 200 for each in both))
    until(lambda: all(len(hook.once_each(name)) == 21 for name in NAMES))
    assert_whole(hook, events)
    assert sum(body["data"]["event_id"] == "held" for body in hook.received["a"]) == 1


def test_polls_and_slash_commands_happen_once(instances, postgres, jma, discord_bot):
    sources = jma.source() | {"http": {"token": TOKEN}}
    both = pair(
        instances, postgres.new_database(), discord_bot=discord_bot.settings(), sources=sources
    )
    until(lambda: len(discord_bot.sessions) == 2)
    assert "Added" in discord_bot.interact("alerts add", {"min_intensity": "3"})["content"]
    name = jma.publish(Event.recent("polled").flash({NOTO: "4"}, at=0))
    until(lambda: discord_bot.contents(CHANNEL))
    for number, each in enumerate(both):
        each.post(Event.recent(str(number)).flash({NOTO: "4"}))
    both[0].settle()
    assert len(discord_bot.contents(CHANNEL)) == 3
    assert jma.downloads[name] == 1
    assert [len(answers) for answers in discord_bot.answers.values()] == [1]
    assert all(each.health()["sources"]["jma"]["alive"] for each in both)


def test_a_copied_database_carries_on(yurebot, postgres, discord):
    event, target = Event.recent(), postgres.new_database()
    yurebot.configure({"d": discord.destination()}).start().post(event.eew(1, {NOTO: "4"}))
    yurebot.settle()
    yurebot.stop()
    yurebot.configure({"d": discord.destination()}, database=target)
    assert "1 threads" in yurebot.run("copy-database", "yurebot.db").stdout
    again = yurebot.run("copy-database", "yurebot.db", target)
    assert again.returncode == 1
    assert "not empty" in again.stderr
    yurebot.start().post(event.eew(1, {NOTO: "4"}), event.eew(2, {NOTO: "4"}, final=True))
    yurebot.settle()
    assert ["最終報" in content for content in discord.contents()] == [True]
