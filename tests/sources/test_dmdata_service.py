import time

import pytest
from aiohttp import web

from tests.harness.fakes.dmdata import API_KEY
from tests.harness.telegrams import NOTO, Event, frame
from tests.harness.waiting import until


def connected(yurebot, dmdata, hook, sockets=1, more_sources=None, **keys):
    sources = dmdata.source(**keys) | (more_sources or {})
    yurebot.configure({"w": hook.destination()}, sources=sources).start()
    until(lambda: len(dmdata.sockets) == sockets and ("GET", "/v2/telegram") in dmdata.requests)


def next_socket(dmdata, after):
    return until(lambda: [number for number in list(dmdata.sockets) if number > after])[0]


def test_pings_every_packing_and_bad_frames(yurebot, dmdata, hook):
    connected(yurebot, dmdata, hook)
    assert dmdata.asked[0]["classifications"] == ["telegram.earthquake", "eew.forecast"]
    assert dmdata.asked[0]["types"] == ["!VXSE44"]
    for bad in (
        "not json",
        "[1]",
        {"type": "data"},
        frame(b"<Report>"),
        {"type": "error", "code": 4641},
    ):
        dmdata.send(bad)
    dmdata.send({"type": "ping", "pingId": "p1"})
    for compression in ("gzip", "zip", None):
        dmdata.issue(Event.recent(str(compression)).eew(1, {NOTO: "4"}), compression=compression)
    dmdata.send(frame(Event.recent("json").eew(1, {NOTO: "4"})))
    until(lambda: len(hook.types()) == 4)
    assert dmdata.pongs == ["p1"]
    assert len(dmdata.asked) == 1
    assert yurebot.health()["sources"]["dmdata"]["state"] == "connected"
    yurebot.reload()
    assert len(dmdata.asked) == 1
    assert API_KEY not in yurebot.log


def test_after_a_drop_it_catches_up_but_posts_nothing_old(yurebot, dmdata, hook):
    connected(yurebot, dmdata, hook)
    live = dmdata.issue(Event.recent("live").flash({NOTO: "4"}, at=0))
    until(hook.types)
    old = dmdata.issue(Event.recent("weeks old", ago=2_000_000).flash({NOTO: "6-"}), live=False)
    missed = Event.recent("missed", ago=200)
    dmdata.issue(missed.flash({NOTO: "4"}), live=False)
    dmdata.issue(missed.report({NOTO: "4"}), live=False)
    dmdata.answer_next(503)
    dmdata.answer_next(429, headers={"Retry-After": "1"})
    dmdata.drop()
    until(lambda: len(hook.types()) == 2)
    yurebot.settle()
    assert [(b["data"]["event_id"], b["data"]["telegram"]) for b in hook.received["hook"]] == [
        ("live", "VXSE51"),
        ("missed", "VXSE53"),
    ]
    assert dmdata.downloads[live] == 0
    assert dmdata.downloads[old] == 1
    assert "weeks old" not in str(hook.received)


def test_catching_up_keeps_within_the_download_limit(yurebot, dmdata, hook):
    connected(yurebot, dmdata, hook)
    for number in range(120):
        dmdata.issue(Event.recent(str(number)).flash({NOTO: "3"}, at=number), live=False)
    dmdata.drop()
    until(lambda: "more was missed" in yurebot.log)
    yurebot.settle()
    assert {int(body["data"]["event_id"]) for body in hook.received["hook"]} == set(range(72, 120))


def test_a_silent_socket_is_replaced_once_and_health_shows_it(yurebot, dmdata, hook):
    connected(yurebot, dmdata, hook, silence="2s")
    (first,) = dmdata.sockets
    time.sleep(3)
    assert list(dmdata.sockets) == [first]
    dmdata.silent = True
    dmdata.fault = lambda request: web.Response(status=503)
    until(lambda: yurebot.get("/healthz").status_code == 503)
    dmdata.silent, dmdata.fault = False, None
    next_socket(dmdata, first)
    until(lambda: yurebot.get("/healthz").status_code == 200)
    assert len(dmdata.asked) == 2
    assert "silent for 2 s" in yurebot.log


def test_only_our_own_stale_socket_is_closed_even_after_a_kill(yurebot, dmdata, hook):
    dmdata.holding.add(999)
    connected(yurebot, dmdata, hook)
    (first,) = dmdata.sockets
    dmdata.drop(keep_slot=True)
    second = next_socket(dmdata, first)
    dmdata.issue(Event.recent().eew(1, {NOTO: "4"}))
    until(hook.types)
    yurebot.settle()
    yurebot.kill()
    yurebot.start()
    next_socket(dmdata, second)
    assert set(dmdata.closed) == {first, second}
    assert 999 in dmdata.holding


@pytest.mark.parametrize(
    ("status", "words"), [(401, "API key"), (402, "no contract"), (403, "scope")]
)
def test_a_lasting_refusal_is_told_plainly_and_not_hammered(yurebot, dmdata, hook, status, words):
    dmdata.answer_next(status, times=50)
    yurebot.configure({"w": hook.destination()}, sources=dmdata.source()).start()
    until(lambda: words in yurebot.health()["sources"]["dmdata"]["state"])
    time.sleep(1.5)
    assert len(dmdata.requests) == 1
    assert words in yurebot.log


def test_error_frames(yurebot, dmdata, hook):
    connected(yurebot, dmdata, hook)
    (number,) = dmdata.sockets
    for code in (4503, 4891):
        dmdata.send({"type": "error", "code": code, "error": "Bye", "close": True})
        number = next_socket(dmdata, number)
    dmdata.send({"type": "error", "code": 4807, "error": "Bye", "close": True})
    until(lambda: "contract has ended" in yurebot.health()["sources"]["dmdata"]["state"])
    time.sleep(1.5)
    assert len(dmdata.asked) == 3


def test_two_sockets_and_the_feed_give_one_message(yurebot, dmdata, jma, hook):
    connected(yurebot, dmdata, hook, 2, jma.source(), connections=2)
    event = Event.recent()
    dmdata.issue(event.eew(1, {NOTO: "4"}))
    dmdata.fault = lambda request: web.Response(status=503)
    dmdata.drop(min(dmdata.sockets))
    dmdata.issue(event.flash({NOTO: "4"}))
    name = jma.publish(event.flash({NOTO: "4"}))
    until(lambda: jma.downloads[name] and "nothing new" in yurebot.log.partition("VXSE51")[2])
    yurebot.settle()
    assert hook.types() == ["eew.new", "earthquake.new"]
    assert yurebot.health()["sources"]["dmdata"]["alive"]
