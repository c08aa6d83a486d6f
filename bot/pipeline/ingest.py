"""The one way in: telegrams change their threads and fill the outbox in one transaction."""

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
from bot.pipeline import in_force
from bot.pipeline.arrivals import Arrivals
from bot.pipeline.in_force import InForce, Snapshot
from bot.pipeline.keys import described, keyed
from bot.pipeline.setup import Setup
from bot.pipeline.subscribed import shared_rule_names
from bot.pipeline.swarms.folding import fold_swarms
from bot.queue import outbox
from bot.queue.model import Entry
from bot.store import Database, Worker, drills, key_values, subscriptions, threads
from bot.store.migrations import with_rules
from bot.support import metrics
from bot.support.reasons import Reason
from bot.telegram import Document, Skipped, Telegram, TelegramError
from bot.telegram.types import HEARTBEAT

log = logging.getLogger(__name__)
# The event loop takes about this many turns from a claim's commit to its first request.
_TURNS_UNTIL_FIRST_REQUEST = 6


class Accepted(NamedTuple):
    """What some telegrams changed, and the deliveries that went straight to the outbox."""

    steps: list[Step]
    entries: list[Entry]


class Pipeline:
    """Takes telegrams from any source, and stores their threads and deliveries together."""

    def __init__(self, database: Database, setup: Setup, mark: Mark | None = None) -> None:
        """`mark` labels every message as no live alert."""
        self.database, self.clock = database, database.clock
        self.setup = setup
        self.telegrams = threads.TelegramCache()
        self.in_force = InForce(self.telegrams, self.clock)
        # Set when the outbox has something new.
        self.work_waits = asyncio.Event()
        # By source: the monotonic time of its latest telegram.
        self.heard_at: dict[str, float] = {}
        # By source: its latest telegram that was stamped in the future, and the ticks at that time.
        self.future_stamps: dict[str, tuple[Telegram, float]] = {}
        self.arrivals = Arrivals(self.clock)
        # Called after the commit: with what telegrams changed, and with the name of a destination
        # and why a message to it failed, or `None` if it arrived.
        self.on_steps: Callable[[Sequence[Step]], None] = lambda steps: None
        self.on_finished: Callable[[str, str | None], None] = lambda destination, failure: None
        self._mark = mark
        if mark:
            self.in_force.fixed = Snapshot(setup)

    async def with_keys(self, setup: Setup) -> Setup:
        """The same, with the destinations of its rules file recognised in this database."""
        if setup.keyed:
            return setup
        return await self.database.run(partial(_recognise_destinations, setup))

    async def recognise_destinations(self) -> None:
        """For a program that sets `setup` itself. It costs nothing once it has been done."""
        while not (setup := self.setup).keyed:
            found = await self.with_keys(setup)
            self.setup = found if self.setup is setup else self.setup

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
        """Store telegrams and queue their alerts. A thread is announced once, in its final state.

        `seen` are a source's keys for them. They are marked as seen in the same transaction.
        A telegram is too old only if it is so by the host's clock and by `source_time` too.
        `rules` stand in for the setup's own, in a drill.
        """
        await self.recognise_destinations()
        documents = [d for d in items if isinstance(d, Document) and d.telegram.type != HEARTBEAT]
        accepted = Accepted([], [])
        self.heard_at[source] = self.clock.monotonic()
        self.arrivals.note(source, (document.telegram for document in documents))
        received = self.clock.ticks()

        def behind() -> float:
            """The host's clock may be stepped while the telegram waits for the database."""
            waited = self.clock.ticks() - received
            return 0 if source_time is None else self.clock.now() - waited - source_time

        def store(connection: Connection) -> Accepted:
            return self._store(connection, documents, seen, history_until, behind(), rules)

        if documents or seen:
            accepted = await self._run_and_wake_dispatcher(store)
        metrics.TELEGRAMS.labels(source, "skipped").inc(len(items) - len(documents))
        _report(source, documents, accepted.steps)
        for telegram in self._from_the_future(documents, behind()):
            self.future_stamps[source] = (telegram, self.clock.ticks())
        self.on_steps(accepted.steps)
        return accepted

    async def enqueue(self, entries: Sequence[Entry], document: Document | None = None) -> None:
        """For a message that no rule caused."""

        def store(connection: Connection) -> None:
            if document and entries:
                threads.save_telegram(connection, *document, entries[0].thread)
            outbox.enqueue(connection, self.setup.addressed(entries), self.clock.monotonic())

        await self.database.run(store)
        self.work_waits.set()

    async def _run_and_wake_dispatcher(self, store: Callable[[Connection], Accepted]) -> Accepted:
        """Run a telegram's transaction, and have the dispatcher claim what it has queued."""
        if self.database.shared:
            accepted = await self.database.run(store, Worker.INGEST)
            if accepted.steps:
                self.work_waits.set()
            return accepted
        # SQLite runs transactions in order, so the dispatcher can be woken first. Its claim then
        # follows this transaction, and shares its commit.
        self.work_waits.set()
        accepted = await self.database.run(store, Worker.INGEST)
        # Let the first request be composed and written before the caller logs and answers.
        for _ in range(_TURNS_UNTIL_FIRST_REQUEST):
            await asyncio.sleep(0)
        return accepted

    def _latest_time(self, source_behind: float) -> datetime:
        """By the host's clock or by the source's, whichever is ahead."""
        return datetime.fromtimestamp(self.clock.now() - min(0, source_behind), UTC)

    def _from_the_future(self, documents: Sequence[Document], behind: float) -> list[Telegram]:
        limit, setup = self._latest_time(behind) + TOLERANCE, self.setup
        return [
            telegram
            for telegram, _ in documents
            if telegram.pressed_at > limit and not setup.timeless
            # With `max_age: unlimited`, JMA's own may be of any date.
            if telegram.via or not setup.ignores_age(telegram.kind)
        ]

    def _ranked(
        self, documents: Sequence[Document], known: Sequence[Thread], behind: float
    ) -> list[Document]:
        if not (future := self._from_the_future(documents, behind)):
            return list(documents)
        texts = {telegram.id: text for telegram, text in documents}
        # By the source's clock, if there is one: the next true telegram will agree with that.
        now = datetime.fromtimestamp(self.clock.now() - behind, UTC)
        ranked = ranked_by_arrival(future, known, now)
        rest = [each for each in documents if each.telegram not in future]
        return [*rest, *(Document(telegram, texts[telegram.id]) for telegram in ranked)]

    def _store(
        self,
        connection: Connection,
        documents: Sequence[Document],
        seen: Collection[str],
        history_until: float | None,
        source_behind: float,
        drill_rules: RuleSet | None,
    ) -> Accepted:
        setup, now, renamer = self.setup, self.clock.monotonic(), self.setup.renamer
        wall = self.clock.now() - max(0, source_behind)
        stored = threads.lock_and_load(connection, [d.telegram for d in documents], self.telegrams)
        if drill_rules and drills.was_interrupted(connection):
            return Accepted([], [])
        known = list(map(renamer.with_names, stored))
        documents = self._ranked(documents, known, source_behind)
        arriving = [document.telegram for document in documents]
        steps = advance(
            known, arriving, drill_rules or setup.rules, setup.freshness(wall, history_until)
        )
        steps, summaries = fold_swarms(connection, steps, setup, self._mark)
        texts = {document.telegram.id: document.source for document in documents}
        entries = []
        for step in steps:
            for decision, alert in alerts_of(step, setup.rules, self._mark):
                entries.append(
                    setup.entry_for_names(
                        decision.destinations, step.thread.id, decision.action, alert
                    )
                )
        if any(_is_real_alert(step, setup) for step in steps):
            interrupt_drill(connection, now)
        if setup.followers:
            in_force.lock(connection)
        for step in steps:
            join_or_part_threads(connection, step, setup, now)
        entries = outbox.enqueue_alerts(connection, [*entries, *summaries], setup, now, wall)
        for step in steps:
            with_keys = replace(step, thread=renamer.with_keys(step.thread))
            threads.save(connection, with_keys, texts, now, 0 if setup.timeless else wall)
        key_values.mark_seen(connection, seen, now)
        for document in documents if steps else ():
            self.telegrams.remember(document)
        return Accepted(steps, entries + (self.update_followers(connection) if steps else []))

    def update_followers(self, connection: Connection) -> list[Entry]:
        """Queue the state for each destination that follows it, if that has changed."""
        setup, now = self.setup, self.clock.monotonic()
        if not setup.followers or self._mark:
            return []
        in_force.lock(connection)
        snapshot = self.in_force.snapshot(connection, setup)
        entries = in_force.catch_up(
            connection, snapshot, setup, now, now if setup.timeless else self.clock.now()
        )
        outbox.enqueue(connection, entries, now)
        return entries


def _recognise_destinations(setup: Setup, connection: Connection) -> Setup:
    """Return the setup with its destinations' keys, and finish an upgrade that awaits the rules."""
    own = {name: setup.destinations[name] for name in setup.config.destinations}
    is_upgrading = with_rules.is_pending(connection)
    if is_upgrading:
        with_rules.identify_destinations(connection, described(own))
    own = keyed(own, connection)
    setup = replace(setup, destinations={**setup.destinations, **own}, keyed=True)
    if is_upgrading:
        stored = subscriptions.load(connection)
        names_by_key = {destination.key: name for name, destination in own.items()}
        rules = setup.with_subscriptions(stored).rules
        with_rules.complete_threads(connection, rules, names_by_key, shared_rule_names(stored))
    return setup


def interrupt_drill(connection: Connection, now: float) -> None:
    """End the drill, if one is on, and skip its messages that wait in the outbox."""
    drill = drills.interrupt(connection)
    if drill:
        outbox.skip_threads(connection, drill.threads, Reason("delivery.drill_ended"), now)


def join_or_part_threads(connection: Connection, step: Step, setup: Setup, now: float) -> None:
    """Move the messages and the telegrams of the threads that this step has joined or parted."""
    target = step.thread.id
    sources = [*step.absorbed, *[transfer.from_thread for transfer in step.transfers]]
    if not sources:
        return
    outbox.flush_backlog(connection, [target, *sources], setup, now)
    for transfer in step.transfers:
        keys = [setup.renamer.key(name) for name in transfer.destinations]
        outbox.move_thread(connection, transfer.from_thread, target, keys)
    for thread in step.absorbed:
        outbox.move_thread(connection, thread, target)
        threads.absorb(connection, thread, target)


def _is_real_alert(step: Step, setup: Setup) -> bool:
    if step.thread.drill or not step.fresh:
        return False
    if any(decision.action in ALARMS for decision in step.group_decisions):
        return True
    followed = (rule for each in setup.followers for rule in setup.rules.to[each.name])
    return any(rule in setup.rules.holding(step.state, False) for rule in followed)


def refuse(source: str, error: TelegramError) -> None:
    """Count and log a telegram that cannot be read."""
    metrics.TELEGRAMS.labels(source, "refused").inc()
    log.warning("%s gave an unreadable telegram: %s", source, error, extra={"source": source})


def _report(source: str, documents: Sequence[Document], steps: Sequence[Step]) -> None:
    standing = {telegram.id: step for step in steps for telegram in step.thread.standing}
    for telegram, _ in documents:
        step = standing.get(telegram.id)
        metrics.TELEGRAMS.labels(source, "accepted" if step else "repeated").inc()
        name = f"{telegram.type} {telegram.event_ids[0]}"
        name += f" #{telegram.serial}" if telegram.serial is not None else ""
        about = {"source": source, "telegram": telegram.type}
        effect = "nothing new"
        if step:
            count = sum(len(decision.destinations) for decision in step.group_decisions)
            effect = f"{count} action(s)"
        effect += " (too old to alert)" if step and not step.fresh else ""
        log.info("%s from %s: %s", name, source, effect, extra=about)
        if telegram.problems:
            log.warning("%s: %s", name, "; ".join(telegram.problems), extra=about)
    for step in steps:
        for decision in step.group_decisions:
            counter = metrics.ACTIONS.labels(step.thread.kind, decision.action.published)
            counter.inc(len(decision.destinations))
