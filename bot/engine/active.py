"""What is in force for one destination, over all threads. A siren follows this, and no event."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from bot.engine.actions.urgency import EXTRA_INFORMATION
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
    """A thread that may still count."""

    state: State
    drill: bool
    event_id: str
    # The wall time as this thread knows it, which no later step of the host's clock has moved.
    now: float
    received_ago: float

    def seconds_left(self, telegram: Telegram | None, span: float) -> float:
        return telegram.ranked_at.timestamp() + span - self.now if telegram else 0


class Spans(NamedTuple):
    """How long things count, in seconds."""

    hold: float
    # The kinds' `max_age`, unless that is unlimited.
    eew: float | None
    tsunami: float | None


class _Value(NamedTuple):
    field: str
    value: Any
    seconds_left: float


def active_of(met: Sequence[tuple[Recent, Sequence[Rule]]], spans: Spans) -> tuple[Active, float]:
    """Also the seconds until time alone may change it. Each thread has the rules that it meets."""
    real, left = _highest(_values([pair for pair in met if not pair[0].drill], spans))
    drilled, drill_left = _highest(_values([pair for pair in met if pair[0].drill], spans))
    return real._replace(drill=drilled.alarm), min(left, drill_left)


def _highest(values: Iterable[_Value]) -> tuple[Active, float]:
    found: dict[str, Any] = {}
    soonest = math.inf
    for field, value, seconds_left in values:
        if value and seconds_left > 0:
            found[field] = (
                found.get(field, value)
                if field == "nankai"
                else max(value, found.get(field, value))
            )
            soonest = min(soonest, seconds_left)
    return Active(**found), soonest


def _values(met: Sequence[tuple[Recent, Sequence[Rule]]], spans: Spans) -> Iterator[_Value]:
    for thread, rules in met:
        kind = thread.state.kind
        if rules and kind is Kind.EEW:
            yield _Value("eew", True, _left(thread, spans.eew, EEW_SECONDS))
        elif rules and kind is Kind.TSUNAMI:
            yield _tsunami(thread, rules, spans)
        elif rules and kind in (Kind.EARTHQUAKE, Kind.REALTIME):
            yield from _observed(thread, rules, spans.hold)
    yield from _nankai(met)


def _left(thread: Recent, span: float | None, without_age: float) -> float:
    if span is None:
        return without_age - thread.received_ago
    return thread.seconds_left(thread.state.live[-1], span)


def _tsunami(thread: Recent, rules: Sequence[Rule], spans: Spans) -> _Value:
    """A warning is in force until it is lifted, however long after its `max_age`."""
    state = thread.state
    grade = max(state.grade_in(rule.about(Kind.TSUNAMI).watch) for rule in rules)
    left = _left(thread, spans.tsunami and _TSUNAMI_SECONDS, _TSUNAMI_SECONDS)
    if grade is Grade.FORECAST and state.valid_until:
        left = min(left, state.valid_until.timestamp() - thread.now)
    return _Value("tsunami", grade, left)


def _observed(thread: Recent, rules: Sequence[Rule], hold: float) -> Iterator[_Value]:
    """Each goes by the telegram that gave it, so a revised hypocentre sounds nothing again."""
    state, swaying = thread.state, newest(t for t in thread.state.live if t.type == "VXSE62")
    for field, measure, telegram in (
        ("intensity", state.intensity, state.figures),
        ("long_period", state.long_period, swaying),
    ):
        if (left := thread.seconds_left(telegram, hold)) > 0:
            yield _Value(field, max(measure.over(rule.watch) or 0 for rule in rules), left)


def _nankai(met: Sequence[tuple[Recent, Sequence[Rule]]]) -> Iterator[_Value]:
    """Each report replaces the one before it, whether or not it meets a rule."""
    for code in EXTRA_INFORMATION:
        own = [pair for pair in met if pair[0].state.live and pair[0].state.live[-1].type == code]
        if own:
            thread, rules = max(own, key=lambda pair: pair[0].state.live[-1].ranked_at)
            report = thread.state.live[-1]
            if rules and report.nankai_kind is not NankaiKind.ANALYSIS_COMPLETE:
                yield _Value(
                    "nankai", report.nankai_kind, thread.seconds_left(report, NANKAI_SECONDS)
                )
