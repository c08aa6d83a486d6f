import asyncio
from types import SimpleNamespace

import httpx
import pytest

from bot.http import Http
from bot.sources.dmdata import source
from bot.sources.dmdata.api import Api, DmdataError
from bot.sources.dmdata.socket import at_site
from bot.sources.dmdata.source import classifications
from bot.sources.source_clock import SourceClock
from tests.harness.play import setup_of
from tests.harness.sources import Listening
from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import until


@pytest.mark.parametrize(
    ("when", "configured", "expected"),
    [
        ({"kinds": "tsunami"}, {}, "telegram.earthquake"),
        ({"kinds": "eew"}, {}, "eew.forecast"),
        ({"warning": True}, {}, "telegram.earthquake eew.warning"),
        ({"kinds": "realtime"}, {}, "eew.realtime"),
        ({}, {"classifications": "eew.warning"}, "eew.warning"),
    ],
)
def test_classifications_follow_the_rules_unless_configured(when, configured, expected):
    setup = setup_of(when, sources={"dmdata": {"api_key": "key", **configured}})
    assert classifications(setup, setup.config.settings.sources.dmdata) == tuple(expected.split())


def test_two_connections_go_to_tokyo_and_osaka():
    url = "wss://ws003.api.dmdata.jp/v2/websocket?ticket=T"
    assert at_site(url, "tokyo") == "wss://ws-tokyo.api.dmdata.jp/v2/websocket?ticket=T"
    assert at_site(url, None) == url
    assert at_site("ws://127.0.0.1:1/v2", "osaka") == "ws://127.0.0.1:1/v2"


def test_a_missing_scope_costs_only_its_own_classification(dmdata):
    dmdata.unscoped = ["eew.get.warning", "eew.get.forecast"]
    with Listening(dmdata.source()) as listening:
        until(lambda: listening.health.alive)
        dmdata.issue(Event.recent().tsunami({"360": "52"}, at=0))
        assert until(listening.queued) == ["tsunami.new"]
        assert "no scope for eew.forecast" in listening.health.failing["eew.forecast"]


@pytest.mark.parametrize("slots", [2, 1])
def test_a_contract_that_lapsed_for_a_while_returns_with_the_next_socket(
    dmdata, monkeypatch, slots
):
    first = []

    def share_of_a_day(*_):
        """End the first socket's contract, and make that socket due for renewal at once."""
        if first:
            return 1
        first.extend(dmdata.sockets)
        dmdata.lapse("eew.forecast")
        return 0

    monkeypatch.setattr(source, "random", SimpleNamespace(uniform=share_of_a_day))
    dmdata.slots = slots
    with Listening(dmdata.source()) as listening:
        until(lambda: first and (now := set(dmdata.sockets)) and now.isdisjoint(first))
        dmdata.issue(Event.recent().eew(1, {NOTO: "5-"}))
        assert until(listening.queued) == ["eew.new"]
    # Where a slot is free, the new socket is open before the old one closes.
    assert dmdata.most_sockets == slots


def test_the_api_key_is_not_sent_to_the_api_host_without_tls():
    asked = []

    def answer(request):
        asked.append(str(request.url))
        return httpx.Response(200)

    async def download(url):
        async with Http(transport=httpx.MockTransport(answer)) as http:
            api = Api("https://api.dmdata.example/v2", "key", http, SourceClock(http.clock))
            await api.download(url)

    asyncio.run(download("https://api.dmdata.example/1"))
    with pytest.raises(DmdataError):
        asyncio.run(download("http://api.dmdata.example/2"))
    assert asked == ["https://api.dmdata.example/1"]
