"""Maps on each platform, and the status page in a real browser."""

import io
import json
import os
import re
import shutil
import ssl
import subprocess

import aiohttp
import pytest
import trustme
from aiohttp import web
from PIL import Image

from tests.harness.fakes.discord import FakeDiscord
from tests.harness.process import TOKEN
from tests.harness.telegrams import KAGA, NOTO, Event, hypocentre
from tests.harness.waiting import on_loop, until


def is_map(content):
    return Image.open(io.BytesIO(content)).width == 900


def test_maps_follow_the_text_on_every_platform(yurebot, discord, slack, hook):
    event = Event.recent()
    destinations = {
        "d": discord.destination(),
        "off": discord.destination("2", map=False),
        "s": slack.destination(),
        "b": slack.bot_destination("bot"),
        "w": hook.destination(),
    }
    server = {"listen": "127.0.0.1:0", "public_url": "https://quakes.example/"}
    yurebot.configure(destinations, map=True, server=server).start().post(event.flash({NOTO: "4"}))
    yurebot.settle()
    (message,) = discord.channels["1"]
    first_map = message["picture"]
    assert is_map(first_map) is True
    assert message["edits"] == 1
    assert "picture" not in discord.channels["2"][0]
    (upload,) = slack.uploads
    assert upload["content"] == first_map
    assert upload["thread_ts"] == slack.channels["bot"][0]["ts"]
    link = hook.received["hook"][0]["data"]["map_url"]
    assert yurebot.get(link.removeprefix("https://quakes.example")).content == first_map
    assert yurebot.get("/maps/1-" + "0" * 24 + ".png").status_code == 404
    assert "<https://quakes.example/maps/" in json.dumps(slack.channels["general"][0]["blocks"])

    yurebot.post(event.report({NOTO: "4", KAGA: "2"}))
    yurebot.settle()
    assert message["picture"] != first_map
    assert "M6.5" in message["content"]
    yurebot.post(event.cancel("VXSE51", 200), event.cancel("VXSE53", 200, serial=1))
    yurebot.settle()
    assert message["picture"] is None


def test_a_failed_map_loses_no_alert(yurebot, discord):
    (yurebot.folder / "broken.geojson").write_text("{", encoding="utf-8")
    yurebot.configure({"d": discord.destination()}, map={"regions": "broken.geojson"}).start()
    yurebot.post(Event.recent().flash({NOTO: "4"}))
    yurebot.settle()
    assert len(discord.contents()) == 1
    assert yurebot.outbox() == []
    assert "a map could not be drawn" in yurebot.log


def test_the_first_alert_uses_a_connection_that_is_already_open(yurebot):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(yurebot.folder / "ca.pem")
    yurebot.environment["SSL_CERT_FILE"] = str(yurebot.folder / "ca.pem")
    discord, peers = FakeDiscord(tls), []
    discord.fault = lambda request: peers.append(request.transport.get_extra_info("peername"))
    yurebot.configure({"d": discord.destination()}).start()
    until(lambda: peers and yurebot.health())
    yurebot.post(Event.recent().flash({NOTO: "4"}))
    until(discord.contents)
    discord.close()
    assert discord.requests[0] == ("HEAD", "/")
    assert len(set(peers)) == 1


def test_beyond_loopback_the_page_and_metrics_need_a_token(yurebot, hook):
    server = {"listen": "0.0.0.0:0", "token": "a-viewer-token"}
    yurebot.configure({"w": hook.destination()}, server=server).start()
    for path in (
        "/",
        "/metrics",
        "/map.png?of=x",
        "/api/state",
        "/api/events",
        "/api/events/eew/1",
    ):
        assert yurebot.get(path).status_code == 401
        assert yurebot.get(path, headers={"authorization": f"Bearer {TOKEN}"}).status_code == 401
    assert yurebot.get("/", auth=("any", "a-viewer-token")).status_code == 200
    assert yurebot.get("/metrics", headers={"authorization": "Bearer a-viewer-token"}).is_success
    assert yurebot.get("/healthz").status_code == 200


_LOOK = """Promise.all([...document.images].map(i => (i.loading = "eager", i.decode()))).then(() => ({
    language: document.documentElement.lang,
    text: document.body.innerText,
    overflows: document.documentElement.scrollWidth > 360,
    maps: [...document.images].map(image => image.naturalWidth),
    hosts: performance.getEntriesByType("resource").map(entry => new URL(entry.name).origin),
    controls: document.querySelectorAll("script, form, button, input").length,
}))"""


async def look_on_a_phone(port, url, language="en-US,en"):
    """Through the DevTools protocol."""
    async with aiohttp.ClientSession() as session:
        page = await (await session.put(f"http://127.0.0.1:{port}/json/new")).json()
        async with session.ws_connect(page["webSocketDebuggerUrl"]) as socket:

            async def call(method, done=None, **params):
                await socket.send_json({"id": 1, "method": method, "params": params})
                # An event has a method, and the answer to a call has none.
                while (answer := await socket.receive_json()).get("method") != done:
                    pass
                return answer

            await call("Page.enable")
            phone = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
            await call("Emulation.setDeviceMetricsOverride", **phone)
            await call("Emulation.setUserAgentOverride", userAgent="Phone", acceptLanguage=language)
            await call("Page.navigate", "Page.loadEventFired", url=url)
            seen = await call(
                "Runtime.evaluate", expression=_LOOK, awaitPromise=True, returnByValue=True
            )
            return seen["result"]["result"]["value"]


@pytest.fixture
def browser_port(tmp_path):
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        assert not os.environ.get("CI"), "CI must have Chromium"
        pytest.skip("Chromium is not installed")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync remote-debugging-port=0"
    flags += " no-sandbox" if os.geteuid() == 0 else ""
    line = [
        program,
        f"--user-data-dir={tmp_path}/browser",
        *(f"--{flag}" for flag in flags.split()),
    ]
    line += ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "about:blank"]
    process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    port_file = tmp_path / "browser" / "DevToolsActivePort"
    try:
        yield until(lambda: port_file.exists() and port_file.read_text().split(), 60)[0]
    finally:
        process.terminate()
        process.wait()


def test_the_status_page_on_a_phone_in_both_languages(yurebot, hook, browser_port):
    hook.fault = lambda request: web.Response(status=410) if request.path == "/gone" else None
    destinations = {"office": hook.destination(), "pager": hook.destination("gone")}
    yurebot.configure(destinations, map=True).start()
    hostile = hypocentre(name="<script>alert(1)</script>")
    yurebot.post(
        Event.recent().report({NOTO: "5-"}, quake=hostile), Event.recent("2").nankai("111")
    )
    yurebot.settle()
    page = on_loop(look_on_a_phone(browser_port, yurebot.url))
    for words in (
        "needs attention",
        "disabled: HTTP 410",
        "<script>alert(1)</script>",
        "office new delivered",
        "felt: 地震情報｜最大震度5弱 石川県能登",
        "Nobody was told",
    ):
        assert words in page["text"]
    assert page["maps"] == [900]
    assert set(page["hosts"]) == {yurebot.url}
    assert page["overflows"] is False
    assert page["controls"] == 0

    japanese = on_loop(look_on_a_phone(browser_port, yurebot.url, "ja-JP,ja,en"))
    assert japanese["language"] == "ja"
    assert "最大震度5弱 石川県能登" in japanese["text"]
    assert re.findall(r"\b(?!yurebot)[A-Za-z]{2,} [a-z]{2,} [a-z]{2,}.*", japanese["text"]) == []
    assert japanese["overflows"] is False
