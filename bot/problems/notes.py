"""Tell the operator when a problem begins and when it ends.

Notes are sent directly and not through the outbox, so that they arrive while the database fails.
"""

import asyncio
import contextlib
import logging
import os
from collections.abc import Collection, Mapping, Sequence

from bot.config.settings import SOURCE_DOWN_SECONDS
from bot.delivery.direct import send_now
from bot.destinations import Destination, Verdict
from bot.engine.alert import NoteContents
from bot.http import Http
from bot.pipeline import Pipeline
from bot.problems.episodes import Episodes, Note
from bot.problems.events import EVENTS, Problem
from bot.problems.roster import Roster
from bot.store import StoreError
from bot.support.logs import OutageLog
from bot.support.tasks import backoff

log = logging.getLogger(__name__)
# Normally only the oldest instance sends notes to the operator. While the database fails, the
# others cannot tell if it is alive. Each waits this long per older instance and then sends notes
# too, because a duplicate is better than silence.
_STAND_IN_SECONDS = 300
# After a note has failed, the pause before the next attempt grows up to this length.
_MAX_PAUSE_SECONDS = 30
# A failed note is retried after this long if the platform says that the destination is gone.
_GONE_PAUSE_SECONDS = 600
# A database that hangs delays a note by at most this long.
_DATABASE_SECONDS = 2
# If more notes than this are due for the same event, they are combined into one message.
_MAX_SEPARATE_NOTES = 3
_MAX_NAMES_IN_NOTE = 10
_UNREACHABLE_EVENTS = ("destination_disabled", "destination_stuck")
_ALERTS_STOPPED = Problem("alerts_stopped", "yurebot", "")


class _TotalOutage:
    """Detects that no alert can get through, because the database or every source is down."""

    def __init__(self) -> None:
        # This maps each current cause ("database_failing" or "source_down") to when it began.
        self._began_at: dict[str, float] = {}
        self._in_progress = False

    def follow(self, problems: Sequence[Problem], sources: Collection[str], now: float) -> bool:
        """Update the outage's state from the current problems, and return true during an outage.

        An outage begins once a cause has lasted long enough to be reported to an operator. It ends
        when no cause is left.
        """
        causes = set()
        sources_down = set()
        for problem in problems:
            if problem.event == "database_failing":
                causes.add(problem.event)
            elif problem.event == "source_down" and not problem.part:
                sources_down.add(problem.name)
        if sources_down and sources_down.issuperset(sources):
            causes.add("source_down")
        self._began_at = {cause: self._began_at.get(cause, now) for cause in causes}

        if not causes:
            self._in_progress = False
        for cause, began_at in self._began_at.items():
            if now - began_at >= EVENTS[cause].wait(SOURCE_DOWN_SECONDS):
                self._in_progress = True
        return self._in_progress


class OperatorNotes:
    """Sends the operator notes about problems, and retries each note until it has arrived.

    If no operator is configured, only a total outage is reported, to the first chat destination.
    """

    def __init__(self, pipeline: Pipeline, http: Http, instance: str) -> None:
        self._pipeline = pipeline
        self._http = http
        self._clock = pipeline.clock
        self._roster = Roster(pipeline.database, instance)
        self._synchronised_at = self._clock.ticks()
        self._episodes = Episodes()
        self._total_outage = _TotalOutage()
        self._failures_in_a_row = 0
        self._retry_at = 0.0
        # A note that is tried again keeps its message id, so that a receiver can drop a repeat.
        self._attempted_subject = ""
        self._message_id = ""
        self._outage_log = OutageLog(log, "telling the operator")

    @property
    def _operator(self) -> Destination | None:
        setup = self._pipeline.setup
        operator = setup.config.settings.operator
        if not operator:
            return None
        return setup.destinations.get(operator.destination)

    @property
    def _recipient(self) -> Destination | None:
        return self._operator or self._pipeline.setup.first_chat

    @property
    def _source_down_after(self) -> float:
        operator = self._pipeline.setup.config.settings.operator
        if not operator:
            return SOURCE_DOWN_SECONDS
        return operator.source_down_after

    async def tell(self, problems: Sequence[Problem]) -> None:
        """Send the next note that is due, given this instance's present problems.

        A call sends at most one message, so one call a second stays within any rate limit.
        """
        if self._recipient is None:
            return
        await self._synchronise(self._reportable(problems))
        due = self.due(problems)
        if not due or self._clock.ticks() < self._retry_at:
            return
        notes = _notes_for_next_message(due)
        if not await self._send(notes):
            return
        for note in notes:
            self._roster.record(note.problem, note.ended)
            if note.ended:
                self._episodes.close(note.problem)
        await self._synchronise(self._reportable(problems))

    def due(self, problems: Sequence[Problem]) -> list[Note]:
        """Record this instance's current problems, and return the notes that it should send now."""
        if self._recipient is None:
            return []
        now = self._clock.ticks()
        operator = self._operator
        if operator:
            present, told = self._problems_for_operator(operator, problems)
        else:
            present, told = self._problems_for_chat(problems)
        self._episodes.follow(present, now)
        if now - self._synchronised_at < self._roster.rank * _STAND_IN_SECONDS:
            # An instance that has been running longer sends the notes, so this one sends none.
            self._episodes.drop_owed_notes(now)
            return []
        return self._episodes.due(told, self._source_down_after, now)

    def cannot_report(self, problems: Sequence[Problem]) -> bool:
        """Return true if there is a problem, and the operator is missing or cannot be reached."""
        if not problems:
            return False
        operator = self._operator
        if operator is None or self._failures_in_a_row:
            return True
        for problem in problems:
            if problem.name == operator.name and problem.event in _UNREACHABLE_EVENTS:
                return True
        # Another instance may be responsible for the notes, and be failing to send them.
        return self._episodes.any_overdue(self._roster.told, self._source_down_after)

    def retry_at_once(self) -> None:
        """End the pause after a failed note, because a reload may have mended the destination."""
        self._retry_at = 0

    async def leave(self) -> None:
        """Leave the list of running instances, so that another starts sending notes at once."""
        if self._recipient:
            await self._synchronise(None)

    def _problems_for_operator(
        self, operator: Destination, own_problems: Sequence[Problem]
    ) -> tuple[Sequence[Problem], Mapping[str, Problem]]:
        """Return the present problems of all instances, and the problems already reported."""
        # If the operator's own destination is disabled, a note that says so could not reach it.
        operator_disabled = Problem("destination_disabled", operator.name, "")
        present = []
        for problem in self._roster.all_problems(own_problems):
            if problem.key != operator_disabled.key:
                present.append(problem)
        return present, self._roster.told

    def _problems_for_chat(
        self, own_problems: Sequence[Problem]
    ) -> tuple[Sequence[Problem], Mapping[str, Problem]]:
        """Return the current problems and the already reported ones, for a chat to be told of.

        A chat hears only of a total outage, and only if that affects every instance.
        """
        present = self._reportable(own_problems)
        # Without the database, the other instances cannot be checked, so assume that they fail too.
        database_fails = any(problem.event == "database_failing" for problem in own_problems)
        if not (database_fails or self._roster.others_all_have(_ALERTS_STOPPED)):
            present = []
        told = {}
        if _ALERTS_STOPPED.key in self._roster.told:
            told[_ALERTS_STOPPED.key] = self._roster.told[_ALERTS_STOPPED.key]
        return present, told

    def _reportable(self, problems: Sequence[Problem]) -> Sequence[Problem]:
        """Return all the problems if there is an operator. Otherwise return only a total outage."""
        if self._operator:
            return problems
        sources = self._pipeline.setup.config.settings.sources.configured()
        if self._total_outage.follow(problems, sources, self._clock.ticks()):
            return [_ALERTS_STOPPED]
        return []

    async def _synchronise(self, problems: Sequence[Problem] | None) -> None:
        """Store our problems and read the other instances'. Give up if the database fails."""
        with contextlib.suppress(StoreError, TimeoutError):
            await asyncio.wait_for(self._roster.synchronise(problems), _DATABASE_SECONDS)
            self._synchronised_at = self._clock.ticks()

    async def _send(self, notes: Sequence[Note]) -> bool:
        """Send these notes as one message, and return true if it arrived. If not, plan a retry."""
        destination = self._recipient
        assert destination is not None
        contents = self._contents(notes)
        subject = f"{contents['event']} {contents['name']} {contents['part']}"
        if subject != self._attempted_subject:
            self._attempted_subject = subject
            self._message_id = os.urandom(12).hex()

        setup = self._pipeline.setup
        outcome = await send_now(destination, setup, self._http, contents, self._message_id)
        if outcome.verdict is Verdict.DELIVERED:
            self._failures_in_a_row = 0
            self._attempted_subject = ""
            self._outage_log.ended()
            return True

        self._failures_in_a_row += 1
        self._outage_log.began(outcome.reason)
        pause: float
        if outcome.verdict is Verdict.DESTINATION_GONE:
            pause = _GONE_PAUSE_SECONDS
        else:
            pause = backoff(self._failures_in_a_row, 1, _MAX_PAUSE_SECONDS)
        self._retry_at = self._clock.ticks() + max(pause, outcome.wait or 0)
        return False

    def _contents(self, notes: Sequence[Note]) -> NoteContents:
        """Return a message's contents: the first note's details, with the names from all notes."""
        problem, ended, seconds = notes[0]
        setup = self._pipeline.setup
        wording = setup.renderer.wording(setup.config.settings.language)
        names = [note.problem.name for note in notes]
        contents = NoteContents(
            event=problem.event,
            name=wording.some(names, _MAX_NAMES_IN_NOTE),
            reason=problem.reason,
            seconds=round(seconds),
            part=problem.part or None,
            ends=None,
        )
        if ended:
            contents["event"] = EVENTS[problem.event].ends_with
            contents["reason"] = ""
            contents["ends"] = problem.event
        return contents


def _notes_for_next_message(due: Sequence[Note]) -> list[Note]:
    """Return the first due note, or all the notes of its kind if there are many to combine."""
    first = due[0]
    alike = []
    for note in due:
        if note.problem.phrase == first.problem.phrase and note.ended == first.ended:
            alike.append(note)
    if len(alike) > _MAX_SEPARATE_NOTES:
        return alike
    return [first]
