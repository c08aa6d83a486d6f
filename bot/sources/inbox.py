"""Holds a socket's telegrams, which cannot be asked for again, while the database is away."""

import asyncio
import logging
from collections import deque

from bot.pipeline import Pipeline, refuse
from bot.sources.source_clock import SourceClock
from bot.store import StoreError
from bot.support import metrics
from bot.support.logs import OutageLog
from bot.support.reasons import Reason
from bot.telegram import Document, Skipped, TelegramError

log = logging.getLogger(__name__)
MAX_HELD, MAX_HELD_BYTES = 2000, 64 * 1024 * 1024
_RETRY_SECONDS = 0.3
_LOSSES_IN_A_ROW = 3


class Inbox:
    """One source's telegrams on their way into the pipeline, in order."""

    def __init__(self, source: str, pipeline: Pipeline) -> None:
        self._source, self._pipeline = source, pipeline
        self._held: deque[tuple[Document | Skipped, str | None]] = deque()
        self._bytes = 0
        self._filled = asyncio.Event()
        self.emptied = asyncio.Event()
        self.emptied.set()
        self._outage = OutageLog(log, f"storing telegrams from {source}")
        self.source_clock = SourceClock(pipeline.clock)
        # Why telegrams were lost, since the last one that was not.
        self._losses: deque[str] = deque(maxlen=_LOSSES_IN_A_ROW)

    @property
    def failing(self) -> dict[str, str]:
        """One bad telegram is noise. Several in a row suggest that the format has changed."""
        if len(self._losses) < _LOSSES_IN_A_ROW:
            return {}
        return {"telegrams": Reason("source.unreadable", cause=self._losses[-1])}

    @property
    def held_up(self) -> bool:
        """Telegrams wait here because the database will not take them."""
        return self._outage.cause is not None

    def refuse(self, error: TelegramError) -> None:
        refuse(self._source, error)
        self._losses.append(str(error))

    def put(self, item: Document | Skipped, seen_key: str | None) -> None:
        self._held.append((item, seen_key))
        self._bytes += _size(item)
        while len(self._held) > MAX_HELD or self._bytes > MAX_HELD_BYTES:
            # The oldest goes: later serials and reports say what it said.
            self._bytes -= _size(self._held.popleft()[0])
            metrics.TELEGRAMS.labels(self._source, "overflowed").inc()
            log.error("the buffer for %s is full; its oldest telegram is lost", self._source)
        self.emptied.clear()
        self._filled.set()

    async def run(self) -> None:
        backlog = False
        while True:
            if not self._held:
                self.emptied.set()
                self._filled.clear()
                await self._filled.wait()
            batch = list(self._held) if backlog else [self._held[0]]
            try:
                keys = [key for _, key in batch if key]
                items, time = [item for item, _ in batch], self.source_clock.time
                await self._pipeline.accept(self._source, items, seen=keys, source_time=time)
                if any(isinstance(item, Document) for item in items):
                    self._losses.clear()
            except StoreError as error:
                self._outage.began(error)
                backlog = True
                await asyncio.sleep(_RETRY_SECONDS)
                continue
            except Exception as error:
                log.exception("a telegram from %s could not be handled", self._source)
                if backlog:
                    backlog = False  # One by one, so that only the bad one is lost.
                    continue
                # It was well-formed, so this is no noise.
                self._losses += [
                    Reason("internal_error", name=type(error).__name__)
                ] * _LOSSES_IN_A_ROW
            self._outage.ended()
            backlog = False
            handled = set(map(id, batch))
            while self._held and id(self._held[0]) in handled:
                self._bytes -= _size(self._held.popleft()[0])


def _size(item: Document | Skipped) -> int:
    return len(item.source) if isinstance(item, Document) else 0
