"""The one way in: telegrams change their threads and fill the outbox in one transaction."""

import asyncio
import logging
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol

from sqlalchemy import Connection

from bot.engine import Step, advance
from bot.engine.alert import alerts_of
from bot.pipeline.arrivals import Arrivals
from bot.pipeline.queueing import entries_for
from bot.pipeline.setup import Setup
from bot.store import Database, Worker, facts, outbox, threads
from bot.store.outbox import Entry
from bot.support import metrics
from bot.telegram import Document, Skipped, TelegramError
from bot.telegram.types import HEARTBEAT

log = logging.getLogger(__name__)


class Accepted(NamedTuple):
    """What some telegrams changed, and the deliveries that they caused."""

    steps: list[Step]
    entries: list[Entry]


class Sender(Protocol):
    """Delivery in this process. Claiming in a telegram's own transaction saves a commit."""

    def claim_first(self, connection: Connection, entries: Sequence[Entry]) -> Any: ...

    async def start(self, claimed: Any) -> None: ...


class Pipeline:
    """Takes telegrams from any source, and stores their threads and deliveries together."""

    def __init__(self, database: Database, setup: Setup, mark: str | None = None) -> None:
        """`mark` labels every message as no live alert."""
        self.database, self.clock = database, database.clock
        self.setup = setup
        self.telegrams = threads.TelegramCache()
        # Set when the outbox has something new.
        self.work_waits = asyncio.Event()
        self.heard_at: dict[str, float] = {}
        self.arrivals = Arrivals(self.clock)
        self._sender: Sender | None = None
        self._mark = mark

    @contextmanager
    def handing_over_to(self, sender: Sender) -> Iterator[None]:
        """Meanwhile, `accept` lets the sender claim its first jobs before the commit."""
        self._sender = sender
        try:
            yield
        finally:
            self._sender = None

    async def accept(
        self,
        source: str,
        items: Sequence[Document | Skipped],
        *,
        seen: Collection[str] = (),
        history_until: float | None = None,
    ) -> Accepted:
        """Several telegrams are a backlog: each thread is announced once, in its final state.

        `seen` are a source's keys for them. They are marked as seen in the same transaction.
        """
        documents = [d for d in items if isinstance(d, Document) and d.telegram.type != HEARTBEAT]
        accepted, sender = Accepted([], []), self._sender
        self.heard_at[source] = self.clock.now()
        self.arrivals.note(source, (document.telegram for document in documents))

        def store_and_claim(connection: Connection) -> tuple[Accepted, Any]:
            stored = self._store(connection, documents, seen, history_until)
            if sender is None or not stored.entries:
                return stored, None
            return stored, sender.claim_first(connection, stored.entries)

        if documents or seen:
            inline = len(documents) <= 1
            accepted, claimed = await self.database.run(store_and_claim, Worker.INGEST, inline)
            if sender and claimed:
                await sender.start(claimed)
            elif accepted.entries:
                self.work_waits.set()
        metrics.TELEGRAMS.labels(source, "skipped").inc(len(items) - len(documents))
        _report(source, documents, accepted.steps)
        return accepted

    async def enqueue(self, entries: Sequence[Entry], document: Document | None = None) -> None:
        """For a message that no rule caused."""

        def store(connection: Connection) -> None:
            if document and entries:
                threads.save_telegram(connection, *document, entries[0].thread)
            outbox.enqueue(connection, entries, self.clock.monotonic())

        await self.database.run(store)
        self.work_waits.set()

    def _store(
        self,
        connection: Connection,
        documents: Sequence[Document],
        seen: Collection[str],
        history_until: float | None,
    ) -> Accepted:
        setup, now = self.setup, self.clock.monotonic()
        arriving = [document.telegram for document in documents]
        known = threads.lock_and_load(connection, arriving, self.telegrams)
        steps = advance(
            known, arriving, setup.rules, setup.freshness(self.clock.now(), history_until)
        )
        sources = {document.telegram.id: document.source for document in documents}
        entries = [
            entry
            for step in steps
            for decision, alert in alerts_of(step, setup.rules, self._mark)
            for entry in entries_for(
                setup.destinations[decision.destination], step.thread.id, decision.action, alert
            )
        ]
        for step in steps:
            for moved in step.transfers:
                threads.transfer(connection, moved.from_thread, step.thread.id, moved.destinations)
        outbox.enqueue(connection, entries, now)
        for step in steps:
            threads.save(connection, step, sources, now)
        facts.mark_seen(connection, seen, now)
        for document in documents if steps else ():
            self.telegrams.remember(document)
        return Accepted(steps, entries)


def refuse(source: str, error: TelegramError) -> None:
    """Count and log a telegram that cannot be read."""
    metrics.TELEGRAMS.labels(source, "refused").inc()
    log.warning("%s gave an unreadable telegram: %s", source, error, extra={"source": source})


def _report(source: str, documents: Sequence[Document], steps: Sequence[Step]) -> None:
    standing = {id(telegram): step for step in steps for telegram in step.thread.standing}
    for telegram, _ in documents:
        step = standing.get(id(telegram))
        metrics.TELEGRAMS.labels(source, "accepted" if step else "repeated").inc()
        name = f"{telegram.type} {telegram.event_ids[0]}"
        name += f" #{telegram.serial}" if telegram.serial is not None else ""
        about = {"source": source, "telegram": telegram.type}
        effect = f"{len(step.decisions)} action(s)" if step else "nothing new"
        effect += " (too old to alert)" if step and not step.fresh else ""
        log.info("%s from %s: %s", name, source, effect, extra=about)
        if telegram.problems:
            log.warning("%s: %s", name, "; ".join(telegram.problems), extra=about)
    for step in steps:
        actions = [decision.action for decision in step.decisions]
        for action in set(actions):
            metrics.ACTIONS.labels(step.thread.kind, action).inc(actions.count(action))
