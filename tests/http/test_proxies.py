"""Requests, WebSockets and the Discord bot, behind a proxy."""

import asyncio
import os
import ssl

import pytest
import trustme
import uvloop
from aiohttp import web

from bot.http import Http, Unreachable
from tests.harness.fakes.base import Fake
from tests.harness.fakes.proxy import FakeProxy
from tests.harness.waiting import until


class Site(Fake):
    def routes(self):
        return [web.post("/hook", self._hook), web.get("/socket", self._socket)]

    async def _hook(self, request):
        return web.Response(body=await request.read())

    async def _socket(self, request):
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        await socket.send_str("hello")
        await socket.close()
        return socket


@pytest.fixture
def proxy(monkeypatch):
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    fake = FakeProxy()
    yield fake
    fake.close()


@pytest.fixture(params=["http", "https"])
def site(request, monkeypatch, tmp_path):
    tls = None
    if request.param == "https":
        authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        authority.issue_cert("127.0.0.1").configure_cert(tls)
        authority.cert_pem.write_to_path(tmp_path / "ca.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    fake = Site(tls)
    fake.scheme = request.param
    yield fake
    fake.close()


async def post_twice_and_listen(site):
    async with Http() as http:
        replies = [await http.request("POST", f"{site.url}/hook", content=b"hi") for _ in range(2)]
        async with http.session.ws_connect(f"ws{site.url.removeprefix('http')}/socket") as socket:
            return [*(reply.text for reply in replies), await socket.receive_str()]


@pytest.mark.parametrize("run", [asyncio.run, uvloop.run], ids=["asyncio", "uvloop"])
@pytest.mark.parametrize("name", ["{scheme}_proxy", "ALL_PROXY"])
def test_requests_and_websockets_go_through_it(proxy, site, monkeypatch, name, run):
    monkeypatch.setenv(name.format(scheme=site.scheme), proxy.url)
    assert run(post_twice_and_listen(site)) == ["hi", "hi", "hello"]
    expected = ["CONNECT", "CONNECT"] if site.scheme == "https" else ["POST", "GET"]
    assert [method for method, _ in proxy.seen] == expected


def test_no_proxy_exempts_a_host(proxy, site, monkeypatch):
    monkeypatch.setenv("ALL_PROXY", proxy.url)
    monkeypatch.setenv("NO_PROXY", "example.com, 127.0.0.1")
    assert asyncio.run(post_twice_and_listen(site)) == ["hi", "hi", "hello"]
    assert proxy.seen == []


@pytest.mark.parametrize("site", ["https"], indirect=True)
def test_a_refusal_names_the_proxy_and_nothing_was_sent(proxy, site, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", proxy.url.rpartition("@")[2])
    with pytest.raises(Unreachable, match="the proxy answered HTTP 407") as raised:
        asyncio.run(post_twice_and_listen(site))
    assert not raised.value.maybe_sent


@pytest.mark.parametrize("site", ["https"], indirect=True)
def test_the_certificate_is_checked_inside_the_tunnel(proxy, site, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", proxy.url)
    site.url = site.url.replace("127.0.0.1", "localhost")
    with pytest.raises(Unreachable, match="certificate"):
        asyncio.run(post_twice_and_listen(site))


@pytest.mark.parametrize("site", ["http"], indirect=True)
def test_a_socks_proxy_is_not_passed_over_in_silence(proxy, site, monkeypatch, caplog):
    monkeypatch.setenv("ALL_PROXY", proxy.url.replace("http", "socks5"))
    asyncio.run(post_twice_and_listen(site))
    assert "ALL_PROXY is not used" in caplog.text


def test_the_discord_bot_logs_in_through_it(proxy, yurebot, discord_bot):
    yurebot.environment["ALL_PROXY"] = proxy.url
    yurebot.configure(discord_bot=discord_bot.settings()).start()
    until(lambda: "is logged in" in yurebot.log)
    assert "/users/@me" in proxy.seen[0][1]
    assert b"101 Switching Protocols" in proxy.carried
