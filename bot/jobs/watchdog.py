"""Keep the list of current problems for the log, the HTTP routes and messages to the operator."""

import logging
from collections import Counter
from collections.abc import Sequence

from bot.areas import Place
from bot.areas.table import CODES_AS_OF
from bot.engine import Step
from bot.pipeline import Pipeline
from bot.problems import EVENTS, Problem
from bot.problems.events import Observations
from bot.problems.notes import OperatorNotes
from bot.problems.probe import WRITE_SECONDS, Probe, Prober
from bot.queue.model import DISABLED
from bot.render.wording import Wording
from bot.sources.running import RunningSources
from bot.store import codec
from bot.support import logs, metrics
from bot.support.reasons import Reason, code_of, with_text_changed

log = logging.getLogger(__name__)
# For this long after the start, a source that is down is not logged, since it may be connecting.
_STARTING_SECONDS = 10
# A failed delivery counts as a problem for at most this long. The problem ends sooner if its
# destination gets a message or is disabled, or if the rules are reloaded.
_FAILED_SECONDS = 3600
# A destination counts as stuck once a new message to it has been queued for this long. The
# operator's `source_down_after` setting is used instead if it is shorter.
_STUCK_SECONDS = 60
_MAX_REASON_LENGTH = 500


class Watchdog:
    """Looks for problems each time that `check` is called, and tells the operator of them."""

    def __init__(self, pipeline: Pipeline, sources: RunningSources) -> None:
        self._pipeline = pipeline
        self._sources = sources
        self._clock = pipeline.clock
        self._observed = Observations(pipeline)
        self._prober = Prober(pipeline.database)
        self.notes = OperatorNotes(pipeline, sources.http, sources.instance)
        self.problems: list[Problem] = []
        # These problems have been logged as begun, and not yet as ended.
        self._logged: dict[str, Problem] = {}
        self._started_at = self._clock.ticks()
        self._written_at = self._started_at - WRITE_SECONDS
        # The latest probe that has finished began at this time.
        self._probed_at = self._started_at
        # This maps a destination's name to the time of its last failed delivery.
        self._failed_at: dict[str, float] = {}
        # These destinations have received a message since their last failed delivery.
        self._recovered: set[str] = set()
        self._english = Wording("en")
        pipeline.on_steps = self._note_outdated_places
        pipeline.on_finished = self._note_delivery

    @property
    def healthy(self) -> bool:
        """True unless some problem is serious enough for `/healthz` to answer 503."""
        for problem in self.problems:
            if EVENTS[problem.event].unhealthy and not problem.part:
                return False
        return True

    async def check(self) -> None:
        """Look for problems, and send the operator a note if one is due."""
        # While the database works, test writing to it only now and then, to avoid wearing out an
        # SD card.
        write_is_due = self._clock.ticks() - self._written_at >= WRITE_SECONDS
        recovered_before = set(self._recovered)
        await self.find_problems(write=write_is_due or self._observed.probe.error is not None)
        await self.notes.tell(self.problems)
        # A failed delivery is forgotten only after a whole check has seen it. So the operator
        # hears of it once, even if the very next message got through.
        for name in recovered_before & self._recovered:
            self._recovered.remove(name)
            self._observed.failed_deliveries.pop(name, None)

    async def find_problems(self, write: bool = True) -> Probe:
        """Probe the database, bring `problems` up to date, and return the probe's result.

        With `write`, the probe includes a trial write.
        """
        operator = self._pipeline.setup.config.settings.operator
        stuck_after: float = _STUCK_SECONDS
        if operator:
            stuck_after = min(stuck_after, operator.source_down_after)
        if write:
            self._written_at = self._clock.ticks()
        began_at = self._clock.ticks()
        probe = await self._prober.probe(write, stuck_after)
        self._probed_at = began_at
        if self._sources.held_up and not probe.error:
            probe = probe._replace(error=Reason("database.not_storing"))

        previous = self._observed.probe
        if probe.waiting is None:
            # The database could not be read, so assume that the destinations' problems continue.
            self._observed.probe = previous._replace(error=probe.error)
        elif write:
            self._observed.probe = probe
        else:
            # Keep an earlier error, because a successful read does not prove that writes work.
            self._observed.probe = probe._replace(error=probe.error or previous.error)
        self._update_problems()
        return probe

    def reloaded(self, error: str | None) -> None:
        """Record a reload's result. After a success, forget the problems that it may have fixed."""
        self._observed.reload_error = error
        if error is None:
            self._observed.find_unserved_rules()
            self._observed.outdated_places.clear()
            self._observed.failed_deliveries.clear()
            self._pipeline.future_stamps.clear()
            codec.set_aside.clear()
            self.notes.retry_at_once()
        self._update_problems()

    def meaning(self, problem: Problem, wording: Wording | None = None) -> str:
        """Return a text that explains a problem's effect and its remedy, by default in English."""
        return (wording or self._english).say(f"{problem.phrase}_meaning")

    def _note_outdated_places(self, steps: Sequence[Step]) -> None:
        """Record the watched places whose JMA codes, as new telegrams show, are out of date."""
        outdated: set[Place] = set()
        for step in steps:
            # Skip telegrams older than our table of area codes, since they may use retired codes.
            if step.fresh and step.cause.pressed_at.date() >= CODES_AS_OF:
                outdated.update(step.state.outdated)
        if not outdated:
            return
        for rule in self._pipeline.setup.rules.rules:
            for place in outdated.intersection(rule.watch.places):
                self._observed.outdated_places.add(place.name)

    def _note_delivery(self, destination: str, failure: str | None) -> None:
        """Record how a delivery ended. `failure` is the reason, or `None` if it arrived."""
        if failure is None:
            if destination in self._observed.failed_deliveries:
                self._recovered.add(destination)
            return
        is_in_rules_file = destination in self._pipeline.setup.config.destinations
        if code_of(failure) == DISABLED and not is_in_rules_file:
            # A subscribed channel that has shut the bot out is not the operator's problem.
            return
        self._recovered.discard(destination)
        self._observed.failed_deliveries[destination] = failure
        self._failed_at[destination] = self._clock.ticks()

    def _update_problems(self) -> None:
        """Rebuild `problems` from the observations, and update the metrics and the log."""
        now = self._clock.ticks()
        self._observed.sources = self._sources.health()
        self._forget_failed_deliveries(now)

        problems = []
        for event_name, event in EVENTS.items():
            for finding in event.find(self._observed):
                reason = with_text_changed(finding.reason, _redact_and_shorten)
                problems.append(Problem(event_name, finding.name, reason, finding.part))
        self.problems = problems

        counts = Counter(problem.event for problem in problems)
        for event_name in EVENTS:
            metrics.PROBLEMS.labels(event_name).set(counts[event_name])
        if now - self._started_at < _STARTING_SECONDS:
            problems = [problem for problem in problems if problem.event != "source_down"]
        self._log_changes(problems)

    def _forget_failed_deliveries(self, now: float) -> None:
        """Forget a failed delivery once it is old, or once its destination has been disabled.

        A disabled destination is reported as a problem of its own.
        """
        for name, failed_at in list(self._failed_at.items()):
            is_disabled = name in self._observed.probe.disabled
            if failed_at > self._probed_at:
                # The probe may have read the database before this failure disabled the destination.
                is_disabled |= code_of(self._observed.failed_deliveries.get(name)) == DISABLED
            if now - failed_at > _FAILED_SECONDS or is_disabled:
                del self._failed_at[name]
                self._observed.failed_deliveries.pop(name, None)

    def _log_changes(self, problems: Sequence[Problem]) -> None:
        """Log each problem that has begun or ended since the last call."""
        previous = self._logged
        self._logged = {problem.key: problem for problem in problems}
        for key, problem in self._logged.items():
            if key not in previous:
                event, name, reason, _ = problem
                log.warning("%s (%s): %s. %s", event, name, reason, self.meaning(problem))
        for key, problem in previous.items():
            if key not in self._logged:
                log.info("%s is over (%s)", problem.event, f"{problem.name} {problem.part}".strip())


def _redact_and_shorten(text: str) -> str:
    return logs.redacted(text)[:_MAX_REASON_LENGTH]
