"""Run the real pipeline and delivery on a virtual clock. Collect the messages, but send none."""

import copy
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, Self

from sqlalchemy import Connection

from bot.delivery.attempt import Answered, Attempt, Context, NoRequest, Result
from bot.delivery.claim import claim, next_claim_at
from bot.delivery.compose import compose, repeats_last_post, scene_for
from bot.delivery.record import record
from bot.delivery.send import result_of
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
from bot.telegram import Document, Skipped

_CLAIMS_AT_ONCE = 1000
# The clock moves this far past an alert's expiry, so that the alert has certainly expired.
_MARGIN_SECONDS = 0.001
# Real deliveries have random ids. A fixed one keeps a dry run's output the same every time.
_DELIVERY_ID = "0" * 24


class DryRunMessage(NamedTuple):
    """A message that would have been sent."""

    destination: Destination
    sending: Sending
    # The scene describes the message's map, if it has one.
    scene: Scene | None
    row: Delivery


class _VirtualClock(Clock):
    """A clock that the dry run sets to the telegrams' issue times, so that waits take no time."""

    reading = 0.0

    def monotonic(self) -> float:
        return self.reading


def with_destination_overrides(setup: Setup, **attributes: Any) -> Setup:
    """Return a copy of the setup in which every destination has these attributes."""
    destinations = {}
    for name, original in setup.destinations.items():
        destination = copy.copy(original)
        vars(destination).update(attributes)
        destinations[name] = destination
    return replace(setup, destinations=destinations)


class DryRun:
    """Plays telegrams as if every request succeeded at once, and no platform had a rate limit.

    If `paced` is true, escalations are spaced apart in time, as in the live service. Otherwise
    every action gets a message of its own. `with_scenes` asks for the messages' maps.
    """

    def __init__(
        self, setup: Setup, with_scenes: bool, paced: bool = False, mark: Mark | None = None
    ) -> None:
        overrides: dict[str, Any] = {"spacing": 0, "gate": "", "quota": None}
        if not paced:
            overrides["escalation_gap"] = 0
        if not with_scenes:
            overrides["wants_map"] = False
        self._clock = _VirtualClock()
        self._original_destinations = setup.destinations
        database = Database(MEMORY, self._clock)
        self.pipeline = Pipeline(database, with_destination_overrides(setup, **overrides), mark)
        # This list has the latest version of each message on a platform that can edit, oldest
        # first. A message's index serves as the id that the platform would have given it.
        self._standing: list[DryRunMessage] = []

    async def __aenter__(self) -> Self:
        await self.pipeline.database.open()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.pipeline.database.close()

    async def accept(
        self, source: str, items: Sequence[Document | Skipped]
    ) -> tuple[Accepted, list[DryRunMessage]]:
        """Move the clock to the telegrams' latest issue time, and give them to the pipeline.

        Return the pipeline's result and the messages: first those that fell due while the clock
        moved, and then those that the telegrams cause.
        """
        press_times = []
        for item in items:
            if isinstance(item, Document):
                press_times.append(item.telegram.pressed_at.timestamp())
        earlier_messages = await self.until(max(press_times, default=0))
        accepted = await self.pipeline.accept(source, items)
        return accepted, earlier_messages + await self.until(0)

    async def enqueue(self, entries: Sequence[Entry], document: Document) -> list[DryRunMessage]:
        """Queue ready-made alerts about a telegram, and return the messages that are due now."""
        await self.pipeline.enqueue(entries, document)
        return await self.until(0)

    async def until(self, press_time: float = math.inf) -> list[DryRunMessage]:
        """Move the clock forward to this time, and return the messages that fall due on the way.

        The clock never moves back, so 0 gives what is due now. The default gives all that is left.
        """
        return await self.pipeline.database.run(partial(self._deliver_until, press_time))

    @property
    def standing(self) -> list[DryRunMessage]:
        """The latest version of each message on a platform that can edit, sorted by destination."""
        return sorted(self._standing, key=lambda message: message.destination.name)

    def _deliver_until(self, end: float, connection: Connection) -> list[DryRunMessage]:
        clock = self._clock
        messages = []
        while True:
            due_at = self._next_due(connection)
            if due_at == math.inf or due_at > max(end, clock.reading):
                break
            clock.reading = max(clock.reading, due_at)
            messages += self._deliver_due(connection)
        if end != math.inf:
            clock.reading = max(clock.reading, end)
        return sorted(messages, key=lambda message: message.row.id)

    def _deliver_due(self, connection: Connection) -> list[DryRunMessage]:
        """Take due deliveries from the queue, record them as sent, and return their messages."""
        pipeline = self.pipeline
        pipeline.update_followers(connection)
        context = Context(
            pipeline.setup, self._clock.now(), self._clock.reading, in_force=pipeline.in_force
        )
        claimed = claim(connection, context, pipeline.telegrams, [""], _CLAIMS_AT_ONCE)
        results = [self._pretend_to_send(attempt) for attempt in claimed.attempts]
        record(connection, context, results)
        messages = []
        for result in results:
            if isinstance(result, Answered) and result.attempt.action not in AFTER_A_POST:
                messages.append(self._compose_for_listing(result.attempt))
        return messages

    def _next_due(self, connection: Connection) -> float:
        """Return when the next request is due, or when an active alert expires if that is sooner.

        An expiry counts only if a destination has `send: state`, because it is then sent an update.
        """
        now = self._clock.reading
        setup = self.pipeline.setup
        if not setup.followers:
            return next_claim_at(connection, now)
        snapshot = self.pipeline.in_force.snapshot(connection, setup)
        # `active` is called for its side effect: it lowers `seconds_left` to the next expiry.
        for follower in setup.followers:
            snapshot.active(follower)
        expires_at = now + snapshot.seconds_left + _MARGIN_SECONDS
        return min(next_claim_at(connection, now), expires_at)

    def _pretend_to_send(self, attempt: Attempt) -> Result:
        """Compose an attempt's message, and return the result that a successful request gives."""
        if attempt.action is Action.MAP:
            return NoRequest(attempt, "the preview draws it")
        message = self._compose(attempt)
        if repeats_last_post(attempt, message.sending):
            return NoRequest(attempt, Reason("delivery.unchanged"))
        index = len(self._standing)
        if attempt.edit:
            index = int(attempt.post.latest.id or 0)
        if attempt.destination.editable:
            # Assigning to the slice replaces an edited message, and appends a new one.
            self._standing[index : index + 1] = [message]
        reference = {**attempt.destination.notes_on(message.sending), "id": str(index)}
        outcome = Outcome(Verdict.DELIVERED, reference=reference)
        now = self._clock.reading
        return result_of(attempt, message.sending, self.pipeline.setup, outcome, (now, now))

    def _compose_for_listing(self, attempt: Attempt) -> DryRunMessage:
        """Compose a message for the replay's printed list, which has one entry for each action.

        A real edit keeps the action and the mentions of the message that it changes. In the list,
        an edit has its own action and no mentions.
        """
        reference = {**(attempt.post.latest.reference or {}), "id": "0"}
        post = attempt.post.with_latest(action=attempt.action, mentions=(), reference=reference)
        return self._compose(replace(attempt, post=post))

    def _compose(self, attempt: Attempt) -> DryRunMessage:
        setup = self.pipeline.setup
        if isinstance(attempt.alert, SwarmAlert) and attempt.alert.pressed_at < self._clock.reading:
            # A swarm's summary waits in the queue, so date it with the time at which it is sent.
            alert = replace(attempt.alert, pressed_at=self._clock.reading)
            attempt = replace(attempt, row=attempt.row._replace(alert=alert))
        sending = compose(attempt, setup, attempt.alert.pressed_at)._replace(id=_DELIVERY_ID)
        destination = self._original_destinations[attempt.destination.name]
        return DryRunMessage(destination, sending, scene_for(attempt, setup), attempt.row)
