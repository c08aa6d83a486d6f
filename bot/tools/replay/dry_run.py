"""The real pipeline and planner on a virtual clock, with a sender that only takes notes."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

from sqlalchemy import Connection

from bot.delivery.attempt import Answered, Attempt, Context, Result, Skipped
from bot.delivery.claim import claim, next_claim_at
from bot.delivery.compose import compose, repeats_last_post, scene_for
from bot.delivery.record import record
from bot.delivery.send import answered
from bot.destinations import Destination, Outcome, Sending, Verdict
from bot.engine import Action
from bot.engine.alert import Mark, SwarmAlert
from bot.engine.decide.actions import AFTER_A_POST
from bot.pipeline import Accepted, Pipeline
from bot.pipeline.setup import Setup
from bot.queue.model import Delivery, Entry
from bot.render.maps.scene import Scene
from bot.store import Database
from bot.store.database import MEMORY
from bot.support.clock import Clock
from bot.support.reasons import Reason
from bot.telegram import Document
from bot.telegram import Skipped as SkippedTelegram

_AT_ONCE = 1000
_MOMENT = 0.001


class DryRunMessage(NamedTuple):
    destination: Destination
    sending: Sending
    scene: Scene | None
    row: Delivery


class _PressTime(Clock):
    """Waits go by the press times of the telegrams, and take no time."""

    reading = 0.0

    def monotonic(self) -> float:
        return self.reading


def with_changed(setup: Setup, **attributes: Any) -> Setup:
    """The same setup, with these attributes on every destination."""
    changed = {name: copy.copy(each) for name, each in setup.destinations.items()}
    for destination in changed.values():
        vars(destination).update(attributes)
    return replace(setup, destinations=changed)


class DryRun:
    """Every request succeeds at once, and no platform has a rate limit.

    Unless it is `paced`, escalations do not wait for each other, so each action has its message.
    """

    def __init__(
        self, setup: Setup, with_scenes: bool, paced: bool = False, mark: Mark | None = None
    ) -> None:
        changed: dict[str, Any] = {"spacing": 0, "gate": "", "quota": None}
        changed |= {} if paced else {"escalation_gap": 0}
        changed |= {} if with_scenes else {"wants_map": False}
        self._clock, self._own = _PressTime(), setup.destinations
        self.pipeline = Pipeline(
            Database(MEMORY, self._clock), with_changed(setup, **changed), mark
        )
        # What the channels whose messages can be edited show, oldest first.
        self._standing: list[DryRunMessage] = []

    async def __aenter__(self) -> Self:
        await self.pipeline.database.open()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.pipeline.database.close()

    async def accept(
        self, source: str, items: Sequence[Document | SkippedTelegram]
    ) -> tuple[Accepted, list[DryRunMessage]]:
        """What they changed; and the messages that fell due before them, and that they cause."""
        times = (
            each.telegram.pressed_at.timestamp() for each in items if isinstance(each, Document)
        )
        earlier = await self.until(max(times, default=0))
        accepted = await self.pipeline.accept(source, items)
        return accepted, earlier + await self.until(0)

    async def enqueue(self, entries: Sequence[Entry], document: Document) -> list[DryRunMessage]:
        await self.pipeline.enqueue(entries, document)
        return await self.until(0)

    async def until(self, press_time: float = math.inf) -> list[DryRunMessage]:
        """Let the time pass, and give the messages of the actions that fall due."""
        return await self.pipeline.database.run(partial(self._deliver, press_time))

    @property
    def standing(self) -> list[DryRunMessage]:
        return sorted(self._standing, key=lambda message: message.destination.name)

    def _deliver(self, until: float, connection: Connection) -> list[DryRunMessage]:
        clock, pipeline, messages = self._clock, self.pipeline, list[DryRunMessage]()
        while (due_at := self._next_due(connection)) <= max(until, clock.reading):
            if due_at == math.inf:
                break
            clock.reading = max(clock.reading, due_at)
            pipeline.update_followers(connection)
            context = Context(
                pipeline.setup, clock.now(), clock.reading, in_force=pipeline.in_force
            )
            attempts = claim(connection, context, pipeline.telegrams, [""], _AT_ONCE).attempts
            results = [self._send(attempt) for attempt in attempts]
            record(connection, context, results)
            for result in results:
                if isinstance(result, Answered) and result.attempt.action not in AFTER_A_POST:
                    messages.append(self._listed(result.attempt))
        clock.reading = clock.reading if until == math.inf else max(clock.reading, until)
        return sorted(messages, key=lambda message: message.row.id)

    def _next_due(self, connection: Connection) -> float:
        """A request, or a change of state that only time causes."""
        now, setup = self._clock.reading, self.pipeline.setup
        if not setup.followers:
            return next_claim_at(connection, now)
        snapshot = self.pipeline.in_force.snapshot(connection, setup)
        for follower in setup.followers:
            snapshot.active(follower)
        return min(next_claim_at(connection, now), now + snapshot.seconds_left + _MOMENT)

    def _send(self, attempt: Attempt) -> Result:
        if attempt.action is Action.MAP:
            return Skipped(attempt, "the preview draws it")
        message, now = self._composed(attempt), self._clock.reading
        if repeats_last_post(attempt, message.sending):
            return Skipped(attempt, Reason("delivery.unchanged"))
        number = int(attempt.post.latest.id or 0) if attempt.edit else len(self._standing)
        if attempt.destination.editable:
            self._standing[number : number + 1] = [message]
        reference = {**attempt.destination.notes_on(message.sending), "id": str(number)}
        outcome = Outcome(Verdict.DELIVERED, reference=reference)
        return answered(attempt, message.sending, self.pipeline.setup, outcome, (now, now))

    def _listed(self, attempt: Attempt) -> DryRunMessage:
        """An edit is listed as the update that it is, and not as the message that it edits."""
        reference = {**(attempt.post.latest.reference or {}), "id": "0"}
        post = attempt.post.with_latest(action=attempt.action, mentions=(), reference=reference)
        return self._composed(replace(attempt, post=post))

    def _composed(self, attempt: Attempt) -> DryRunMessage:
        setup = self.pipeline.setup
        if isinstance(attempt.alert, SwarmAlert) and attempt.alert.pressed_at < self._clock.reading:
            # It has waited for its hour.
            alert = replace(attempt.alert, pressed_at=self._clock.reading)
            attempt = replace(attempt, row=attempt.row._replace(alert=alert))
        sending = compose(attempt, setup, attempt.alert.pressed_at)._replace(id="0" * 24)
        return DryRunMessage(
            self._own[attempt.destination.name], sending, scene_for(attempt, setup), attempt.row
        )
