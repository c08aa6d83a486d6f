"""Tell the operator when a problem begins and when it ends, by a path that needs no database."""

import asyncio
import contextlib
import logging
import os
from collections.abc import Sequence

from bot.config.settings import SOURCE_DOWN_SECONDS
from bot.delivery.direct import send_now
from bot.destinations import Destination, Verdict
from bot.engine.alert import NoteContents
from bot.http import Http
from bot.pipeline import Pipeline
from bot.problems.episodes import Episodes, Note
from bot.problems.events import EVENTS, Problem
from bot.problems.outage import ALERTS_STOPPED, Outage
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
_OUT_OF_REACH = ("destination_disabled", "destination_stuck")


class OperatorNotes:
    """Sends the notes that are due, and tries again until each has arrived.

    Without an operator, the first chat is told when no alert can get through, and of nothing else.
    """

    def __init__(self, pipeline: Pipeline, http: Http, instance: str) -> None:
        self._pipeline, self._http, self._clock = pipeline, http, pipeline.clock
        self._roster, self._episodes = Roster(pipeline.database, instance), Episodes()
        self._synchronised_at = self._clock.ticks()
        self._failures, self._not_before = 0, 0.0
        # A note that is tried again keeps its id, so that a receiver can drop a repeat.
        self._attempted, self._message_id = "", ""
        self._outage_log, self._outage = OutageLog(log, "telling the operator"), Outage()

    @property
    def _operator(self) -> Destination | None:
        setup = self._pipeline.setup
        operator = setup.config.settings.operator
        return setup.destinations.get(operator.destination) if operator else None

    @property
    def _recipient(self) -> Destination | None:
        return self._operator or self._pipeline.setup.first_chat

    @property
    def _source_down_after(self) -> float:
        operator = self._pipeline.setup.config.settings.operator
        return operator.source_down_after if operator else SOURCE_DOWN_SECONDS

    def due(self, problems: Sequence[Problem]) -> list[Note]:
        """Take in this instance's problems as they are now."""
        now, told = self._clock.ticks(), self._roster.told
        if operator := self._operator:
            # A destination that is disabled cannot hear so.
            unheard = Problem("destination_disabled", operator.name, "").key
            to_tell = [each for each in self._roster.problems(problems) if each.key != unheard]
        elif self._recipient:
            # While the database fails, an instance cannot know whether the others still work.
            cut_off = any(each.event == "database_failing" for each in problems)
            everywhere = cut_off or self._roster.others_all_have(ALERTS_STOPPED)
            own = self._as_shared(problems)
            to_tell = list(own) if everywhere else []
            told = {key: each for key, each in told.items() if key == ALERTS_STOPPED.key}
        else:
            return []
        self._episodes.follow(to_tell, now)
        if now - self._synchronised_at < self._roster.rank * _STAND_IN_SECONDS:
            self._episodes.leave_to_another(now)
            return []
        return self._episodes.due(told, self._source_down_after, now)

    def go_untold(self, problems: Sequence[Problem]) -> bool:
        """Whether a problem exists while the operator is missing or cannot be reached."""
        if not problems:
            return False
        if (operator := self._operator) is None or self._failures:
            return True
        for each in problems:
            if each.name == operator.name and each.event in _OUT_OF_REACH:
                return True
        # Another instance may be the one that writes the notes, and fails to.
        return self._episodes.any_overdue(self._roster.told, self._source_down_after)

    def _as_shared(self, problems: Sequence[Problem]) -> Sequence[Problem]:
        """Return all problems for an operator. For a chat, return only a total outage."""
        if self._operator:
            return problems
        sources = self._pipeline.setup.config.settings.sources.configured()
        return (
            [ALERTS_STOPPED] if self._outage.follow(problems, sources, self._clock.ticks()) else []
        )

    async def tell(self, problems: Sequence[Problem]) -> None:
        """Sends at most one message, which keeps a call each second within any rate limit."""
        if self._recipient is None:
            return
        await self._synchronise(self._as_shared(problems))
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
            await self._synchronise(self._as_shared(problems))

    async def leave(self) -> None:
        """Let another instance take over at once."""
        if self._recipient:
            await self._synchronise(None)

    async def _synchronise(self, problems: Sequence[Problem] | None) -> None:
        with contextlib.suppress(StoreError, TimeoutError):
            await asyncio.wait_for(self._roster.synchronise(problems), _DATABASE_SECONDS)
            self._synchronised_at = self._clock.ticks()

    async def _send(self, notes: Sequence[Note]) -> bool:
        setup, values = self._pipeline.setup, self._values(notes)
        destination = self._recipient
        assert destination is not None
        if (subject := f"{values['event']} {values['name']} {values['part']}") != self._attempted:
            self._attempted, self._message_id = subject, os.urandom(12).hex()
        outcome = await send_now(destination, setup, self._http, values, self._message_id)
        if outcome.verdict is Verdict.DELIVERED:
            self._failures, self._attempted = 0, ""
            self._outage_log.ended()
            return True
        self._failures += 1
        self._outage_log.began(outcome.reason)
        gone = outcome.verdict is Verdict.DESTINATION_GONE
        pause = _GONE_PAUSE_SECONDS if gone else backoff(self._failures, 1, _MAX_PAUSE_SECONDS)
        self._not_before = self._clock.ticks() + max(pause, outcome.wait or 0)
        return False

    def try_at_once(self) -> None:
        """A reload may have mended the operator's destination."""
        self._not_before = 0

    def _values(self, notes: Sequence[Note]) -> NoteContents:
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
