"""Fetch from P2PQuake's history what the socket missed."""

import asyncio
import contextlib
import logging
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NoReturn

from yarl import URL

from bot.http import Unreachable
from bot.pipeline import refuse
from bot.sources.base import SourceContext, parsed
from bot.sources.downloads import FIRST_START_SECONDS
from bot.sources.relay import Message
from bot.store import StoreError, facts
from bot.support.logs import OutageLog
from bot.support.reasons import Reason
from bot.support.tasks import backoff
from bot.telegram import Document, Kind, Skipped, TelegramError
from bot.telegram.syntax import MAX_BYTES, parse_json, to_text

log = logging.getLogger(__name__)
NAME = "p2pquake"
# Early warnings, tsunami and earthquakes, the most urgent first. A request takes only one.
_CODES = (556, 552, 551)
# Most gaps hold nothing, so the first page is small.
_PAGE_SIZES = (10, 100, 100, 100, 100, 100)
# An address may make 60 requests a minute, and two instances may share it.
_REQUESTS, _WINDOW_SECONDS = 30, 61
# The history is about a second behind the socket, so a second reading follows the first.
_BEHIND_SECONDS = 3
_MAX_PAUSE_SECONDS = 30
# Without a socket: 20 requests a minute for early warnings, and four each for the other two.
POLL_SECONDS, _OTHERS_EVERY = 3, 5


class HistoryError(Exception):
    """Why the history could not be read. `wait` is set if P2PQuake wants no request for a while."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


def seen_key(message: Message) -> str | None:
    """The socket says `_id` where the history says `id`."""
    identity = message.get("_id") or message.get("id")
    return f"{NAME} {identity!a:.200}" if identity else None


class History:
    """Reads the history each time that it is asked to, until that succeeds."""

    def __init__(
        self, url: str, context: SourceContext, read: Callable[[object], Document | Skipped]
    ) -> None:
        self._url, self._read = url, read
        self._pipeline, self._http = context.pipeline, context.http
        self._clock = context.pipeline.clock
        self._source_clock = context.inbox.source_clock
        self._asked = asyncio.Event()
        self.has_tried = self._polls = False
        self._one_at_a_time = asyncio.Lock()
        self._requests: deque[float] = deque(maxlen=_REQUESTS)
        self.outage = OutageLog(log, "reading P2PQuake's history")

    def ask(self) -> None:
        self._asked.set()

    async def run(self) -> NoReturn:
        while True:
            await self._asked.wait()
            self._asked.clear()
            await self._catch_up_surely()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._asked.wait(), _BEHIND_SECONDS)
            if not self._asked.is_set():
                await self._catch_up_surely()

    async def poll(self, socket_is_down: Callable[[], bool]) -> NoReturn:
        """Stand in for the socket, whenever that is down."""
        turn = 0
        while True:
            await asyncio.sleep(POLL_SECONDS)
            if socket_is_down():
                await self._catch_up_surely(_CODES[:1] if turn % _OTHERS_EVERY else _CODES)
                turn += 1
            else:
                turn = 0
            self._polls = turn > 0

    @property
    def stands_in(self) -> bool:
        return self._polls and self.outage.cause is None

    async def _catch_up_surely(self, codes: Iterable[int] = _CODES) -> None:
        """One code that fails does not keep the others waiting."""
        remaining, failures = list(codes), 0
        while True:
            for code in list(remaining):
                try:
                    async with self._one_at_a_time:
                        await self._catch_up(code)
                    remaining.remove(code)
                except HistoryError as error:
                    self.outage.began(error)
                    await asyncio.sleep(error.wait)
                except StoreError:
                    break  # That is the database's problem, and reported as such.
            self.has_tried = True
            if not remaining:
                return self.outage.ended()
            failures += 1
            await asyncio.sleep(backoff(failures, 1, _MAX_PAUSE_SECONDS))

    async def _catch_up(self, code: int) -> None:
        database, fact = self._pipeline.database, f"{NAME} history {code}"
        cursor = partial(facts.get, name=fact, default=(None, None), kind=tuple[str, str | None])
        url, read_until = await database.read(cursor)
        first = url != self._url
        listed = await self._list(code, _PAGE_SIZES[:1] if first else _PAGE_SIZES, read_until)
        if unseen := await database.read(partial(facts.unseen, keys=listed)):
            history_until = self._source_clock.now() - FIRST_START_SECONDS if first else None
            missed = [message for key, message in reversed(listed.items()) if key in unseen]
            items = await asyncio.to_thread(list, self._readable(missed, history_until))
            await self._pipeline.accept(
                NAME,
                items,
                seen=unseen,
                history_until=history_until,
                source_time=self._source_clock.time,
            )
        newest = next(iter(listed), None)
        if first or newest != read_until:
            await database.run(partial(facts.put, name=fact, value=(self._url, newest)))

    async def _list(
        self, code: int, page_sizes: Iterable[int], read_until: str | None
    ) -> dict[str, Message]:
        """The first page, and then back to where the last reading began. Newest first."""
        listed: dict[str, Message] = {}
        offset = 0
        for size in page_sizes:
            page = await self._page(code, size, offset)
            for message in page:
                if isinstance(message, dict) and (key := seen_key(message)):
                    listed[key] = message
                    if offset and key == read_until:
                        break
            if len(page) < size or read_until in listed:
                break
            offset += size
        return listed

    def _readable(
        self, messages: Iterable[Message], history_until: float | None
    ) -> Iterator[Document | Skipped]:
        """Of what came before the first start, only a tsunami may still be in force."""
        for message in messages:
            try:
                item = self._read(message)
            except Exception as error:
                refuse(NAME, TelegramError(str(error)))
                continue
            if (
                history_until is None
                or isinstance(item, Skipped)
                or item.telegram.kind is Kind.TSUNAMI
                or item.telegram.pressed_at.timestamp() >= history_until
            ):
                yield item

    async def _page(self, code: int, limit: int, offset: int) -> list[Any]:
        if len(self._requests) == _REQUESTS:
            await asyncio.sleep(self._requests[0] + _WINDOW_SECONDS - self._clock.ticks())
        self._requests.append(self._clock.ticks())
        url = URL(self._url).update_query(codes=code, limit=limit, offset=offset)
        try:
            reply = await self._http.request(
                "GET", str(url), headers={"accept-encoding": "gzip"}, max_bytes=MAX_BYTES
            )
            self._source_clock.set_from(reply, self._requests[-1])
            if not reply.ok:
                wait = (reply.retry_after or _WINDOW_SECONDS) if reply.status == 429 else 0
                raise HistoryError(reply.reason(), wait)
            page = await parsed(lambda: parse_json(to_text(reply.content)), reply.content)
        except (Unreachable, TelegramError) as error:
            raise HistoryError(str(error)) from None
        if not isinstance(page, list):
            raise HistoryError(Reason("p2pquake.no_list"))
        return page
