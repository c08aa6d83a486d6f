"""The pool under a shortage of descriptors, and under cancellation."""

import asyncio
import resource

import pytest

from bot.http import Http, Unreachable, transport
from tests.harness.telegrams import NOTO, Event
from tests.harness.waiting import on_loop, until


class Hosts:
    """Servers on separate ports. Each answers with the request's path, but never answers `/hang`."""

    def __init__(self):
        self.paths, self._servers = [], []

    async def open(self, count):
        self._servers = [await asyncio.start_server(self._serve, "127.0.0.1") for _ in range(count)]
        return [f"http://127.0.0.1:{each.sockets[0].getsockname()[1]}" for each in self._servers]

    async def close(self):
        for server in self._servers:
            server.close()

    async def _serve(self, reader, writer):
        while data := await reader.read(1 << 20):
            if not data.startswith(b"POST "):
                continue
            path = data.split()[1]
            self.paths.append(path.decode())
            if path != b"/hang":
                writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%b" % (len(path), path))
        writer.close()


@pytest.fixture
def hosts():
    made = Hosts()
    yield made
    on_loop(made.close())


def test_300_hosts_are_served_with_256_descriptors(yurebot, hosts):
    urls = on_loop(hosts.open(300))
    destinations = {f"d{n}": {"type": "webhook", "url": f"{url}/{n}"} for n, url in enumerate(urls)}
    yurebot.configure(destinations).start(
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (256, 256))
    )
    for number in (1, 2):
        yurebot.post(Event.recent(str(number)).flash({NOTO: "4"}))
        until(lambda expected=300 * number: len(hosts.paths) == expected)
    assert len(set(hosts.paths)) == 300
    assert "retried" not in yurebot.log


def test_a_request_cancelled_at_any_moment_gives_its_place_back(hosts, monkeypatch):
    monkeypatch.setattr(transport, "_max_connections", lambda: 1)
    (url,) = on_loop(hosts.open(1))

    async def run():
        async with Http() as http:
            for turns in range(60):
                hanging = asyncio.create_task(http.request("POST", f"{url}/hang"))
                for _ in range(turns // 2):
                    await asyncio.sleep(0)
                hanging.cancel()
                await asyncio.wait([hanging])
                if turns % 2:
                    assert (await http.request("POST", f"{url}/{turns}")).text == f"/{turns}"

    asyncio.run(run())


def test_a_request_that_finds_no_room_says_so_and_was_not_sent(hosts, monkeypatch):
    monkeypatch.setattr(transport, "_max_connections", lambda: 1)
    (url,) = on_loop(hosts.open(1))

    async def run():
        async with Http() as http:
            hanging = asyncio.create_task(http.request("POST", f"{url}/hang"))
            await asyncio.sleep(0)
            try:
                await http.request("POST", f"{url}/next", timeout=0.1)
            finally:
                hanging.cancel()

    with pytest.raises(Unreachable, match="ulimit") as raised:
        asyncio.run(run())
    assert not raised.value.maybe_sent
