import logging
import time

import pytest
from aiohttp import web

from bot.config import ConfigError
from bot.sources.p2pquake import history
from bot.tools.check import advice
from tests.harness.play import DISCORD, setup_of
from tests.harness.relays import as_p2pquake, as_wolfx
from tests.harness.sources import Listening
from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import until

SANDBOX = "wss://api-realtime-sandbox.p2pquake.net/v2/ws"


@pytest.fixture(params=["p2pquake", "wolfx"])
def relay(request):
    return request.getfixturevalue(request.param)


def flash(ago=0):
    return as_p2pquake(Event.recent(ago=ago).flash({NOTO: "4"}, at=0))


def tsunami(ago=0):
    return as_p2pquake(Event.recent(ago=ago).tsunami({"360": "51"}, at=0))


def routine_close(listening, relay):
    before = relay.connections
    listening.clock.ahead += 6
    relay.drop()
    until(lambda: relay.connections > before)


def test_a_quiet_socket_is_pinged_and_a_silent_one_replaced(relay, caplog):
    with Listening(relay.source(silence="0.6s")) as listening:
        until(lambda: relay.pings > 4)
        assert relay.connections == 1
        relay.silent = True
        until(lambda: not listening.health.alive)
        relay.silent = False
        until(lambda: relay.connections == 2 and listening.health.alive)
    assert "silent for 0.6 s" in caplog.text


def test_a_routine_close_is_no_outage_and_pings_are_answered(relay, caplog):
    with Listening(relay.source()) as listening:
        until(lambda: listening.health.alive)
        routine_close(listening, relay)
        relay.ping(b"there?")
        assert until(lambda: relay.pongs) == [b"there?"]
    assert [record for record in caplog.records if record.levelno >= logging.WARNING] == []


def test_a_socket_that_only_answers_pings_is_replaced_and_at_last_called_down(p2pquake):
    with Listening(p2pquake.source(silence="1s")) as listening:
        until(lambda: listening.health.alive)
        listening.clock.ahead += 901
        until(lambda: p2pquake.connections == 2)
        assert listening.health.alive
        listening.clock.ahead += 86400
        until(lambda: p2pquake.connections == 3)
        assert not listening.health.alive
        p2pquake.issue({"code": 555})
        until(lambda: listening.health.alive)


def test_a_first_start_takes_only_what_is_recent_or_in_force(p2pquake):
    for message in (tsunami(ago=7200), flash(ago=900), flash(ago=120)):
        p2pquake.issue(message)
    with Listening(p2pquake.source()) as listening:
        until(lambda: "earthquake.new" in listening.queued())
        assert listening.queued() == ["tsunami.new", "earthquake.new"]


def test_a_long_gap_is_read_back_to_the_last_reading_and_no_further(p2pquake):
    for minutes in range(170, 150, -1):
        p2pquake.issue(flash(ago=60 * minutes))
    with Listening(p2pquake.source()) as listening:
        until(lambda: "p2pquake" in listening.pipeline.heard_at)
        for minutes in range(120, 0, -1):
            p2pquake.issue(flash(ago=60 * minutes), live=False)
        routine_close(listening, p2pquake)
        assert until(listening.queued) == ["earthquake.new"] * 120


def test_what_the_history_lists_late_is_found_by_a_second_reading(p2pquake, monkeypatch):
    monkeypatch.setattr(history, "_BEHIND_SECONDS", 0.5)
    with Listening(p2pquake.source()) as listening:
        until(lambda: p2pquake.readings() == 3)
        p2pquake.issue(tsunami(), live=False)
        assert until(listening.queued) == ["tsunami.new"]
        assert p2pquake.connections == 1


def test_a_flapping_socket_keeps_within_the_rate_limit(p2pquake):
    with Listening(p2pquake.source()) as listening:
        until(lambda: listening.health.alive)
        for closes in range(1, 10):
            until(lambda: p2pquake.readings() == 3 * closes)  # noqa: B023
            routine_close(listening, p2pquake)
        until(lambda: p2pquake.readings() == 30)
        p2pquake.drop()
        until(lambda: p2pquake.connections == 11)
        time.sleep(0.2)
        assert p2pquake.readings() == 30


def test_a_failing_history_is_read_again_and_one_code_holds_up_no_other(p2pquake):
    p2pquake.issue(tsunami())
    p2pquake.issue(flash())
    p2pquake.fault = lambda r: (
        web.Response(text="<html>") if r.query.get("codes") == "552" else None
    )
    with Listening(p2pquake.source()) as listening:
        assert until(listening.queued) == ["earthquake.new"]
        p2pquake.fault = None
        until(lambda: "tsunami.new" in listening.queued())


def test_a_429_from_the_history_is_waited_out(p2pquake):
    refusal = {"status": 429, "headers": {"Retry-After": "100"}}
    p2pquake.fault = lambda request: web.Response(**refusal) if request.query else None
    with Listening(p2pquake.source()):
        until(p2pquake.readings)
        time.sleep(0.3)
        assert p2pquake.readings() == 1


def test_wolfx_is_asked_for_the_report_that_was_missed(wolfx):
    wolfx.issue(as_wolfx(Event.recent("1", ago=4000).eew(1, {NOTO: "4"})))
    with Listening(wolfx.source()) as listening:
        until(lambda: "wolfx" in listening.pipeline.heard_at)
        assert listening.pipeline.arrivals.lag == {}
        wolfx.issue(as_wolfx(Event.recent("2").eew(1, {NOTO: "4"})), live=False)
        routine_close(listening, wolfx)
        assert until(listening.queued) == ["eew.new"]


@pytest.mark.parametrize(("drills", "expected"), [(False, []), (True, ["drill.new"])])
def test_a_drill_source_reaches_only_rules_that_take_drills(relay, drills, expected, caplog):
    caplog.set_level(logging.INFO)
    convert = as_p2pquake if "p2pquake" in relay.source() else as_wolfx
    with Listening(relay.source(drill=True), {"drills": drills}) as listening:
        until(lambda: relay.sockets)
        relay.issue(convert(Event.recent().eew(1, {NOTO: "5+"}, warned=[NOTO], code="VXSE43")))
        until(lambda: "action(s)" in caplog.text)
        assert listening.queued() == expected


@pytest.mark.parametrize(
    ("keys", "drill", "history_url"),
    [
        ({}, False, "https://api.p2pquake.net/v2/history"),
        ({"url": SANDBOX}, True, "https://api-v2-sandbox.p2pquake.net/v2/history"),
        ({"url": SANDBOX, "drill": False, "history_url": "http://h/x"}, False, "http://h/x"),
        ({"url": "ws://mirror/socket"}, False, None),
    ],
)
def test_the_history_and_the_drill_follow_the_address(keys, drill, history_url):
    settings = setup_of({}, sources={"p2pquake": keys}).config.settings.sources.p2pquake
    assert settings.is_drill is drill
    assert settings.history == history_url


def test_a_wrong_address_says_what_is_expected():
    with pytest.raises(ConfigError, match="must begin with wss://"):
        setup_of({}, sources={"wolfx": {"url": "ws-api.wolfx.jp"}})


def test_check_says_what_comes_from_where_and_how_late():
    setup = setup_of({"min_intensity": 4}, sources={"jma": {}, "p2pquake": {}})
    early, observed = advice.sources_of(setup, setup.config.rules[0])
    assert early.startswith("Earthquake Early Warning comes from p2pquake (within seconds; only")
    assert observed.endswith("p2pquake (within seconds), jma (about a minute late)")


@pytest.mark.parametrize(
    ("sources", "when", "more", "words"),
    [
        ("jma wolfx", {"kinds": "eew"}, {}, "Wolfx's terms"),
        ("jma wolfx", {"kinds": "eew"}, {"to": DISCORD}, None),
        ("jma wolfx", {"kinds": "tsunami"}, {}, None),
        ("jma p2pquake", {"min_long_period": 2}, {}, "No source gives this kind (Earthquake Early"),
    ],
)
def test_check_warns_of_a_relays_terms_and_gaps(sources, when, more, words):
    setup = setup_of(when, sources={name: {} for name in sources.split()}, **more)
    assert [words in warning for warning in advice.warnings(setup)] == ([True] if words else [])


def test_while_the_socket_is_refused_the_history_is_polled(p2pquake, monkeypatch):
    monkeypatch.setattr(history, "POLL_SECONDS", 0.1, raising=False)
    p2pquake.taken = True
    with Listening(p2pquake.source()) as listening:
        until(lambda: listening.health.alive)
        assert "429" in listening.health.failing["socket"]
        warning = Event.recent().eew(1, {NOTO: "5-"}, warned=[NOTO], code="VXSE43")
        p2pquake.issue(as_p2pquake(warning))
        assert until(listening.queued) == ["eew.new"]
