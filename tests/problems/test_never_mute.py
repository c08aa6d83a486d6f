"""With nothing configured for it, trouble still reaches somebody."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from aiohttp import web

from bot.config import files, load
from bot.jobs.heartbeat import Heartbeat
from bot.jobs.keep_alive import keep_alive
from bot.problems import Problem, probe
from bot.problems.episodes import Episodes
from tests.harness.fakes.line import GROUP
from tests.harness.sources import Watched
from tests.harness.telegrams import NOTO, WAJIMA, Event
from tests.harness.waiting import on_loop, until

DAY = 86400
HTTP = {"http": {"token": "unused"}}


def beats(watched, jma):
    """Whether the monitor, which JMA's fake stands in for, is called when a beat is due."""
    before = jma.requests.count(("GET", "/ping"))
    heartbeat = Heartbeat(watched.pipeline, watched.sources.http, watched.watchdog)
    on_loop(heartbeat.beat_when_due())
    return jma.requests.count(("GET", "/ping")) > before


def test_a_shop_that_is_added_to_the_sheet_is_told_with_no_setting(yurebot, hook):
    sheet = yurebot.folder / "shops.csv"
    sheet.write_text("店舗名,住所\n梅田店,大阪府大阪市北区梅田1\n", "utf-8")
    rules = [{"when": {"sites": "all", "min_intensity": "5-"}}]
    yurebot.configure({"hq": hook.destination()}, rules, sites="shops.csv").start()
    sheet.write_text(sheet.read_text("utf-8") + "輪島店,石川県輪島市河井町1\n", "utf-8")
    until(lambda: "reloaded" in yurebot.log)
    yurebot.post(Event.recent(ago=180).report({NOTO: "7"}, {WAJIMA: "7"}))
    yurebot.settle()
    assert hook.received["hook"][0]["data"]["sites"][0]["name"] == "輪島店"


def test_a_rules_template_is_watched_and_the_database_beside_it_is_not(yurebot):
    (yurebot.folder / "mine.j2").write_text("a")
    (yurebot.folder / "yurebot.db-wal").write_text("a")
    for top in ({}, {"templates": "."}):
        yurebot.configure({"a": {"type": "console"}}, [{"when": {}, "template": "mine"}], **top)
        watched = files.stamps(load(yurebot.folder / "rules.yaml").paths)
        assert watched[yurebot.folder / "mine.j2"]
        assert yurebot.folder / "yurebot.db-wal" not in watched


def test_a_misspelt_variable_is_a_problem_from_the_start_and_stops_the_heartbeat(hook, jma):
    out = {"type": "discord", "url": "${DISCORD_WEBHOOK:-}"}
    with Watched(hook, out=out, operator="out", heartbeat=f"{jma.url}/ping") as watched:
        assert watched.check() == ["destination_disabled"]
        assert "DISCORD_WEBHOOK" in watched.watchdog.problems[0].reason
        assert not beats(watched, jma)


def test_an_operator_that_hears_of_it_keeps_the_heartbeat_going(hook, jma):
    out = {"type": "discord", "url": "${DISCORD_WEBHOOK:-}"}
    with Watched(hook, out=out, heartbeat=f"{jma.url}/ping") as watched:
        watched.until_told("destination_disabled")
        assert beats(watched, jma)


def test_an_empty_destination_that_is_paused_is_no_problem(hook):
    with Watched(hook, out={"type": "discord", "url": "${NONE:-}", "enabled": False}) as watched:
        assert watched.check() == []


def test_the_heartbeat_stops_when_the_deleted_webhook_is_the_operator_too(hook, jma, discord):
    out = discord.destination()
    with Watched(hook, out=out, operator="out", heartbeat=f"{jma.url}/ping") as watched:
        assert beats(watched, jma)
        gone = {"message": "Unknown Webhook", "code": 10015}
        discord.fault = lambda request: web.json_response(gone, status=404)
        watched.accept(Event.recent().flash({NOTO: "7"}, at=0))
        until(lambda: "destination_disabled" in watched.check())
        assert not beats(watched, jma)


def test_the_heartbeat_stops_while_a_note_cannot_be_delivered(hook, jma):
    with Watched(hook, heartbeat=f"{jma.url}/ping") as watched:
        hook.fault = lambda request: web.Response(status=503)
        watched.watchdog.reloaded("a mistake")
        watched.check()
        assert not beats(watched, jma)
        hook.fault = None
        watched.until_told("reload_failed")
        assert beats(watched, jma)


def test_an_instance_that_leaves_the_notes_to_another_stops_it_if_they_do_not_arrive():
    episodes, problem = Episodes(), Problem("disk_low", "SQLite", "")
    for now, overdue in ((0, False), (30, False), (90, True)):
        episodes.follow([problem], now)
        assert episodes.any_overdue({}, 300) is overdue
    assert not episodes.any_overdue({problem.key: problem}, 300)


def with_chats(hook, discord, line, sources=HTTP, **top):
    destinations = {
        "out": hook.destination("out"),
        "screen": {"type": "console"},
        "everyone": line.destination(None),
        "first": discord.destination(),
        "second": line.destination(GROUP),
    }
    return Watched(hook, sources, destinations=destinations, **{"operator": "", **top})


def test_without_an_operator_the_first_chat_hears_when_nothing_gets_through(hook, discord, line):
    with with_chats(hook, discord, line) as watched:
        watched.watchdog.reloaded("a lesser problem")
        assert watched.check(after=DAY - 60) == ["reload_failed"]
        assert "source_down" in watched.check(after=120)
        assert discord.contents() == []
        watched.check(after=300)
        watched.check(after=60)
        watched.accept(Event.recent().notice())
        until(lambda: watched.check(after=2) and len(discord.contents()) == 2)
    stopped, resumed = discord.channels["1"]
    assert "お知らせできません" in stopped["content"]
    assert "再開" in resumed["content"]
    assert "description" not in stopped["embeds"][0]
    assert "title" not in stopped["embeds"][0]
    assert (line.requests, hook.requests) == ([], [])


def test_it_hears_of_a_failing_database(hook, discord, line, monkeypatch):
    with with_chats(hook, discord, line) as watched:
        monkeypatch.setattr(probe, "_probe", lambda *arguments: probe.Probe("full", None, {}))
        monkeypatch.setattr(type(watched.pipeline.database), "failure", "the disk is full")
        until(lambda: watched.check(after=2) and discord.contents())


def test_it_hears_nothing_while_one_source_works(hook, discord, line, jma):
    sources = {"http": {"token": "unused", "silence": "1m"}} | jma.source()
    with with_chats(hook, discord, line, sources) as watched:
        for _ in range(4):
            until(lambda: watched.check() is not None and watched.sources.health()[0].alive)
            watched.check(after=100)
        assert "source_down" in watched.check()
        assert discord.contents() == []


def test_operator_false_tells_nobody(hook, discord, line):
    with with_chats(hook, discord, line, operator=False) as watched:
        for _ in range(3):
            assert watched.check(after=DAY + 1) == ["source_down"]
        assert discord.requests == []


@pytest.mark.parametrize(
    ("keys", "seconds", "problems"),
    [
        ({}, DAY - 60, []),
        ({}, DAY + 60, ["source_down"]),
        ({"silence": "10m"}, 660, ["source_down"]),
        ({"silence": "unlimited"}, 400 * DAY, []),
    ],
)
def test_an_upstream_that_falls_silent_is_a_source_that_is_down(hook, keys, seconds, problems):
    with Watched(hook, {"http": {"token": "unused", **keys}}) as watched:
        assert watched.check(after=seconds) == problems
        watched.accept(Event.recent().notice())
        assert watched.check() == []


def test_a_request_to_one_instance_counts_for_all(instances, postgres, hook):
    top = {"database": postgres.new_database()}
    top["sources"] = {"http": {"token": "ingest-token-for-tests", "silence": "3s"}}
    one, other = (instances().configure({"a": hook.destination()}, **top).start() for _ in range(2))
    until(lambda: not other.health()["ok"])

    def heard():
        one.post(Event.recent().notice())
        return other.health()["ok"]

    until(heard)


def test_a_teams_workflow_is_posted_one_line_after_sixty_idle_days(service, teams):
    def posts_after(days):
        service.wait(days * DAY)
        on_loop(keep_alive(service.pipeline))
        service.wait(1)
        return len(teams.requests)

    service.start({}, to=teams.destination())
    assert [posts_after(days) for days in (0, 59)] == [0, 0]
    service.play(Event().flash({NOTO: "4"}, at=59 * DAY + 10))
    assert posts_after(59) == 1
    service.start({}, to=teams.destination())
    assert [posts_after(days) for days in (2, 0, 59, 2)] == [2, 2, 2, 3]


ROOT = Path(__file__).parents[2]


def commands_in(page, first_word):
    text = (ROOT / page).read_text("utf-8")
    return next(line for line in text.splitlines() if first_word in line and line[0] != "|")


def test_the_manuals_docker_steps_take_the_rules_that_the_questions_wrote(yurebot):
    for name, place in (("rules.yaml", "東京都"), ("rules.local.yaml", "石川県")):
        rules = (
            f"destinations: {{a: {{type: console}}}}\nrules: [{{when: {{areas: {place}}}, to: a}}]"
        )
        (yurebot.folder / name).write_text(rules, "utf-8")
    copying = commands_in("docs/operating.md", "mkdir -p config")
    subprocess.run(copying, shell=True, cwd=yurebot.folder, check=True)
    yurebot.folder /= "config"
    assert "石川県" in yurebot.run("check").stdout


def test_the_manuals_backup_is_private(service, tmp_path):
    service.start({})
    backup = f"umask 022; {commands_in('docs/trouble.md', '.backup(')}"
    subprocess.run(backup, shell=True, cwd=tmp_path, check=True)
    assert (tmp_path / "backup.db").stat().st_mode & 0o077 == 0


@pytest.mark.skipif(not shutil.which("docker-compose"), reason="Compose is not installed")
def test_compose_passes_a_dollar_on(tmp_path):
    shutil.copy(ROOT / "compose.yaml", tmp_path)
    (tmp_path / ".env").write_text("POSTGRES_PASSWORD=abc\nSMTP_URL=smtp://a:pa$word@host\n")
    done = subprocess.run(
        ["docker-compose", "config"], cwd=tmp_path, capture_output=True, text=True, check=True,
        env={"PATH": os.environ["PATH"]},
    )  # fmt: skip
    assert "smtp://a:pa$$word@host" in done.stdout
