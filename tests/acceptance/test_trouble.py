"""The real process is never deaf or mute in silence."""

import os
import re
import resource
import sqlite3
import subprocess
import time
from contextlib import closing
from pathlib import Path

import pytest
from aiohttp import web

from tests.harness.postgres import Postgres, free_port
from tests.harness.relays import as_p2pquake
from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import until

LIBFAKETIME = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
MANUAL = Path(__file__).parents[2] / "docs" / "trouble.md"


def watched(yurebot, hook, more=None, **top):
    alerts = {"w": hook.destination(), **(more or {})}
    rules = [{"when": {"min_intensity": 3}, "to": list(alerts)}]
    operator = {"destination": "o", "source_down_after": "3s"}
    return yurebot.configure(alerts | {"o": hook.destination("o")}, rules, operator=operator, **top)


def told(hook):
    return [body["data"]["note"]["event"] for body in hook.received["o"]]


def problems(yurebot):
    return [problem["event"] for problem in yurebot.health()["problems"]]


def flash(name):
    return Event.recent(name).flash({NOTO: "4"}, at=0)


def warning(name):
    return as_p2pquake(Event.recent(name).eew(1, {NOTO: "5+"}, warned=[NOTO], code="VXSE43"))


def test_a_failed_reload_is_listed_everywhere_until_one_succeeds(yurebot, hook):
    watched(yurebot, hook).start()
    (yurebot.folder / "rules.yaml").write_text("<b>: 1")
    yurebot.reload()
    until(lambda: told(hook))
    health = yurebot.get("/healthz")
    assert health.status_code == 200
    assert "unknown key '<b>'" in health.json()["problems"][0]["reason"]
    assert "unknown key &#39;&lt;b&gt;&#39;" in yurebot.get("/").text
    assert 'yurebot_problems{event="reload_failed"} 1.0' in yurebot.get("/metrics").text
    assert "reload_failed (rules.yaml)" in yurebot.log
    watched(yurebot, hook).reload()
    until(lambda: told(hook) == ["reload_failed", "reload_ok"])
    assert problems(yurebot) == []


def test_the_heartbeat_stops_while_it_is_deaf(yurebot, hook, wolfx):
    path = "/ping/a-secret-of-the-monitor"
    hook.fault = lambda request: web.Response() if request.path == path else None

    def beats():
        return hook.requests.count(("GET", path))

    heartbeat = {"url": hook.url + path, "every": "0.1s"}
    watched(yurebot, hook, sources=wolfx.source(), heartbeat=heartbeat).start()
    until(lambda: beats() > 2)
    wolfx.go_down()
    until(lambda: problems(yurebot))
    time.sleep(0.2)  # One may be on its way.
    before = beats()
    time.sleep(0.5)
    assert beats() == before
    wolfx.fault = None
    until(lambda: beats() > before)


@pytest.mark.skipif(not LIBFAKETIME, reason="libfaketime is not installed")
def test_steps_of_the_clock_delay_and_drop_nothing(yurebot, hook, discord, p2pquake, jma):
    def set_clock(offset):
        (yurebot.folder / "next").write_text(offset)
        (yurebot.folder / "next").replace(yurebot.folder / "offset")

    def both_arrive(name):
        before = len(discord.contents())
        p2pquake.issue(warning(name))
        jma.publish(flash(f"{name}-flash"))
        until(lambda: len(discord.contents()) == before + 2)

    def notes():
        return [text.partition("\n")[0] for text in discord.contents("2")]

    set_clock("+4m")
    yurebot.environment = {
        "LD_PRELOAD": str(LIBFAKETIME),
        "FAKETIME_TIMESTAMP_FILE": str(yurebot.folder / "offset"),
        "FAKETIME_NO_CACHE": "1",
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        # With this workaround on, timed waits end at once, and threads spin on Python's lock.
        "FAKETIME_FORCE_MONOTONIC_FIX": "0",
    }
    # Not webhooks, whose receivers refuse a signature from a wrong clock.
    destinations = {"d": discord.destination(), "o": discord.destination("2")}
    rules, sources = [{"when": {}, "to": "d"}], p2pquake.source() | jma.source()
    yurebot.configure(destinations, rules, sources=sources, operator="o", language="en").start()
    until(notes)
    until(lambda: p2pquake.sockets)
    both_arrive("fast")
    set_clock("+9h")
    both_arrive("ahead")
    set_clock("-9h")
    both_arrive("behind")
    assert problems(yurebot) == ["clock_wrong"]
    yurebot.stop()
    set_clock("-18h")
    yurebot.start()
    until(lambda: p2pquake.sockets)
    both_arrive("restarted")
    set_clock("+0")
    until(lambda: len(notes()) == 2)
    assert notes() == [
        "⚠️ yurebot: the host's clock is wrong",
        "✅ yurebot: the host's clock is right again",
    ]
    assert [text for text in discord.contents() if "late" in text.lower()] == []


def test_a_stalled_reader_costs_lines_but_no_alert_and_no_stop(yurebot, hook):
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    os.write(writing, bytes(2**20))  # It takes as much as fits.
    os.set_blocking(writing, True)
    listen = f"127.0.0.1:{free_port()}"
    watched(yurebot, hook, {"screen": {"type": "console"}}, server={"listen": listen})
    yurebot.spawn(stdout=writing, stderr=writing).url = f"http://{listen}"
    until(lambda: told(hook))
    yurebot.post(flash("1"))
    until(hook.types)
    assert told(hook)[0] == "output_stalled"
    until(lambda: re.search(r'dropped_total{stream="stderr"} [1-9]', yurebot.get("/metrics").text))
    yurebot.stop()
    os.close(reading)
    os.close(writing)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="it needs Linux's prlimit")
def test_a_full_disk_is_told_and_alerts_resume_with_room(yurebot, hook, p2pquake, jma):
    watched(yurebot, hook, sources=p2pquake.source() | jma.source()).start()
    until(lambda: p2pquake.readings() >= 3 and not problems(yurebot))
    unlimited = resource.prlimit(yurebot.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(yurebot.process.pid, resource.RLIMIT_FSIZE, (20_000, unlimited[1]))
    p2pquake.issue(warning("held"))
    jma.publish(flash("listed"))
    until(lambda: told(hook))
    assert yurebot.get("/healthz").status_code == 503
    assert "database_failing" in yurebot.get("/").text
    resource.prlimit(yurebot.process.pid, resource.RLIMIT_FSIZE, unlimited)
    until(lambda: len(told(hook)) == 2)
    assert told(hook) == ["database_failing", "database_back"]
    assert sorted(hook.types()) == ["earthquake.new", "eew.new"]


def delete(path):
    for each in path.parent.glob(f"{path.name}*"):
        each.unlink()


def corrupt(path):
    with closing(sqlite3.connect(path)) as connection:
        query = "SELECT rootpage FROM sqlite_master WHERE tbl_name = 'threads'"
        pages = [page for (page,) in connection.execute(query)]
        # A write makes the process read its pages anew.
        connection.executescript("PRAGMA user_version = 1; PRAGMA wal_checkpoint(TRUNCATE)")
        with path.open("r+b") as file:
            for page in pages:
                file.seek((page - 1) * 4096)
                file.write(b"\xff" * 4096)


@pytest.mark.parametrize("damage", [delete, corrupt])
def test_a_lost_database_is_told_and_the_manual_recovers_it(yurebot, hook, damage):
    back_up, recover = re.findall(r"```sh\n(.*?)```", MANUAL.read_text("utf-8"), re.DOTALL)
    event = Event.recent()
    watched(yurebot, hook).start().post(event.eew(1, {NOTO: "4"}))
    yurebot.settle()
    subprocess.run(["sh", "-ec", back_up], cwd=yurebot.folder, check=True)
    damage(yurebot.folder / "yurebot.db")
    yurebot.offer(flash("2"))
    assert until(lambda: told(hook)) == ["database_failing"]
    assert yurebot.get("/healthz").status_code == 503
    yurebot.stop()
    subprocess.run(["sh", "-c", recover], cwd=yurebot.folder, check=True)
    yurebot.start().post(event.cancel("VXSE45", 2, serial=1))
    until(lambda: "eew.cancel" in hook.types())
    assert problems(yurebot) == []


def test_a_second_run_on_one_file_exits_at_once(yurebot, hook):
    watched(yurebot, hook).start()
    second = yurebot.run("run")
    assert second.returncode == 1
    assert "yurebot.db" in second.stderr
    yurebot.post(flash("1"))
    assert until(hook.types) == ["earthquake.new"]


def test_two_instances_tell_each_problem_once(instances, hook):
    with Postgres() as server:
        database = server.new_database()
        both = [watched(instances(), hook, database=database).start() for _ in "12"]
        (both[1].folder / "rules.yaml").write_text("broken: 1")
        both[1].reload()
        until(lambda: told(hook))
        assert "(on " in hook.received["o"][0]["data"]["note"]["reason"]
        (both[0].folder / "rules.yaml").write_text("broken: 1")
        both[0].reload()
        server.stop()
        until(lambda: len(told(hook)) == 2 and "database_failing" in problems(both[1]))
        server.start()
        until(lambda: len(told(hook)) == 3)
        both[0].settle()
        both[0].stop()
        watched(both[1], hook, database=database).reload()
        until(lambda: len(told(hook)) == 4)
        both[1].stop()
    assert told(hook) == ["reload_failed", "database_failing", "database_back", "reload_ok"]


def test_check_warns_when_only_the_console_hears_of_trouble(yurebot):
    checked = yurebot.configure({"screen": {"type": "console"}}, operator="screen").run("check")
    assert "warning: operator: its destination is only the console" in checked.stdout
