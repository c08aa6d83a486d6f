"""Works out which warnings and shaking are active now for one destination, over all recent events.

A destination with `send: state`, such as a siren, gets this summary instead of single alerts.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from bot.engine.decide.recipient import higher
from bot.engine.decide.urgency import EXTRA_INFORMATION
from bot.engine.rules.rule import Rule
from bot.engine.state import Measure, State, newest, of_type
from bot.telegram import Grade, Intensity, Kind, NankaiKind, Telegram
from bot.telegram.model import Value

_DAY = 86400
# Nankai Trough information stays in force for this long, unless a newer report replaces it.
NANKAI_SECONDS = 7 * _DAY
# A tsunami warning ends after this long, in case its lifting was missed. The longest so far, that
# of 2011, was lifted after 51 hours.
_TSUNAMI_SECONDS = 3 * _DAY
# With `max_age: unlimited`, an early warning stays in force for this long after it was received.
EEW_SECONDS = 180


@dataclass(frozen=True, slots=True)
class Active:
    """The warnings and shaking that are active now. Each level is the watched places' highest."""

    eew: bool = False
    intensity: Intensity | None = None
    long_period: int | None = None
    tsunami: Grade | None = None
    nankai: NankaiKind | None = None
    # True if a drill would raise the alarm. The other fields count only real events.
    drill: bool = False

    @property
    def alarm(self) -> bool:
        return any((self.eew, self.intensity, self.long_period, self.tsunami))

    def as_data(self) -> dict[str, Any]:
        """Return the value of `data.active` in a message's payload."""
        return {
            "alarm": self.alarm,
            "eew": self.eew,
            "intensity": self.intensity.label if self.intensity else None,
            "intensity_scale": self.intensity.scale if self.intensity else None,
            "long_period": self.long_period,
            "tsunami": self.tsunami.label if self.tsunami else None,
            "nankai": self.nankai.value if self.nankai else None,
            "drill": self.drill,
        }


_NOTHING_ACTIVE = Active()


class RecentThread(NamedTuple):
    """The state of an event so recent that its warning or shaking may still count as active."""

    state: State
    drill: bool
    event_id: str
    # This time is on the monotonic clock, as is every `now` and `until` in this module.
    received_at: float
    # The wall time minus the monotonic time, when the thread was stored. Expiry times are converted
    # with this fixed offset, so that they do not move if the wall clock is adjusted later.
    clock_offset: float

    def ends(self, telegram: Telegram | None, span: float) -> float:
        """Return the monotonic time that is `span` seconds after the telegram was issued."""
        if telegram is None:
            return -math.inf
        return telegram.ranked_at.timestamp() + span - self.clock_offset


class Spans(NamedTuple):
    """Says for how many seconds each kind of event counts as active."""

    # Observed shaking counts as active for this long after it was reported.
    hold: float
    # The `max_age` settings for early warnings and for tsunami. `None` means unlimited.
    eew: float | None
    tsunami: float | None


class _Contribution(NamedTuple):
    """One active value from one event, such as its intensity, and the time at which it expires."""

    active: Active
    until: float


# A function of this type returns the destination's rules that match a thread.
MatchingRules = Callable[[RecentThread], Sequence[Rule]]


def active_of(
    recent: Sequence[RecentThread], matching: MatchingRules, spans: Spans, now: float
) -> tuple[Active, float]:
    """Return the active warnings and shaking, and the seconds until the first of them expires."""
    real_threads = [thread for thread in recent if not thread.drill]
    drill_threads = [thread for thread in recent if thread.drill]
    real, real_until = _in_force(real_threads, matching, spans, now)
    drill, drill_until = _in_force(drill_threads, matching, spans, now)
    return replace(real, drill=drill.alarm), min(real_until, drill_until) - now


def _in_force(
    threads: Sequence[RecentThread], matching: MatchingRules, spans: Spans, now: float
) -> tuple[Active, float]:
    """Combine the threads' unexpired values into one `Active`. Also return the earliest expiry."""
    active = _NOTHING_ACTIVE
    first_end = math.inf
    for part, until in _contributions(threads, matching, spans, now):
        if until <= now or part == _NOTHING_ACTIVE:
            continue
        first_end = min(first_end, until)
        active = Active(
            eew=active.eew or part.eew,
            intensity=higher(active.intensity, part.intensity),
            long_period=higher(active.long_period, part.long_period),
            tsunami=higher(active.tsunami, part.tsunami),
            nankai=active.nankai or part.nankai,
        )
    return active, first_end


def _contributions(
    threads: Sequence[RecentThread], matching: MatchingRules, spans: Spans, now: float
) -> Iterator[_Contribution]:
    """Yield the warnings and shaking of each thread that matches a rule. Some may have expired."""
    by_kind = defaultdict(list)
    for thread in threads:
        by_kind[thread.state.kind].append(thread)

    for thread in by_kind[Kind.EEW]:
        if matching(thread):
            until = _until(thread, spans.eew, EEW_SECONDS)
            if until > now:
                yield _Contribution(Active(eew=True), until)
                # One early warning is enough. Testing the others would delay every alert.
                break
    for thread in by_kind[Kind.TSUNAMI]:
        if rules := matching(thread):
            yield _tsunami(thread, rules, spans)
    for thread in by_kind[Kind.EARTHQUAKE] + by_kind[Kind.REALTIME]:
        if rules := matching(thread):
            yield from _observed_shaking(thread, rules, spans.hold)
    yield from _nankai(by_kind[Kind.NANKAI], matching)


def _until(thread: RecentThread, span: float | None, span_after_receipt: float) -> float:
    """Return the time that is `span` seconds after the thread's newest telegram was issued.

    If `span` is `None`, return the time `span_after_receipt` seconds after the thread was received.
    """
    if span is None:
        return thread.received_at + span_after_receipt
    return thread.ends(thread.state.live[-1], span)


def _tsunami(thread: RecentThread, rules: Sequence[Rule], spans: Spans) -> _Contribution:
    """Return the highest grade on the watched coasts, and when it expires if JMA never lifts it."""
    state = thread.state
    grade = max(state.grade_in(rule.for_kind(Kind.TSUNAMI).watch) for rule in rules)
    # A tsunami warning stays active longer than `max_age`. That setting only decides whether the
    # time is counted from the telegram's issue or, if it is unlimited, from its receipt.
    span = None if spans.tsunami is None else _TSUNAMI_SECONDS
    until = _until(thread, span, _TSUNAMI_SECONDS)
    if grade is Grade.FORECAST and state.valid_until:
        until = min(until, state.valid_until.timestamp() - thread.clock_offset)
    return _Contribution(Active(tsunami=grade or None), until)


def _observed_shaking(
    thread: RecentThread, rules: Sequence[Rule], hold: float
) -> Iterator[_Contribution]:
    """Yield the highest intensity and long-period class in the watched places.

    Each expires `hold` seconds after the telegram that reported it. So a later telegram that only
    revises the hypocentre does not sound a siren again.
    """
    state = thread.state
    if intensity := _highest_watched(state.intensity, rules):
        yield _Contribution(Active(intensity=intensity), thread.ends(state.figures, hold))
    if long_period := _highest_watched(state.long_period, rules):
        report = newest(of_type(state.live, "VXSE62"))
        yield _Contribution(Active(long_period=long_period), thread.ends(report, hold))


def _highest_watched(measure: Measure[Value], rules: Sequence[Rule]) -> Value | None:
    if not measure.top:
        return None
    highest = None
    for rule in rules:
        highest = higher(highest, measure.over(rule.watch))
    return highest


def _nankai(threads: Sequence[RecentThread], matching: MatchingRules) -> Iterator[_Contribution]:
    """Yield the Nankai kind of the newest report of each type, if that report matches a rule.

    A newer report always replaces the one before it, even if the newer one matches no rule.
    """
    for type_code in EXTRA_INFORMATION:
        candidates = []
        for thread in threads:
            if thread.state.live and thread.state.live[-1].type == type_code:
                candidates.append(thread)
        if not candidates:
            continue
        latest = max(candidates, key=lambda thread: thread.state.live[-1].ranked_at)
        report = latest.state.live[-1]
        if matching(latest) and report.nankai_kind is not NankaiKind.ANALYSIS_COMPLETE:
            until = latest.ends(report, NANKAI_SECONDS)
            yield _Contribution(Active(nankai=report.nankai_kind), until)
