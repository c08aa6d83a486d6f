"""Each problem begins, reaches the operator, and ends."""

import shutil
import socket
import ssl
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
import trustme
from aiohttp import web

from bot.pipeline.setup import Setup
from bot.queue import outbox
from bot.queue.model import DISABLED
from bot.sources.dmdata import contracts
from bot.sources.jma import source as jma_source
from bot.sources.p2pquake.history import History
from bot.support.reasons import Reason
from tests.harness.fakes.relays import FakeWolfx
from tests.harness.relays import as_p2pquake, as_wolfx
from tests.harness.sources import Watched
from tests.harness.telegrams import NOTO, WAJIMA, Event
from tests.harness.waiting import on_loop, until


def flash(name="1"):
    return Event.recent(name).flash({NOTO: "4"}, at=0)


def failing(path, status=503, **response):
    return lambda request: web.Response(status=status, **response) if path in request.path else None


def reload(watched):
    watched.pipeline.setup = Setup.of(watched.pipeline.setup.config)
    watched.watchdog.reloaded(None)


def patient(jma):
    """The test's clock runs much faster than the polls."""
    return {"jma": jma.source()["jma"] | {"interval": "0.05s"}}


def test_healthy_sources_cause_no_note(hook, jma, p2pquake, wolfx):
    with Watched(hook, patient(jma) | p2pquake.source() | wolfx.source()) as watched:
        until(lambda: not watched.check())
        assert [watched.check(after=1) for _ in range(20)] == [[]] * 20
        assert watched.told == []


def test_a_feed_that_has_stood_still(hook, jma):
    jma.long_updated = datetime.now(UTC) - timedelta(days=83)
    with Watched(hook, patient(jma)) as watched:
        until(lambda: "stood still" in watched.health.state)
        watched.until_told("source_down")
        assert watched.notes[0]["reason"] == "the feed has stood still for 83 day(s)"
        assert not watched.watchdog.healthy
        jma.refresh_long_feed()
        watched.until_told("source_down", "source_back")


def test_a_feed_whose_telegrams_cannot_be_downloaded(hook, jma, monkeypatch):
    monkeypatch.setattr(jma_source, "_FAILING_SECONDS", 1)
    jma.fault = failing("/data/", 403)
    jma.publish(flash())
    with Watched(hook, patient(jma)) as watched:
        until(lambda: watched.health.alive)
        watched.until_told("source_down")
        assert watched.notes[0]["part"] == "downloads"
        jma.fault = None
        watched.until_told("source_down", "source_back")
        assert hook.types("out") == ["earthquake.new"]


def test_a_classification_without_a_contract_leaves_the_rest_running(hook, dmdata, monkeypatch):
    monkeypatch.setattr(contracts, "_MAX_RECHECK_SECONDS", 0.2)
    dmdata.uncontracted = {"eew.warning"}
    with Watched(hook, dmdata.source(), {"warning": True}) as watched:
        until(lambda: watched.health.alive)
        assert dmdata.asked[1]["classifications"] == ["telegram.earthquake", "eew.forecast"]
        dmdata.issue(Event.recent().eew(1, {NOTO: "5+"}, warned=[NOTO]))
        assert until(lambda: hook.types("out")) == ["eew.new"]
        watched.until_told("source_down")
        assert "no contract for eew.warning" in watched.notes[0]["reason"]
        assert "一部" in hook.received["operator"][0]["data"]["text"]
        assert watched.watchdog.healthy
        dmdata.uncontracted = set()
        until(lambda: watched.health.alive and not watched.health.failing)
        assert dmdata.asked[-1]["classifications"] == ["telegram.earthquake", "eew.warning"]
        watched.until_told("source_down", "source_back")


def test_a_relay_whose_format_has_changed(hook, wolfx):
    with Watched(hook, wolfx.source()) as watched:
        until(lambda: watched.health.alive)
        for _ in range(3):
            wolfx.send({"type": "jma_eew", "v2": {}})
        watched.until_told("source_down")
        assert watched.notes[0]["part"] == "telegrams"
        wolfx.issue(as_wolfx(Event.recent().eew(1, {NOTO: "4"})))
        watched.until_told("source_down", "source_back")


def test_a_history_that_cannot_be_read(hook, p2pquake):
    p2pquake.fault = failing("history")
    with Watched(hook, p2pquake.source()) as watched:
        until(lambda: watched.health.failing)
        watched.until_told("source_down")
        assert watched.notes[0]["part"] == "history"
        p2pquake.fault = None
        watched.until_told("source_down", "source_back")


def test_a_background_task_that_dies_is_started_again(hook, p2pquake, monkeypatch):
    async def dies(*_):
        monkeypatch.undo()
        raise RuntimeError("unforeseen")

    monkeypatch.setattr(History, "_page", dies)
    p2pquake.issue(as_p2pquake(flash()))
    with Watched(hook, p2pquake.source()):
        assert until(lambda: hook.types("out")) == ["earthquake.new"]


def test_a_certificate_that_is_not_trusted(hook):
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    trustme.CA().issue_cert("127.0.0.1").configure_cert(tls)
    relay = FakeWolfx(tls)
    with Watched(hook, relay.source()) as watched:
        until(lambda: watched.health.state != "connecting")
        watched.until_told("source_down")
        assert "certificate" in watched.notes[0]["reason"]
    relay.close()


def test_a_name_that_does_not_resolve(hook, wolfx, monkeypatch):
    def no_answer(host, *rest, resolve=socket.getaddrinfo, **options):
        if host != "localhost":
            return resolve(host, *rest, **options)
        raise socket.gaierror(socket.EAI_AGAIN, "Temporary failure in name resolution")

    monkeypatch.setattr(socket, "getaddrinfo", no_answer)
    url = wolfx.source()["wolfx"]["url"].replace("127.0.0.1", "localhost")
    with Watched(hook, {"wolfx": {"url": url}}) as watched:
        until(lambda: watched.health.state != "connecting")
        watched.until_told("source_down")
        assert watched.notes[0]["reason"] == "the host name was not found"
        monkeypatch.undo()
        watched.until_told("source_down", "source_back")


@pytest.mark.parametrize("step", [240, -240, 9 * 3600])
@pytest.mark.parametrize("name", ["dmdata", "p2pquake", "wolfx", "jma"])
def test_a_wrong_clock_drops_no_fresh_telegram(hook, discord, request, name, step):
    fake = request.getfixturevalue(name)
    with Watched(hook, fake.source(), out=discord.destination(), language="en") as watched:
        until(lambda: watched.health.alive and watched.health.host_ahead is not None)
        watched.clock.step += step
        warning = Event.recent().eew(1, {NOTO: "5+"}, warned=[NOTO], code="VXSE43")
        if name == "jma":
            fake.publish(flash())
        else:
            fake.issue({"dmdata": dict, "p2pquake": as_p2pquake, "wolfx": as_wolfx}[name](warning))
        assert "late" not in until(discord.contents)[0].lower()
        on_loop(watched.watchdog.find_problems())
        assert [problem.event for problem in watched.watchdog.problems] == ["clock_wrong"]


def test_a_frame_that_waited_is_not_made_fresh_by_its_own_stamp(hook, p2pquake):
    with Watched(hook, p2pquake.source()) as watched:
        until(lambda: watched.health.host_ahead is not None)
        old = as_p2pquake(Event.recent(ago=900).eew(1, {NOTO: "5+"}, warned=[NOTO], code="VXSE43"))
        p2pquake.send(old | {"time": old["issue"]["time"]})
        p2pquake.issue(as_p2pquake(flash()))
        assert until(lambda: hook.types("out")) == ["earthquake.new"]
        assert watched.check() == []


def test_a_disk_that_is_nearly_full(hook, tmp_path, monkeypatch):
    with Watched(hook, database=str(tmp_path / "yurebot.db")) as watched:
        monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=99 * 10**6))
        watched.until_told("disk_low")
        assert watched.watchdog.healthy
        monkeypatch.undo()
        watched.until_told("disk_low", "disk_ok")


def test_a_database_that_takes_a_probe_but_no_telegram(hook, wolfx):
    def execute(statement):
        on_loop(watched.pipeline.database.run(lambda c: c.exec_driver_sql(statement).close()))

    with Watched(hook, wolfx.source()) as watched:
        until(lambda: watched.health.alive)
        execute("CREATE TRIGGER no BEFORE INSERT ON threads BEGIN SELECT RAISE(FAIL, 'no'); END")
        wolfx.issue(as_wolfx(Event.recent().eew(1, {NOTO: "4"})))
        watched.until_told("database_failing")
        assert [watched.check() for _ in range(5)] == [["database_failing"]] * 5
        execute("DROP TRIGGER no")
        watched.until_told("database_failing", "database_back")
        assert hook.types("out") == ["eew.new"]


def test_a_destination_that_is_disabled(hook):
    hook.fault = failing("/out", 410)
    with Watched(hook) as watched:
        watched.accept(flash())
        watched.until_told("destination_disabled")
        on_loop(watched.pipeline.database.run(lambda c: outbox.retry(c, watched.clock.monotonic())))
        hook.fault = None
        watched.until_told("destination_disabled", "destination_enabled")


def test_a_tsunami_warning_that_waits_on_a_429(hook):
    hook.fault = failing("/out", 429, headers={"Retry-After": "3600"})
    with Watched(hook) as watched:
        watched.accept(Event.recent().tsunami({"360": "51"}, at=0))
        watched.until_told("destination_stuck")
        assert "429" in watched.notes[0]["reason"]
        hook.fault = None
        watched.check(after=3600)
        watched.until_told("destination_stuck", "destination_unstuck")
        assert hook.types("out") == ["tsunami.new"]


def test_a_message_that_is_refused_for_good(hook, discord):
    discord.answer_next(400, {"code": 50035, "message": "Invalid Form Body"}, times=2)
    with Watched(hook, out=discord.destination()) as watched:
        watched.accept(flash())
        watched.until_told("delivery_failed")
        watched.accept(flash("2"))
        watched.until_told("delivery_failed", "delivery_ok")


def test_a_template_that_fails(hook):
    with Watched(hook, when={"when": {}, "text": "{{ 1 / 0 }}"}) as watched:
        watched.accept(flash())
        watched.until_told("template_failed")
        reload(watched)
        watched.until_told("template_failed", "template_ok")


def test_a_webhook_body_that_fails(hook):
    with Watched(hook, out=hook.destination("out", body={"a": "{{ 1 / 0 }}"})) as watched:
        watched.accept(flash())
        watched.until_told("template_failed")
        assert watched.notes[0]["name"] == "out"


@pytest.mark.parametrize(("area", "problems"), [("輪島市", ["places_outdated"]), ("金沢市", [])])
def test_a_new_code_is_a_problem_only_for_a_watched_place(hook, area, problems):
    report = Event.recent().report({NOTO: "4"}, {WAJIMA: "4"}, at=0)
    report["body"]["intensity"]["cities"][0]["code"] = "1729900"
    with Watched(hook, when={"areas": area}) as watched:
        watched.accept(report)
        assert watched.check() == problems
        reload(watched)
        watched.until_told(*problems, *["places_ok"] * len(problems))


def test_a_note_is_tried_again_under_one_id(hook):
    ids = []

    def refuse_twice(request):
        ids.append(request.headers["webhook-id"])
        return web.Response(status=500) if len(ids) < 3 else None

    hook.fault = refuse_twice
    with Watched(hook) as watched:
        watched.watchdog.reloaded("rules.yaml:3: unknown key")
        watched.until_told("reload_failed")
    assert ids == ids[:1] * 3


def test_many_destinations_that_fail_together_share_one_note(hook):
    hook.fault = failing("/out")
    many = {f"out{n or ''}": hook.destination(f"out{n}") for n in range(30)}
    destinations = many | {"operator": hook.destination("operator")}
    with Watched(hook, when={"when": {}, "to": list(many)}, destinations=destinations) as watched:
        watched.accept(flash())
        watched.until_told("destination_stuck")
        assert watched.check(after=2) == ["destination_stuck"] * 30
        assert watched.told == ["destination_stuck"]


@pytest.mark.parametrize("copy", [as_p2pquake, dict], ids=["a relay's", "JMA's"])
def test_a_telegram_from_the_future_hides_no_later_one(hook, copy, tmp_path):
    event, database = Event.recent(), str(tmp_path / "yurebot.db")
    wrong = copy(event.tsunami({"360": "62"}, at=9 * 3600))
    with Watched(hook, database=database) as watched:
        watched.accept(wrong)
        watched.until_told("telegram_from_future")
        assert watched.watchdog.healthy
        watched.check(after=3600)
        watched.until_told("telegram_from_future", "telegram_times_ok")
    # Its rank outlasts a restart, and a repeat does not renew it.
    with Watched(hook, database=database) as watched:
        for telegram in (event.tsunami({"360": "52"}, at=0), wrong, event.cancel("VTSE41", 1)):
            watched.accept(telegram)
        until(lambda: len(hook.types("out")) >= 3)
    assert hook.types("out") == ["tsunami.new", "tsunami.escalation", "tsunami.cancel"]


def test_a_relays_own_time_does_not_vouch_for_its_telegram(hook, p2pquake):
    event = Event.recent()
    with Watched(hook, p2pquake.source()) as watched:
        until(lambda: watched.health.alive)
        p2pquake.issue(as_p2pquake(event.tsunami({"360": "62"}, at=9 * 3600)))
        until(lambda: hook.types("out"))
        watched.accept(event.tsunami({"360": "52"}, at=0))
        until(lambda: hook.types("out") == ["tsunami.new", "tsunami.escalation"])
        assert watched.check() == ["telegram_from_future"]


def test_an_old_telegram_is_no_problem(hook):
    report = Event().report({NOTO: "4"}, {WAJIMA: "4"}) | {"pressDateTime": "2024-01-01T07:16:00Z"}
    report["body"]["intensity"]["cities"][0]["code"] = "1729900"
    with Watched(hook, when={"areas": "輪島市"}, max_age="unlimited") as watched:
        watched.accept(report)
        assert watched.check() == []


def test_a_destination_that_is_disabled_during_a_probe_is_not_told_as_a_failed_delivery(hook):
    with Watched(hook) as watched:
        prober = watched.watchdog._prober
        probe = prober.probe

        async def probe_and_then_fail(*arguments):
            found = await probe(*arguments)
            watched.pipeline.on_finished("out", Reason(DISABLED, reason="HTTP 403"))
            return found

        prober.probe = probe_and_then_fail
        assert watched.check() == []
