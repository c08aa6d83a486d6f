"""The one way in: telegrams change their threads and fill the outbox in one transaction."""

import asyncio
import logging
import time
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from bot import metrics
from bot.engine import Step, advance
from bot.engine.alert import alerts_of
from bot.queueing import entries_for
from bot.setup import Setup
from bot.store import Database, Worker, facts, outbox, threads
from bot.store.outbox import Entry
from bot.telegram import Document, Skipped, TelegramError
from bot.telegram.types import HEARTBEAT

log = logging.getLogger(__name__)
# Runs in the transaction that fills the outbox, and what it returns runs after the commit.
HeadStart = Callable[[Connection, Sequence[Entry]], Callable[[], None]]


class Accepted(NamedTuple):
    steps: list[Step]
    entries: list[Entry]


class Pipeline:
    def __init__(self, database: Database, setup: Setup, mark: str | None = None) -> None:
        """`mark` labels every message as no live alert."""
        self.database = database
        self.setup = setup
        self.telegrams = threads.Telegrams()
        self.work_waits = asyncio.Event()
        self.heard_at: dict[str, float] = {}
        self.head_start: HeadStart | None = None
        self._mark = mark

    async def accept(
        self,
        source: str,
        items: Sequence[Document | Skipped],
        *,
        seen: Collection[str] = (),
        history_until: float | None = None,
    ) -> Accepted:
        """Several telegrams are a backlog: each thread is announced once, in its final state.

        `seen` are a source's keys for them, stored with them so that neither exists alone.
        """
        documents = [d for d in items if isinstance(d, Document) and d.telegram.type != HEARTBEAT]
        accepted = Accepted([], [])
        self.heard_at[source] = time.time()
        if documents or seen:
            store = partial(self._store, documents, seen, history_until, time.time())
            brief = len(documents) <= 1
            accepted, start = await self.database.run(store, Worker.INGEST, brief)
            if start is not None:
                start()
                # The first request is made in one turn of the loop and written in the next, and
                # only then is this telegram answered or logged.
                await asyncio.sleep(0)
                await asyncio.sleep(0)
            elif accepted.entries:
                self.work_waits.set()
        metrics.TELEGRAMS.labels(source, "skipped").inc(len(items) - len(documents))
        asyncio.get_running_loop().call_soon(_report, source, documents, accepted.steps)
        return accepted

    async def enqueue(self, entries: Sequence[Entry], document: Document | None = None) -> None:
        """For a message that no rule caused."""

        def store(connection: Connection) -> None:
            if document and entries:
                threads.save_telegram(connection, *document, entries[0].thread)
            outbox.enqueue(connection, entries, time.time())

        await self.database.run(store)
        self.work_waits.set()

    def _store(
        self,
        documents: Sequence[Document],
        seen: Collection[str],
        history_until: float | None,
        now: float,
        connection: Connection,
    ) -> tuple[Accepted, Callable[[], None] | None]:
        setup = self.setup
        arriving = [document.telegram for document in documents]
        known = threads.lock_and_load(connection, arriving, self.telegrams)
        steps = advance(known, arriving, setup.rules, setup.freshness(now, history_until))
        sources = {document.telegram.id: document.source for document in documents}
        entries = [
            entry
            for step in steps
            for decision, alert in alerts_of(step, setup.rules, self._mark)
            for entry in entries_for(
                setup.destinations[decision.destination], step.thread.id, decision.action, alert
            )
        ]
        outbox.enqueue(connection, entries, now)
        for step in steps:
            threads.save(connection, step, sources, now)
        facts.mark_seen(connection, seen, now)
        for document in documents if steps else ():
            self.telegrams.remember(document)
        start = self.head_start(connection, entries) if self.head_start and entries else None
        return Accepted(steps, entries), start


def refuse(source: str, error: TelegramError) -> None:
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
