"""Tell the operator when a problem begins and when it ends, by a path that needs no database."""

import asyncio
import contextlib
import logging
import os
from collections.abc import Sequence
from typing import Any

from bot.delivery.direct import send_now
from bot.destinations import Verdict
from bot.http import Http
from bot.pipeline import Pipeline
from bot.problems.episodes import Episodes, Note
from bot.problems.events import EVENTS, Problem
from bot.problems.roster import Roster
from bot.store import StoreError
from bot.support.logs import OutageLog
from bot.support.tasks import backoff

log = logging.getLogger(__name__)
# Without the database, an instance cannot know whether those before it are still alive. Each
# gives the one before it this long, and then speaks too: a repeat is better than silence.
_STAND_IN_SECONDS = 300
_MAX_PAUSE_SECONDS, _GONE_PAUSE_SECONDS = 30, 600
# A database that hangs holds a note up for no longer than this.
_DATABASE_SECONDS = 2
# More notes of one event than this go as one.
_MAX_SEPARATE = 3


class OperatorNotes:
    """Sends the notes that are due, and tries again until each has arrived."""

    def __init__(self, pipeline: Pipeline, http: Http, instance: str) -> None:
        self._pipeline, self._http, self._clock = pipeline, http, pipeline.clock
        self._roster, self._episodes = Roster(pipeline.database, instance), Episodes()
        self._synchronised_at = self._clock.ticks()
        self._failures, self._not_before = 0, 0.0
        # A note that is tried again keeps its id, so that a receiver can drop a repeat.
        self._attempted, self._message_id = "", ""
        self._outage = OutageLog(log, "telling the operator")

    def due(self, problems: Sequence[Problem]) -> list[Note]:
        """Take in this instance's problems as they are now."""
        operator, now = self._pipeline.setup.config.settings.operator, self._clock.ticks()
        if operator is None or operator.destination not in self._pipeline.setup.destinations:
            return []
        # A destination that is disabled cannot hear so.
        unheard = Problem("destination_disabled", operator.destination, "").key
        self._episodes.follow((p for p in self._roster.problems(problems) if p.key != unheard), now)
        if now - self._synchronised_at < self._roster.rank * _STAND_IN_SECONDS:
            self._episodes.leave_to_another(now)
            return []
        return self._episodes.due(self._roster.told, operator.source_down_after, now)

    async def tell(self, problems: Sequence[Problem]) -> None:
        """Sends at most one message, which keeps a call each second within any rate limit."""
        if self._pipeline.setup.config.settings.operator is None:
            return
        await self._synchronise(problems)
        due = self.due(problems)
        if not due or self._clock.ticks() < self._not_before:
            return
        alike = [
            n for n in due if (n.problem.phrase, n.ended) == (due[0].problem.phrase, due[0].ended)
        ]
        notes = alike if len(alike) > _MAX_SEPARATE else due[:1]
        if await self._send(notes):
            for note in notes:
                self._roster.record(note.problem, note.ended)
                if note.ended:
                    self._episodes.close(note.problem)
            await self._synchronise(problems)

    async def leave(self) -> None:
        """Let another instance take over at once."""
        if self._pipeline.setup.config.settings.operator:
            await self._synchronise(None)

    async def _synchronise(self, problems: Sequence[Problem] | None) -> None:
        with contextlib.suppress(StoreError, TimeoutError):
            await asyncio.wait_for(self._roster.synchronise(problems), _DATABASE_SECONDS)
            self._synchronised_at = self._clock.ticks()

    async def _send(self, notes: Sequence[Note]) -> bool:
        setup, values = self._pipeline.setup, self._values(notes)
        operator = setup.config.settings.operator
        assert operator is not None
        if (subject := f"{values['event']} {values['name']} {values['part']}") != self._attempted:
            self._attempted, self._message_id = subject, os.urandom(12).hex()
        destination = setup.destinations[operator.destination]
        outcome = await send_now(destination, setup, self._http, values, self._message_id)
        if outcome.verdict is Verdict.DELIVERED:
            self._failures, self._attempted = 0, ""
            self._outage.ended()
            return True
        self._failures += 1
        self._outage.began(outcome.reason)
        gone = outcome.verdict is Verdict.DESTINATION_GONE
        pause = _GONE_PAUSE_SECONDS if gone else backoff(self._failures, 1, _MAX_PAUSE_SECONDS)
        self._not_before = self._clock.ticks() + max(pause, outcome.wait or 0)
        return False

    def try_at_once(self) -> None:
        """A reload may have mended the operator's destination."""
        self._not_before = 0

    def _values(self, notes: Sequence[Note]) -> dict[str, Any]:
        problem, ended, seconds = notes[0]
        setup = self._pipeline.setup
        names = [note.problem.name for note in notes]
        return {
            "event": EVENTS[problem.event].ends_with if ended else problem.event,
            "name": setup.renderer.wording(setup.config.settings.language).some(names, 10),
            "reason": "" if ended else problem.reason,
            "seconds": round(seconds),
            "part": problem.part or None,
            "ends": problem.event if ended else None,
        }
