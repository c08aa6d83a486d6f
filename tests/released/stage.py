"""Runs the whole service on virtual time, against platforms that only record their requests.

Every release can run on this stage, so the same code writes a frozen database and carries it on.
It therefore imports nothing of the tests, and of yurebot only what all releases have.
"""

import asyncio
import contextlib
import email
import itertools
import json
import logging
import selectors
from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

import aiohttp
import httpx

from bot.config import load
from bot.service import prepare, serve

TOKEN = "ingest-token-for-tests"


class _SkippingSelector(selectors.DefaultSelector):
    """Moves the time on instead of waiting, unless a socket is ready."""

    now = 0.0

    def select(self, timeout=None):
        ready = super().select(0)
        if not ready and timeout is not None:
            self.now += timeout
        return ready


class _VirtualLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        self.selector = _SkippingSelector()
        super().__init__(self.selector)

    def time(self):
        return self.selector.now

    def run_in_executor(self, executor, function, *arguments):
        """Do a thread's work on the loop, so that the time cannot run away from it."""

        async def work():
            await asyncio.sleep(0.0001)
            return function(*arguments)

        return self.create_task(work())


class Request(NamedTuple):
    """A request that a platform has accepted."""

    receiver: str
    method: str
    url: httpx.URL
    headers: httpx.Headers
    body: dict
    files: list[str]
    # The id of the message that it has posted or edited.
    message: str


class Platforms(httpx.AsyncBaseTransport):
    """Stands in for the network. A receiver's name is part of its address in the rules file."""

    def __init__(self, first_message_id):
        self.accepted = []
        # By receiver: a function of the request. It may raise, or give a response or a coroutine.
        self.faults = {}
        # JMA's telegrams by file name, and the requests that JMA's server has had.
        self.published, self.asked_of_jma = {}, []
        self._ids = defaultdict(lambda: itertools.count(first_message_id))

    async def handle_async_request(self, request):
        await asyncio.sleep(0.01)
        receiver = _receiver_of(request.url)
        answer = self.faults[receiver](request) if receiver in self.faults else None
        if asyncio.iscoroutine(answer):
            await answer
        if answer is not None:
            return answer
        if receiver == "jma":
            return self._answer_as_jma(request)
        if request.method in ("GET", "HEAD", "OPTIONS"):
            return response(200)
        return self._accept(receiver, request)

    def _accept(self, receiver, request):
        body, files = _contents(request)
        if request.method == "PATCH":
            message = request.url.path.rpartition("/")[2]
        else:
            message = body.get("ts") or str(next(self._ids[receiver]))
        self.accepted.append(
            Request(receiver, request.method, request.url, request.headers, body, files, message)
        )
        if request.url.path.startswith("/slack/"):
            return response(200, b"ok")
        # One answer serves Discord, Slack's API and ntfy.
        attachments = [{"id": "77", "filename": name} for name in files]
        answer = {"id": message, "channel_id": "500", "attachments": attachments}
        answer |= {"ok": True, "ts": message, "channel": "C500"}
        bucket = {"limit": "5", "remaining": "4", "reset-after": "1", "bucket": "messages"}
        return response(200, answer, {f"x-ratelimit-{key}": bucket[key] for key in bucket})

    def _answer_as_jma(self, request):
        name = request.url.path.rpartition("/")[2]
        self.asked_of_jma.append((name, request.headers.get("if-none-match")))
        if name in self.published:
            return response(200, self.published[name])
        entries = "".join(
            f"<entry><id>{name}</id><updated>{telegram['pressDateTime']}</updated>"
            f'<link href="http://jma.invalid/jma/{name}"/></entry>'
            for name, telegram in self.published.items()
        )
        feed = f'<feed xmlns="http://www.w3.org/2005/Atom">{entries}</feed>'
        return response(200, feed.encode(), {"etag": f'"{len(self.published)}"'})


def response(status, body=b"", headers=None):
    content = body if isinstance(body, bytes) else json.dumps(body).encode()
    return httpx.Response(status, headers=headers, stream=httpx.ByteStream(content))


def _receiver_of(url):
    if "/channels/" in url.path:
        return "channel " + url.path.split("/channels/")[1].partition("/")[0]
    return url.host.removesuffix(".invalid")


def _contents(request):
    """Return a request's JSON, and the names of its files."""
    content, media_type = b"".join(request.stream), request.headers["content-type"]
    if not media_type.startswith("multipart/"):
        return json.loads(content), []
    form = email.message_from_bytes(f"content-type: {media_type}\n\n".encode() + content)
    payload, *files = form.get_payload()
    return json.loads(payload.get_payload(decode=True)), [file.get_filename() for file in files]


async def never(*_, **__):
    await asyncio.Event().wait()


async def blank_picture(*_):
    return b"\x89PNG"


class _Log(logging.Handler):
    def __init__(self):
        super().__init__()
        self.records = []

    def emit(self, record):
        self.records.append(record)


class Stage:
    """One service at a time. Times are in seconds from `start`, and pass only inside a method."""

    def __init__(self, folder, start, monkeypatch, first_message_id=1):
        self.folder, self._start, self._wall_offset = folder, start, start
        self.platforms = Platforms(first_message_id)
        self._loop, self._log = _VirtualLoop(), _Log()
        self._service = self._url = None
        monkeypatch.setattr("time.time", lambda: self._wall_offset + self._loop.time())
        monkeypatch.setattr("time.monotonic", self._loop.time)
        monkeypatch.setattr("time.clock_gettime", lambda _: self._loop.time())
        monkeypatch.setattr("apscheduler.schedulers.base.datetime", self.datetime_class())
        # The service must not log in to Discord's gateway, which is no part of the stage.
        monkeypatch.setattr("discord.Client.start", never)
        monkeypatch.setattr("discord.Client.login", never)
        logger = logging.getLogger("bot")
        monkeypatch.setattr(logger, "handlers", [self._log])
        self._log_level = logger.level
        logger.setLevel(logging.INFO)

    def datetime_class(self):
        """Return a `datetime` whose `now` is the stage's."""
        stage = self

        class VirtualDatetime(datetime):
            @classmethod
            def now(cls, tz=None):
                return datetime.fromtimestamp(stage._start + stage.now, tz)

        return VirtualDatetime

    @property
    def now(self):
        return self._wall_offset + self._loop.time() - self._start

    @property
    def errors(self):
        errors = [record for record in self._log.records if record.levelno >= logging.ERROR]
        return [self._log.format(record) for record in errors]

    def set_wall_clock(self, seconds):
        """Step the wall clock alone, as NTP does."""
        self._wall_offset += seconds - self.now

    def skip_to(self, seconds):
        """Let the time pass while no service runs."""
        self._loop.selector.now += seconds - self.now

    def run(self, coroutine):
        return self._loop.run_until_complete(coroutine)

    def wait(self, seconds):
        self.run(asyncio.sleep(seconds))
        if self._service.done():
            self._service.result()

    def until(self, seconds):
        self.wait(max(0, seconds - self.now))

    def start(self, **options):
        """Start the service, with these arguments for `serve`."""
        setup = prepare(load(self.folder / "rules.yaml"))
        self._service, self._url = self._loop.create_task(serve(setup, **options)), None
        earlier = len(self._log.records)
        while self._url is None:
            self.wait(0.05)
            for record in self._log.records[earlier:]:
                if record.getMessage().startswith("listening on "):
                    self._url = record.getMessage().split()[2]

    def stop(self):
        async def stop():
            tasks = asyncio.all_tasks() - {asyncio.current_task(), self._service}
            self._service.cancel()
            with contextlib.suppress(asyncio.CancelledError):
                await self._service
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

        if self._service:
            self.run(stop())
            self._service = None

    def close(self):
        self.stop()
        self._loop.close()
        logging.getLogger("bot").setLevel(self._log_level)

    def request(self, method, path, body=None):
        """Return the JSON with which the service's own server answers."""

        async def request():
            headers = {"authorization": f"Bearer {TOKEN}"}
            async with aiohttp.request(method, self._url + path, data=body, headers=headers) as got:
                assert got.ok, await got.text()
                return await got.json()

        return self.run(request())

    def post(self, telegram):
        return self.request("POST", "/telegrams", json.dumps(telegram, ensure_ascii=False))
