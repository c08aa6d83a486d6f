"""What the measurements share: a receiver, the process under test, and the report."""

import asyncio
import contextlib
import re
import statistics
import tempfile
import time
from pathlib import Path

import psutil

from tests.harness.process import TOKEN, Yurebot

ANSWER_SECONDS = 0.05
_LENGTH = re.compile(rb"(?i)content-length: *(\d+)")


class _Connection(asyncio.Protocol):
    """Bare HTTP, so that the receiver takes little of the two cores."""

    def __init__(self, receiver):
        self._receiver, self._buffer, self._timer = receiver, b"", None

    def connection_made(self, transport):
        self._transport = transport
        self._receiver.connections += 1

    def data_received(self, data):
        self._buffer += data
        head, found, rest = self._buffer.partition(b"\r\n\r\n")
        length = int(match[1]) if (match := _LENGTH.search(head)) else 0
        if not found or len(rest) < length:
            return
        self._buffer, loop = rest[length:], asyncio.get_running_loop()
        method, path, _ = head.split(b" ", 2)
        status, headers, body = self._receiver.answer(method.decode(), path.decode(), rest[:length])
        headers = {"Content-Type": "application/json", "Content-Length": len(body), **headers}
        lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        answer = f"HTTP/1.1 {status} OK\r\n{lines}\r\n".encode() + body * (method != b"HEAD")
        loop.call_later(ANSWER_SECONDS, self._answer, answer)
        if self._receiver.idle_seconds:
            if self._timer:
                self._timer.cancel()
            self._timer = loop.call_later(self._receiver.idle_seconds, self._transport.close)

    def _answer(self, answer):
        if not self._transport.is_closing():
            self._transport.write(answer)


class Receiver:
    def __init__(self, tls=None, idle_seconds=None):
        self._tls, self.idle_seconds = tls, idle_seconds
        self.connections = 0
        self.expect(0)

    async def __aenter__(self):
        self._server = await asyncio.get_running_loop().create_server(
            lambda: _Connection(self), "127.0.0.1", 0, ssl=self._tls, backlog=4096
        )
        self.port = self._server.sockets[0].getsockname()[1]
        self.url = f"http{'s' * bool(self._tls)}://127.0.0.1:{self.port}"
        return self

    async def __aexit__(self, *_):
        self._server.close()

    def expect(self, count, prefix="/"):
        self._remaining, self._prefix = count, prefix
        self._done = asyncio.get_running_loop().create_future()

    def answer(self, method, path, body):
        if method == "POST":
            self.note(path, body)
        return 200, {}, b'{"id":"1"}'

    def note(self, path, body):
        if path.startswith(self._prefix):
            self._remaining -= 1
            if self._remaining == 0:
                self._done.set_result(time.perf_counter())

    async def time(self, count, trigger, prefix="/"):
        """Milliseconds from the trigger to the arrival of that many requests."""
        self.expect(count, prefix)
        began = time.perf_counter()
        await trigger
        return 1000 * (await asyncio.wait_for(self._done, 120) - began)

    def webhooks(self, count, **keys):
        return {
            f"w{n}": {"type": "webhook", "url": f"{self.url}/{n}", **keys} for n in range(count)
        }


class Client:
    """One kept-alive connection that posts."""

    def __init__(self, url, path, headers=""):
        self._port = int(url.rpartition(":")[2])
        self._head = (
            f"POST {path} HTTP/1.1\r\nHost: bench\r\nContent-Type: application/json\r\n{headers}"
        )

    async def open(self):
        self._reader, self._writer = await asyncio.open_connection("127.0.0.1", self._port)
        return self

    async def post(self, body):
        self._writer.write(f"{self._head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
        head = await self._reader.readuntil(b"\r\n\r\n")
        answer = await self._reader.readexactly(int(_LENGTH.search(head)[1]))
        assert head[9:10] == b"2", head + answer
        return answer

    def close(self):
        self._writer.close()


def ingest_client(process):
    return Client(process.url, "/telegrams", f"Authorization: Bearer {TOKEN}\r\n").open()


@contextlib.asynccontextmanager
async def running(destinations, rules=None, environment=None, **top):
    with tempfile.TemporaryDirectory() as folder:
        process = Yurebot(Path(folder))
        process.environment = environment or {}
        process.configure(destinations, rules, **{"max_age": "unlimited", "map": True, **top})
        try:
            await asyncio.to_thread(process.start)
            yield process
        finally:
            process.kill()


async def settled(process):
    await asyncio.to_thread(process.settle, 300)


def resident_mb(process):
    return psutil.Process(process.process.pid).memory_info().rss / 2**20


def spread(samples):
    """The 99th percentile is by rank, so among fewer than 100 samples it is the slowest."""
    slow = sorted(samples)[min(len(samples) - 1, int(0.99 * len(samples)))]
    return f"{statistics.median(samples):.1f} / {slow:.1f}"


def heading(title, *columns):
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
