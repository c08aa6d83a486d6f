"""What is in force for one destination, over all threads. A siren follows this, and no event."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from bot.engine.decide.urgency import EXTRA_INFORMATION
from bot.engine.rules.rule import Rule
from bot.engine.state import State, newest
from bot.telegram import Grade, Intensity, Kind, NankaiKind, Telegram

_DAY = 86400
NANKAI_SECONDS = 7 * _DAY
# In case its lifting was missed. The longest so far, that of 2011, was lifted after 51 hours.
_TSUNAMI_SECONDS = 3 * _DAY
# With `max_age: unlimited`, an early warning counts for this long after it came.
EEW_SECONDS = 180


class Active(NamedTuple):
    """The fields of `data.active`, but for those that follow from these."""

    eew: bool = False
    intensity: Intensity | None = None
    long_period: int | None = None
    tsunami: Grade | None = None
    nankai: NankaiKind | None = None
    drill: bool = False

    @property
    def alarm(self) -> bool:
        return any((self.eew, self.intensity, self.long_period, self.tsunami))

    def as_data(self) -> dict[str, Any]:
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


class Recent(NamedTuple):
    """A thread that may still count. Its times, and every `now` here, are monotonic."""

    state: State
    drill: bool
    event_id: str
    received_at: float
    # Add it for the wall time as this thread knows it, which no later step of the clock has moved.
    clock_offset: float

    def ends(self, telegram: Telegram | None, span: float) -> float:
        return telegram.ranked_at.timestamp() + span - self.clock_offset if telegram else -math.inf


class Spans(NamedTuple):
    """How long things count, in seconds."""

    hold: float
    # The kinds' `max_age`, unless that is unlimited.
    eew: float | None
    tsunami: float | None


class _Value(NamedTuple):
    field: str
    value: Any
    until: float


# The destination's rules that a thread meets.
Met = Callable[[Recent], Sequence[Rule]]


def active_of(recent: Sequence[Recent], met: Met, spans: Spans, now: float) -> tuple[Active, float]:
    """Also the seconds until time alone may change it."""
    real, until = _highest(_values([t for t in recent if not t.drill], met, spans, now), now)
    drilled, drill_until = _highest(_values([t for t in recent if t.drill], met, spans, now), now)
    return real._replace(drill=drilled.alarm), min(until, drill_until) - now


def _highest(values: Iterable[_Value], now: float) -> tuple[Active, float]:
    found: dict[str, Any] = {}
    soonest = math.inf
    for field, value, until in values:
        if value and until > now:
            earlier = found.get(field, value)
            found[field] = earlier if field == "nankai" else max(value, earlier)
            soonest = min(soonest, until)
    return Active(**found), soonest


def _values(recent: Sequence[Recent], met: Met, spans: Spans, now: float) -> Iterator[_Value]:
    of_kind = defaultdict(list)
    for thread in recent:
        of_kind[thread.state.kind].append(thread)
    # One early warning is enough, and every alert waits for this.
    ends = (_until(each, spans.eew, EEW_SECONDS) for each in of_kind[Kind.EEW] if met(each))
    yield _Value("eew", True, next((each for each in ends if each > now), now))
    for thread in of_kind[Kind.TSUNAMI]:
        if rules := met(thread):
            yield _tsunami(thread, rules, spans)
    for thread in (*of_kind[Kind.EARTHQUAKE], *of_kind[Kind.REALTIME]):
        if rules := met(thread):
            yield from _observed(thread, rules, spans.hold)
    yield from _nankai([thread for thread in of_kind[Kind.NANKAI] if thread.state.live], met)


def _until(thread: Recent, span: float | None, without_age: float) -> float:
    if span is None:
        return thread.received_at + without_age
    return thread.ends(thread.state.live[-1], span)


def _tsunami(thread: Recent, rules: Sequence[Rule], spans: Spans) -> _Value:
    """A warning is in force until it is lifted, however long after its `max_age`."""
    state = thread.state
    grade = max(state.grade_in(rule.about(Kind.TSUNAMI).watch) for rule in rules)
    until = _until(thread, spans.tsunami and _TSUNAMI_SECONDS, _TSUNAMI_SECONDS)
    if grade is Grade.FORECAST and state.valid_until:
        until = min(until, state.valid_until.timestamp() - thread.clock_offset)
    return _Value("tsunami", grade, until)


def _observed(thread: Recent, rules: Sequence[Rule], hold: float) -> Iterator[_Value]:
    """Each goes by the telegram that gave it, so a revised hypocentre sounds nothing again."""
    state, swaying = thread.state, newest(t for t in thread.state.live if t.type == "VXSE62")
    for field, measure, telegram in (
        ("intensity", state.intensity, state.figures),
        ("long_period", state.long_period, swaying),
    ):
        if measure.top:
            highest = max(measure.over(rule.watch) or 0 for rule in rules)
            yield _Value(field, highest, thread.ends(telegram, hold))


def _nankai(threads: Sequence[Recent], met: Met) -> Iterator[_Value]:
    """Each report replaces the one before it, whether or not it meets a rule."""
    for code in EXTRA_INFORMATION:
        if own := [thread for thread in threads if thread.state.live[-1].type == code]:
            thread = max(own, key=lambda each: each.state.live[-1].ranked_at)
            report = thread.state.live[-1]
            if met(thread) and report.nankai_kind is not NankaiKind.ANALYSIS_COMPLETE:
                yield _Value("nankai", report.nankai_kind, thread.ends(report, NANKAI_SECONDS))
