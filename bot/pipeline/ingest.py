"""Takes in telegrams. One transaction updates their threads and queues the alerts that they cause.

A thread holds the telegrams of one kind about one event, and what each destination was told of it.
Start reading at `Pipeline.accept`, and go on to `Pipeline._store`.
"""

import asyncio
import logging
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from bot.engine import RuleSet, Step, Thread, advance
from bot.engine.alert import Mark, alerts_of
from bot.engine.decide.actions import ALARMS
from bot.engine.threads.future import TOLERANCE, ranked_by_arrival
from bot.pipeline import in_force, keys
from bot.pipeline.arrivals import Arrivals
from bot.pipeline.in_force import InForce, Snapshot
from bot.pipeline.setup import Setup
from bot.pipeline.swarms import fold_swarms
from bot.queue import outbox
from bot.queue.model import Entry
from bot.store import Database, Worker, drills, key_values, threads
from bot.support import metrics
from bot.support.reasons import Reason
from bot.telegram import Document, Skipped, Telegram, TelegramError
from bot.telegram.types import HEARTBEAT

log = logging.getLogger(__name__)
# After a commit, the dispatcher needs about this many turns of the event loop to start a request.
_TURNS_UNTIL_FIRST_REQUEST = 6


class Accepted(NamedTuple):
    """The result of accepting some telegrams."""

    # There is one step for each event (thread) that changed. A step holds the event's new state,
    # and what each destination is to be sent.
    steps: list[Step]
    # The messages that went straight to the outbox. Messages put in the backlog are not listed.
    entries: list[Entry]


class _Batch(NamedTuple):
    """The arguments of one call to `Pipeline.accept`. See that method for their meanings."""

    documents: list[Document]
    seen: Collection[str]
    history_until: float | None
    source_time: float | None
    drill_rules: RuleSet | None
    # The reading of `Clock.ticks` when the call was made.
    received_at: float


class Pipeline:
    """Takes telegrams from any source, and stores their threads and deliveries together."""

    def __init__(self, database: Database, setup: Setup, mark: Mark | None = None) -> None:
        """If `mark` is given, such as "test", every message is labelled with it as not live."""
        self.database = database
        self.clock = database.clock
        self.setup = setup
        self.telegrams = threads.TelegramCache()
        self.in_force = InForce(self.telegrams, self.clock)
        self.arrivals = Arrivals(self.clock)
        # Setting this wakes delivery's loop, `Leases.run`, when the outbox has something new.
        self.work_waits = asyncio.Event()
        # This maps each source's name to the monotonic time at which it last gave a telegram.
        self.heard_at: dict[str, float] = {}
        # This maps a source's name to its latest telegram that was dated in the future, and the
        # reading of `Clock.ticks` when that telegram arrived.
        self.future_stamps: dict[str, tuple[Telegram, float]] = {}
        # This hook is called with the threads' changes, once they have been committed.
        self.on_steps: Callable[[Sequence[Step]], None] = lambda steps: None
        # This hook is called once a message's outcome has been committed. It gets the destination's
        # name, and the reason why the message failed, or `None` if the message arrived.
        self.on_finished: Callable[[str, str | None], None] = lambda destination, failure: None
        self._mark = mark
        if mark:
            # The events of a test or a replay must not count as active alerts, so the snapshot of
            # recent events is always empty.
            self.in_force.fixed = Snapshot(setup)

    async def accept(
        self,
        source: str,
        items: Sequence[Document | Skipped],
        *,
        seen: Collection[str] = (),
        history_until: float | None = None,
        source_time: float | None = None,
        rules: RuleSet | None = None,
    ) -> Accepted:
        """Store telegrams and queue their alerts.

        If several of the telegrams belong to one thread, only its final state is announced.

        `seen` holds the source's own ids for the telegrams, such as their URLs. The ids are marked
        as seen in the same transaction.
        `history_until` is ten minutes before the source's first start. Telegrams issued before it
        cause no alert, except for a tsunami that is still in force.
        `source_time` is the present time on the source's clock. A telegram is too old to alert only
        if both that clock and the host's say so.
        `rules` is given for a drill, and is used in place of the setup's rules.
        """
        await self.recognise_destinations()
        documents = _documents_to_store(items)
        self.heard_at[source] = self.clock.monotonic()
        self.arrivals.note(source, [document.telegram for document in documents])
        batch = _Batch(documents, seen, history_until, source_time, rules, self.clock.ticks())

        accepted = Accepted([], [])
        if documents or seen:
            accepted = await self._store_and_wake_dispatcher(batch)

        metrics.TELEGRAMS.labels(source, "skipped").inc(len(items) - len(documents))
        _report_telegrams(source, documents, accepted.steps)
        _count_actions(accepted.steps)
        for telegram in self._from_the_future(documents, self._source_behind(batch)):
            self.future_stamps[source] = (telegram, self.clock.ticks())
        self.on_steps(accepted.steps)
        return accepted

    async def _store_and_wake_dispatcher(self, batch: _Batch) -> Accepted:
        """Run `_store` in a transaction, and wake the dispatcher to send what was queued."""
        store = partial(self._store, batch)
        if self.database.shared:
            accepted = await self.database.run(store, Worker.INGEST)
            if accepted.steps:
                self.work_waits.set()
            return accepted
        # With SQLite, transactions run in order, so the dispatcher can be woken first. Its search
        # for new messages then runs right after this transaction, and one commit covers both.
        self.work_waits.set()
        accepted = await self.database.run(store, Worker.INGEST)
        # Let the dispatcher send its first request before the caller spends time on logging.
        for _ in range(_TURNS_UNTIL_FIRST_REQUEST):
            await asyncio.sleep(0)
        return accepted

    def _store(self, batch: _Batch, connection: Connection) -> Accepted:
        """Decide what the telegrams change, and store all of it within one transaction."""
        source_behind = self._source_behind(batch)
        setup = self.setup
        now = self.clock.monotonic()
        # Measure a telegram's age with whichever clock is earlier, the host's or the source's.
        wall_time = self.clock.now() - max(0, source_behind)

        # 1. Lock and load the threads that the telegrams may belong to.
        known_threads = self._lock_and_load_threads(connection, batch.documents, setup)
        if batch.drill_rules and drills.was_interrupted(connection):
            return Accepted([], [])

        # 2. Put the telegrams into their threads, and decide what each destination is sent.
        documents = self._rerank_future_telegrams(batch.documents, known_threads, source_behind)
        telegrams = [document.telegram for document in documents]
        freshness = setup.freshness(wall_time, batch.history_until)
        steps = advance(known_threads, telegrams, batch.drill_rules or setup.rules, freshness)
        steps, swarm_summaries = fold_swarms(connection, steps, setup, self._mark)
        alerts = _entries_of(steps, setup, self._mark)

        # 3. Queue the messages. A real alert first ends any drill that is playing.
        if any(_is_real_alert(step, setup) for step in steps):
            interrupt_drill(connection, now)
        if setup.followers:
            # Updating the `send: state` destinations (step 5) needs this lock. It must be taken
            # before any message is queued, because queueing locks rows too.
            in_force.lock(connection)
        for step in steps:
            join_or_part_threads(connection, step, setup, now)
        queued = outbox.enqueue_alerts(connection, alerts + swarm_summaries, setup, now, wall_time)

        # 4. Save the changed threads and their telegrams.
        _save_threads(connection, steps, documents, setup, now, wall_time)
        key_values.mark_seen(connection, batch.seen, now)
        if not steps:
            return Accepted(steps, queued)
        for document in documents:
            self.telegrams.remember(document)

        # 5. Queue the active alerts for the destinations that have `send: state`.
        state_updates = self.update_followers(connection)
        return Accepted(steps, queued + state_updates)

    def _lock_and_load_threads(
        self, connection: Connection, documents: Sequence[Document], setup: Setup
    ) -> list[Thread]:
        """Lock and return the stored events (threads) that the telegrams may belong to.

        The destinations' database keys in them are replaced by names.
        """
        telegrams = [document.telegram for document in documents]
        stored = threads.lock_and_load(connection, telegrams, self.telegrams)
        return [setup.renamer.with_names(thread) for thread in stored]

    def _source_behind(self, batch: _Batch) -> float:
        """Return the seconds by which the source's clock is behind the host's, or 0 if unknown.

        The result is negative if the source is ahead. It is worked out anew at each use, because
        the host's clock may be reset while the telegrams wait for the database.
        """
        if batch.source_time is None:
            return 0
        waited = self.clock.ticks() - batch.received_at
        return self.clock.now() - waited - batch.source_time

    def _from_the_future(
        self, documents: Sequence[Document], source_behind: float
    ) -> list[Telegram]:
        """Return the telegrams dated in the future on both the host's clock and the source's."""
        setup = self.setup
        if setup.timeless:
            return []
        later_clock = datetime.fromtimestamp(self.clock.now() - min(0, source_behind), UTC)
        future = []
        for telegram, _ in documents:
            # With `max_age: unlimited`, a telegram may have any date unless a relay passed it on.
            if setup.ignores_age(telegram.kind) and not telegram.via:
                continue
            if telegram.pressed_at > later_clock + TOLERANCE:
                future.append(telegram)
        return future

    def _rerank_future_telegrams(
        self, documents: Sequence[Document], known_threads: Sequence[Thread], source_behind: float
    ) -> Sequence[Document]:
        """Return the documents, with any future-dated telegram ordered by its arrival time.

        The newest telegram about an event replaces the older ones. So one with a future date would
        otherwise hide the correct ones that follow.
        """
        future = self._from_the_future(documents, source_behind)
        if not future:
            return documents
        # Use the source's clock if there is one, as its next correct telegram will agree with it.
        now = datetime.fromtimestamp(self.clock.now() - source_behind, UTC)
        texts = _texts_by_id(documents)
        reranked = [document for document in documents if document.telegram not in future]
        for telegram in ranked_by_arrival(future, known_threads, now):
            reranked.append(Document(telegram, texts[telegram.id]))
        return reranked

    def update_followers(self, connection: Connection) -> list[Entry]:
        """Queue the active alerts for each `send: state` destination whose state has changed."""
        setup = self.setup
        now = self.clock.monotonic()
        if not setup.followers or self._mark:
            return []
        in_force.lock(connection)
        snapshot = self.in_force.snapshot(connection, setup)
        wall_time = now if setup.timeless else self.clock.now()
        entries = in_force.catch_up(connection, snapshot, setup, now, wall_time)
        outbox.enqueue(connection, entries, now)
        return entries

    async def enqueue(self, entries: Sequence[Entry], document: Document | None = None) -> None:
        """Queue messages that no rule caused. `document` is a telegram that they describe."""

        def store(connection: Connection) -> None:
            if document and entries:
                thread_id = entries[0].thread
                threads.save_telegram(connection, document.telegram, document.source, thread_id)
            outbox.enqueue(connection, self.setup.addressed(entries), self.clock.monotonic())

        await self.database.run(store)
        self.work_waits.set()

    async def with_keys(self, setup: Setup) -> Setup:
        """Return the setup with each destination's database key filled in."""
        if setup.keyed:
            return setup
        return await self.database.run(partial(keys.recognise_destinations, setup))

    async def recognise_destinations(self) -> None:
        """Give the destinations in `self.setup` their database keys, unless they have them.

        A program that assigns `self.setup` itself needs this. Later calls cost nothing.
        """
        while not self.setup.keyed:
            setup = self.setup
            keyed_setup = await self.with_keys(setup)
            # If the setup was replaced during the wait, keep the newer one and go round again.
            if self.setup is setup:
                self.setup = keyed_setup


def _documents_to_store(items: Sequence[Document | Skipped]) -> list[Document]:
    """Return the telegrams that were read, leaving out those that only show a feed to be alive."""
    documents = []
    for item in items:
        if isinstance(item, Document) and item.telegram.type != HEARTBEAT:
            documents.append(item)
    return documents


def _texts_by_id(documents: Sequence[Document]) -> dict[str, bytes]:
    """Map each telegram's id to its text as it was received."""
    return {document.telegram.id: document.source for document in documents}


def _entries_of(steps: Sequence[Step], setup: Setup, mark: Mark | None) -> list[Entry]:
    """Make one entry for the queue from each decision. An entry may have many destinations."""
    entries = []
    for step in steps:
        for decision, alert in alerts_of(step, setup.rules, mark):
            names = decision.destinations
            entries.append(setup.entry_for_names(names, step.thread.id, decision.action, alert))
    return entries


def _is_real_alert(step: Step, setup: Setup) -> bool:
    """Return true if the step is about a recent event, not a drill, that raises an alarm."""
    if step.thread.drill or not step.fresh:
        return False
    for decision in step.group_decisions:
        if decision.action in ALARMS:
            return True
    # The decisions do not cover destinations with `send: state`, so ask their rules directly.
    for follower in setup.followers:
        for rule in setup.rules.to[follower.name]:
            if rule in setup.rules.holding(step.state, drill=False):
                return True
    return False


def interrupt_drill(connection: Connection, now: float) -> None:
    """End the drill, if one is on, and skip its messages that wait in the outbox."""
    drill = drills.interrupt(connection)
    if drill:
        outbox.skip_threads(connection, drill.threads, Reason("delivery.drill_ended"), now)


def join_or_part_threads(connection: Connection, step: Step, setup: Setup, now: float) -> None:
    """Move stored messages and telegrams that turn out to belong to this step's thread.

    A report from a relay has no event id, so the event (thread) that it is filed under is a guess.
    A later telegram may correct that guess.
    """
    if not step.absorbed and not step.transfers:
        return
    target = step.thread.id
    parted = [transfer.from_thread for transfer in step.transfers]
    outbox.flush_backlog(connection, [target, *step.absorbed, *parted], setup, now)
    for transfer in step.transfers:
        destination_keys = [setup.renamer.key(name) for name in transfer.destinations]
        outbox.move_thread(connection, transfer.from_thread, target, destination_keys)
    for thread in step.absorbed:
        outbox.move_thread(connection, thread, target)
        threads.absorb(connection, thread, target)


def _save_threads(
    connection: Connection,
    steps: Sequence[Step],
    documents: Sequence[Document],
    setup: Setup,
    now: float,
    wall_time: float,
) -> None:
    """Save each changed thread and its new telegrams. Destinations' names are stored as keys."""
    texts = _texts_by_id(documents)
    if setup.timeless:
        # A replay must not depend on the present time. Given 0, `threads.save` uses the telegrams'
        # own times.
        wall_time = 0
    for step in steps:
        thread = setup.renamer.with_keys(step.thread)
        threads.save(connection, replace(step, thread=thread), texts, now, wall_time)


def refuse(source: str, error: TelegramError) -> None:
    """Count and log a telegram that cannot be read."""
    metrics.TELEGRAMS.labels(source, "refused").inc()
    log.warning("%s gave an unreadable telegram: %s", source, error, extra={"source": source})


def _report_telegrams(source: str, documents: Sequence[Document], steps: Sequence[Step]) -> None:
    """Count each telegram in the metrics, and log what it caused."""
    step_by_telegram: dict[str, Step] = {}
    for changed in steps:
        for telegram in changed.thread.standing:
            step_by_telegram[telegram.id] = changed

    for telegram, _ in documents:
        step = step_by_telegram.get(telegram.id)
        metrics.TELEGRAMS.labels(source, "accepted" if step else "repeated").inc()
        name = f"{telegram.type} {telegram.event_ids[0]}"
        if telegram.serial is not None:
            name += f" #{telegram.serial}"
        log_fields = {"source": source, "telegram": telegram.type}
        log.info("%s from %s: %s", name, source, _effect_in_words(step), extra=log_fields)
        if telegram.problems:
            log.warning("%s: %s", name, "; ".join(telegram.problems), extra=log_fields)


def _effect_in_words(step: Step | None) -> str:
    if step is None:
        return "nothing new"
    count = sum(len(decision.destinations) for decision in step.group_decisions)
    if step.fresh:
        return f"{count} action(s)"
    return f"{count} action(s) (too old to alert)"


def _count_actions(steps: Sequence[Step]) -> None:
    for step in steps:
        for decision in step.group_decisions:
            counter = metrics.ACTIONS.labels(step.thread.kind, decision.action.published)
            counter.inc(len(decision.destinations))
