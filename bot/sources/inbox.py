"""A buffer between a source's socket and the pipeline.

A socket's telegrams cannot be requested again, so they wait here while the database is failing.
"""

import asyncio
import logging
from collections import deque
from typing import NamedTuple

from bot.pipeline import Pipeline, refuse
from bot.sources.source_clock import SourceClock
from bot.store import StoreError
from bot.support import metrics
from bot.support.logs import OutageLog
from bot.support.reasons import Reason
from bot.telegram import Document, Skipped, TelegramError

log = logging.getLogger(__name__)
MAX_HELD = 2000
MAX_HELD_BYTES = 64 * 1024 * 1024
_RETRY_SECONDS = 0.3
# When this many telegrams in a row have been lost, the operator is notified.
_LOSSES_IN_A_ROW = 3


class _HeldTelegram(NamedTuple):
    item: Document | Skipped
    seen_key: str | None

    @property
    def size(self) -> int:
        if isinstance(self.item, Document):
            return len(self.item.source)
        return 0


class Inbox:
    """Passes one source's telegrams to the pipeline, in the order in which they arrived."""

    def __init__(self, source: str, pipeline: Pipeline) -> None:
        self._source = source
        self._pipeline = pipeline
        self._held: deque[_HeldTelegram] = deque()
        self._held_bytes = 0
        self._filled = asyncio.Event()
        # This event is set whenever no telegram is waiting.
        self.emptied = asyncio.Event()
        self.emptied.set()
        self._outage = OutageLog(log, f"storing telegrams from {source}")
        self.source_clock = SourceClock(pipeline.clock)
        # This holds the reason for each recent loss of a telegram. A stored telegram clears it.
        self._losses: deque[str] = deque(maxlen=_LOSSES_IN_A_ROW)

    @property
    def failing(self) -> dict[str, str]:
        """A failure for the health report if several telegrams in a row were lost, or else `{}`.

        One bad telegram means little, but several in a row suggest that the format has changed.
        """
        if len(self._losses) < _LOSSES_IN_A_ROW:
            return {}
        return {"telegrams": Reason("source.unreadable", cause=self._losses[-1])}

    @property
    def held_up(self) -> bool:
        """True while telegrams wait here because the database fails to store them."""
        return self._outage.cause is not None

    def refuse(self, error: TelegramError) -> None:
        """Log and count a telegram that could not be read."""
        refuse(self._source, error)
        self._losses.append(str(error))

    def put(self, item: Document | Skipped, seen_key: str | None) -> None:
        """Add a telegram to the buffer.

        `seen_key` is stored with the telegram, so that a later catch-up does not fetch it again.
        """
        held = _HeldTelegram(item, seen_key)
        self._held.append(held)
        self._held_bytes += held.size
        while len(self._held) > MAX_HELD or self._held_bytes > MAX_HELD_BYTES:
            # Drop the oldest telegram, because later telegrams about an event repeat its content.
            self._remove_oldest()
            metrics.TELEGRAMS.labels(self._source, "overflowed").inc()
            log.error("the buffer for %s is full; its oldest telegram is lost", self._source)
        self.emptied.clear()
        self._filled.set()

    async def run(self) -> None:
        """Pass telegrams to the pipeline one at a time, until the task is cancelled.

        After a database failure, all the waiting telegrams are passed in one batch, so that only
        the latest news of each earthquake or tsunami is announced.
        """
        catching_up = False
        while True:
            await self._wait_for_telegram()
            batch = list(self._held) if catching_up else [self._held[0]]
            try:
                await self._accept(batch)
            except StoreError as error:
                self._outage.began(error)
                catching_up = True
                await asyncio.sleep(_RETRY_SECONDS)
                continue
            except Exception as error:
                log.exception("a telegram from %s could not be handled", self._source)
                if catching_up:
                    # Retry the telegrams one at a time, so that only the bad one is lost.
                    catching_up = False
                    continue
                # The telegram was well-formed, so the fault is ours. Only several losses in a row
                # notify the operator, so count this one that many times.
                reason = Reason("internal_error", name=type(error).__name__)
                self._losses.extend([reason] * _LOSSES_IN_A_ROW)
            self._outage.ended()
            catching_up = False
            self._remove(batch)

    async def _wait_for_telegram(self) -> None:
        if not self._held:
            self.emptied.set()
            self._filled.clear()
            await self._filled.wait()

    async def _accept(self, batch: list[_HeldTelegram]) -> None:
        items = []
        seen_keys = []
        for held in batch:
            items.append(held.item)
            if held.seen_key:
                seen_keys.append(held.seen_key)
        await self._pipeline.accept(
            self._source, items, seen=seen_keys, source_time=self.source_clock.time
        )
        if any(isinstance(item, Document) for item in items):
            self._losses.clear()

    def _remove(self, batch: list[_HeldTelegram]) -> None:
        """Remove a handled batch from the buffer, except for any that an overflow has dropped."""
        handled = {id(held) for held in batch}
        while self._held and id(self._held[0]) in handled:
            self._remove_oldest()

    def _remove_oldest(self) -> None:
        self._held_bytes -= self._held.popleft().size
