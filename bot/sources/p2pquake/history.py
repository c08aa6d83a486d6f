"""Fetch the messages that the socket missed, from P2PQuake's HTTP API for past messages."""

import asyncio
import contextlib
import logging
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NoReturn

from yarl import URL

from bot.http import Unreachable
from bot.pipeline import refuse
from bot.sources.base import SourceContext, run_parser
from bot.sources.downloads import FIRST_START_SECONDS
from bot.sources.relay import Message
from bot.store import StoreError, key_values
from bot.support.logs import OutageLog
from bot.support.reasons import Reason
from bot.support.tasks import backoff
from bot.telegram import Document, Kind, Skipped, TelegramError
from bot.telegram.syntax import MAX_BYTES, parse_json, to_text

log = logging.getLogger(__name__)
NAME = "p2pquake"
# P2PQuake gives each type of message a code. A request for the history can name only one code.
_EEW_CODE = 556
_TSUNAMI_CODE = 552
_EARTHQUAKE_CODE = 551
# The codes are read in this order, with the most urgent first.
_CODES = (_EEW_CODE, _TSUNAMI_CODE, _EARTHQUAKE_CODE)
# The first page is small, because usually no message was missed.
_PAGE_SIZES = (10, 100, 100, 100, 100, 100)
# P2PQuake allows an IP address 60 requests a minute. We use half, as two instances may share one.
_MAX_REQUESTS = 30
_WINDOW_SECONDS = 61
# A message appears in the history about a second after the socket sends it. So each read of the
# history after a connect is repeated this much later.
_BEHIND_SECONDS = 3
_MAX_PAUSE_SECONDS = 30
# While the socket is down, early warnings are polled at this interval, which is 20 times a minute.
POLL_SECONDS = 3
# Tsunami and earthquake messages are included in every fifth poll, which is four times a minute.
_POLLS_PER_FULL_READ = 5


class HistoryError(Exception):
    """The history could not be read. No request should be made for the next `wait` seconds."""

    def __init__(self, reason: str, wait: float = 0) -> None:
        super().__init__(reason)
        self.wait = wait


def seen_key(message: Message) -> str | None:
    """Return the key under which the database remembers that this message was received."""
    # The socket calls the field `_id`, and the history calls it `id`.
    message_id = message.get("_id") or message.get("id")
    if not message_id:
        return None
    # The id comes from outside, so it is escaped to ASCII and cut to 200 characters.
    return f"{NAME} {message_id!a:.200}"


class History:
    """Fetches missed messages after each call of `request`, and polls while the socket is down."""

    def __init__(
        self, url: str, context: SourceContext, read: Callable[[object], Document | Skipped]
    ) -> None:
        self._url = url
        self._read = read
        self._pipeline = context.pipeline
        self._http = context.http
        self._clock = context.pipeline.clock
        self._source_clock = context.inbox.source_clock
        self._requested = asyncio.Event()
        # True once the first catch-up has been attempted, whether or not it succeeded.
        self.has_tried = False
        self._is_polling = False
        # This lock keeps `run` and `poll` from reading the history at the same time.
        self._lock = asyncio.Lock()
        # These are the `Clock.ticks` times of the latest requests, oldest first.
        self._request_times: deque[float] = deque(maxlen=_MAX_REQUESTS)
        self.outage = OutageLog(log, "reading P2PQuake's history")

    @property
    def replaces_socket(self) -> bool:
        """True while the socket is down and polling the history works in its place."""
        return self._is_polling and self.outage.cause is None

    def request(self) -> None:
        """Make `run` start a catch-up as soon as it can."""
        self._requested.set()

    async def run(self) -> NoReturn:
        """Fetch missed messages after each `request`, and again soon after as the history lags."""
        while True:
            await self._requested.wait()
            self._requested.clear()
            await self._catch_up_with_retries(_CODES)
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._requested.wait(), _BEHIND_SECONDS)
            if not self._requested.is_set():
                await self._catch_up_with_retries(_CODES)

    async def poll(self, socket_is_down: Callable[[], bool]) -> NoReturn:
        """Read the history every few seconds whenever the socket is down."""
        polls = 0
        while True:
            await asyncio.sleep(POLL_SECONDS)
            if socket_is_down():
                if polls % _POLLS_PER_FULL_READ == 0:
                    await self._catch_up_with_retries(_CODES)
                else:
                    await self._catch_up_with_retries([_EEW_CODE])
                polls += 1
            else:
                polls = 0
            self._is_polling = polls > 0

    async def _catch_up_with_retries(self, codes: Iterable[int]) -> None:
        """Fetch the missed messages of each type in `codes`, and retry until all have succeeded.

        A type that fails is retried only after the other types have had their turn.
        """
        remaining = list(codes)
        failures = 0
        while True:
            for code in list(remaining):
                try:
                    async with self._lock:
                        await self._catch_up(code)
                    remaining.remove(code)
                except HistoryError as error:
                    self.outage.began(error)
                    await asyncio.sleep(error.wait)
                except StoreError:
                    # A database failure is reported elsewhere, and is not an outage of P2PQuake.
                    break
            self.has_tried = True
            if not remaining:
                self.outage.ended()
                return
            failures += 1
            await asyncio.sleep(backoff(failures, 1, _MAX_PAUSE_SECONDS))

    async def _catch_up(self, code: int) -> None:
        """Fetch the history of one message type, and give the pipeline the unseen messages."""
        database = self._pipeline.database
        # The database stores the URL last read, and its newest message's id, under this name.
        fact = f"{NAME} history {code}"
        last_url, last_key = await database.read(
            partial(key_values.get, name=fact, default=(None, None), kind=tuple[str, str | None])
        )
        is_first_start = last_url != self._url
        page_sizes = _PAGE_SIZES[:1] if is_first_start else _PAGE_SIZES
        messages = await self._list_messages(code, page_sizes, last_key)

        unseen_keys = await database.read(partial(key_values.unseen, keys=messages))
        if unseen_keys:
            history_until = None
            if is_first_start:
                history_until = self._source_clock.now() - FIRST_START_SECONDS
            missed = [messages[key] for key in reversed(messages) if key in unseen_keys]
            items = await asyncio.to_thread(self._read_messages, missed, history_until)
            await self._pipeline.accept(
                NAME,
                items,
                seen=unseen_keys,
                history_until=history_until,
                source_time=self._source_clock.time,
            )

        newest_key = next(iter(messages), None)
        if is_first_start or newest_key != last_key:
            await database.run(partial(key_values.put, name=fact, value=(self._url, newest_key)))

    async def _list_messages(
        self, code: int, page_sizes: Iterable[int], last_key: str | None
    ) -> dict[str, Message]:
        """Return the latest messages of the type `code`, newest first, keyed by `seen_key`.

        The whole first page is returned. Later pages are read only back to the message `last_key`.
        """
        messages: dict[str, Message] = {}
        offset = 0
        for size in page_sizes:
            page = await self._page(code, size, offset)
            for message in page:
                if not isinstance(message, dict):
                    continue
                key = seen_key(message)
                if key is None:
                    continue
                messages[key] = message
                if offset > 0 and key == last_key:
                    break
            if len(page) < size or last_key in messages:
                break
            offset += size
        return messages

    def _read_messages(
        self, messages: Iterable[Message], history_until: float | None
    ) -> list[Document | Skipped]:
        """Read the messages as telegrams, and drop those issued before `history_until`.

        Tsunami telegrams are kept at any age, because an old warning may still be in force.
        """
        items = []
        for message in messages:
            try:
                item = self._read(message)
            except Exception as error:
                refuse(NAME, TelegramError(str(error)))
                continue
            if history_until is not None and isinstance(item, Document):
                is_old = item.telegram.pressed_at.timestamp() < history_until
                if is_old and item.telegram.kind is not Kind.TSUNAMI:
                    continue
            items.append(item)
        return items

    async def _page(self, code: int, limit: int, offset: int) -> list[Any]:
        """Return one page of the history, after waiting if the rate limit requires it."""
        if len(self._request_times) == _MAX_REQUESTS:
            await asyncio.sleep(self._request_times[0] + _WINDOW_SECONDS - self._clock.ticks())
        asked_at = self._clock.ticks()
        self._request_times.append(asked_at)
        url = URL(self._url).update_query(codes=code, limit=limit, offset=offset)
        try:
            reply = await self._http.request(
                "GET", str(url), headers={"accept-encoding": "gzip"}, max_bytes=MAX_BYTES
            )
            self._source_clock.set_from(reply, asked_at)
            if reply.status == 429:
                raise HistoryError(reply.reason(), reply.retry_after or _WINDOW_SECONDS)
            if not reply.ok:
                raise HistoryError(reply.reason())
            page = await run_parser(lambda: parse_json(to_text(reply.content)), reply.content)
        except (Unreachable, TelegramError) as error:
            raise HistoryError(str(error)) from None
        if not isinstance(page, list):
            raise HistoryError(Reason("p2pquake.no_list"))
        return page
