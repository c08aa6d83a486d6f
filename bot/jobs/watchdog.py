"""Keep the list of problems, which the log, the routes and the operator's notes all read."""

import logging
from collections.abc import Sequence

from bot.areas.table import CODES_AS_OF
from bot.engine import Step
from bot.pipeline import Pipeline
from bot.problems import EVENTS, Problem
from bot.problems.events import Observations
from bot.problems.notes import OperatorNotes
from bot.problems.probe import STUCK_SECONDS, WRITE_SECONDS, Probe, Prober
from bot.queue.model import DISABLED
from bot.render.wording import Wording
from bot.sources.running import RunningSources
from bot.store import codec
from bot.support import logs, metrics
from bot.support.reasons import Reason, code_of, with_text_changed

log = logging.getLogger(__name__)
# That the sources are still connecting for this long after the start is no news.
_STARTING_SECONDS = 10
# A failed delivery counts until a later one arrives there, or for this long.
_FAILED_SECONDS = 3600
_MAX_REASON = 500


class Watchdog:
    """Looks for problems each time that `check` is called, and has the operator told."""

    def __init__(self, pipeline: Pipeline, sources: RunningSources) -> None:
        self._pipeline, self._sources, self._clock = pipeline, sources, pipeline.clock
        self._seen, self._prober = Observations(pipeline), Prober(pipeline.database)
        self.notes = OperatorNotes(pipeline, sources.http, sources.instance)
        self.problems: list[Problem] = []
        self._logged: dict[str, Problem] = {}
        self._started_at = self._clock.ticks()
        self._written_at = self._started_at - WRITE_SECONDS
        self._failed_at: dict[str, float] = {}
        self._recovered: set[str] = set()
        self._wording = Wording("en")
        pipeline.on_steps, pipeline.on_finished = self._note_places, self._note_delivery

    @property
    def healthy(self) -> bool:
        return not any(EVENTS[p.event].unhealthy and not p.part for p in self.problems)

    async def check(self) -> None:
        # An idle database is written to only now and then, to spare a memory card.
        due = self._clock.ticks() - self._written_at >= WRITE_SECONDS
        # A failure that the next message has already put right is still told, once.
        recovered = set(self._recovered)
        await self.look(write=due or self._seen.probe.error is not None)
        await self.notes.tell(self.problems)
        for name in recovered & self._recovered:
            self._recovered.remove(name)
            self._seen.failed_deliveries.pop(name, None)

    async def look(self, write: bool = True) -> Probe:
        """Bring `problems` up to date."""
        operator = self._pipeline.setup.config.settings.operator
        stuck_after = min(STUCK_SECONDS, operator.source_down_after if operator else STUCK_SECONDS)
        if write:
            self._written_at = self._clock.ticks()
        probe, before = await self._prober.probe(write, stuck_after), self._seen.probe
        if self._sources.held_up and not probe.error:
            probe = probe._replace(error=Reason("database.not_storing"))
        if probe.waiting is None:
            # What cannot be read has not ended.
            self._seen.probe = before._replace(error=probe.error)
        else:
            # Nor does a read prove that writes work again.
            self._seen.probe = probe if write else probe._replace(error=probe.error or before.error)
        self._update()
        return probe

    def reloaded(self, error: str | None) -> None:
        self._seen.reload_error = error
        if error is None:
            self._seen.follow_rules()
            self._seen.outdated_places.clear()
            self._seen.failed_deliveries.clear()
            self._pipeline.future_stamps.clear()
            codec.set_aside.clear()
            self.notes.try_at_once()
        self._update()

    def meaning(self, problem: Problem) -> str:
        """What is being missed, and what to do."""
        return self._wording.say(f"{problem.phrase}_meaning")

    def _note_places(self, steps: Sequence[Step]) -> None:
        # An older telegram has codes that are retired, which no update would mend.
        recent = (s for s in steps if s.fresh and s.cause.pressed_at.date() >= CODES_AS_OF)
        if outdated := {place for step in recent for place in step.state.outdated}:
            watched = {p for rule in self._pipeline.setup.rules.rules for p in rule.watch.places}
            self._seen.outdated_places |= {place.name for place in outdated & watched}

    def _note_delivery(self, destination: str, failure: str | None) -> None:
        if failure is None:
            self._recovered |= {destination} & self._seen.failed_deliveries.keys()
        elif (
            code_of(failure) != DISABLED or destination in self._pipeline.setup.config.destinations
        ):
            self._recovered.discard(destination)
            self._seen.failed_deliveries[destination] = failure
            self._failed_at[destination] = self._clock.ticks()

    def _update(self) -> None:
        seen, now = self._seen, self._clock.ticks()
        seen.sources = self._sources.health()
        old = [name for name, at in self._failed_at.items() if now - at > _FAILED_SECONDS]
        # A destination that is still disabled is a problem of its own.
        for name in {*old, *(self._failed_at.keys() & seen.probe.disabled.keys())}:
            del self._failed_at[name]
            seen.failed_deliveries.pop(name, None)
        self.problems = [
            Problem(event, name, with_text_changed(reason, _fit_to_show), *part)
            for event, kind in EVENTS.items()
            for name, reason, *part in kind.find(seen)
        ]
        for event in EVENTS:
            metrics.PROBLEMS.labels(event).set(sum(p.event == event for p in self.problems))
        starting = now - self._started_at < _STARTING_SECONDS
        self._log([p for p in self.problems if not (starting and p.event == "source_down")])

    def _log(self, problems: Sequence[Problem]) -> None:
        before, self._logged = self._logged, {problem.key: problem for problem in problems}
        for key, problem in self._logged.items():
            if key not in before:
                event, name, reason, _ = problem
                log.warning("%s (%s): %s. %s", event, name, reason, self.meaning(problem))
        for key, problem in before.items():
            if key not in self._logged:
                log.info("%s is over (%s)", problem.event, f"{problem.name} {problem.part}".strip())


def _fit_to_show(text: str) -> str:
    return logs.redacted(text)[:_MAX_REASON]
