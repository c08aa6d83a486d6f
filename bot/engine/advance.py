"""Advance threads by some telegrams: fold them all, then decide once per thread."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from bot.engine.decide import Change, Decider, Decision
from bot.engine.fold import fold
from bot.engine.recipient import Recipient
from bot.engine.rules import RuleSet
from bot.engine.state import EVERYWHERE, State
from bot.engine.thread import Thread, rank, slot_of, thread_id, threads_joined_by
from bot.engine.view import REPORTS
from bot.telegram import Grade, Kind, Telegram


@dataclass(frozen=True)
class Freshness:
    """Which telegrams are recent enough to alarm. Age plays no part for a kind left out."""

    not_before: Mapping[Kind, datetime] = field(default_factory=dict)
    # What a source finds from before its first start is history, unless a tsunami is in force.
    history_until: datetime | None = None

    def allows(self, telegram: Telegram, state: State) -> bool:
        pressed_at = telegram.pressed_at
        if telegram.kind not in self.not_before:
            return True
        if pressed_at < self.not_before[telegram.kind]:
            return False
        history = self.history_until is not None and pressed_at < self.history_until
        return not history or state.grade_in(EVERYWHERE) >= Grade.ADVISORY


@dataclass(frozen=True)
class Step:
    """One thread's new state and the actions that it causes."""

    thread: Thread
    state: State
    cause: Telegram
    # What the messages describe: the standing telegrams, or for a cancel those that stood.
    described: tuple[Telegram, ...]
    absorbed: tuple[str, ...]
    fresh: bool
    major: bool
    decisions: list[Decision]


@dataclass
class _Folding:
    before: Thread
    absorbed: list[str] = field(default_factory=list)
    telegrams: list[Telegram] = field(default_factory=list)


def advance(
    threads: Iterable[Thread], telegrams: Sequence[Telegram], rules: RuleSet, freshness: Freshness
) -> list[Step]:
    """`threads` are those that the telegrams may join, and their events' early warnings."""
    current = {thread.id: thread for thread in threads}
    changed: dict[str, _Folding] = {}
    for telegram in sorted(telegrams, key=rank):
        _fold_in(telegram, current, changed)
    steps = []
    # Early warnings first: they are the most urgent, and they decide who hears the outcome.
    for key in sorted(changed, key=lambda key: current[key].kind is not Kind.EEW):
        step = _step(current[key], changed[key], current, rules, freshness)
        current[key] = step.thread
        steps.append(step)
    return steps


def _fold_in(telegram: Telegram, current: dict[str, Thread], changed: dict[str, _Folding]) -> None:
    first, *others = threads_joined_by(telegram, current.values()) or [
        Thread.for_telegram(telegram)
    ]
    joined = first
    for other in others:
        joined = joined.absorbing(other)
    after = joined.with_telegram(telegram)
    if after is first:
        return
    folding = changed.setdefault(first.id, _Folding(joined))
    folding.telegrams.append(telegram)
    for other in others:
        del current[other.id]
        theirs = changed.pop(other.id, _Folding(other))
        folding.absorbed += [other.id, *theirs.absorbed]
        folding.telegrams += theirs.telegrams
    current[first.id] = after


def _step(
    thread: Thread,
    folding: _Folding,
    threads: Mapping[str, Thread],
    rules: RuleSet,
    freshness: Freshness,
) -> Step:
    state = fold(thread.kind, thread.standing)
    stood = [telegram for telegram in folding.before.standing if not telegram.cancel]
    news = [t for t in folding.telegrams if thread.slots[slot_of(t)] is t]
    fresh = [telegram for telegram in news if freshness.allows(telegram, state)]
    # A VXSE61 comes hours later, when nobody needs waking.
    alarming = [t for t in fresh if not t.cancel and t.type != "VXSE61"]
    cancels = [telegram for telegram in news if telegram.cancel and state.cancelled]
    cause = max(cancels or alarming or news or folding.telegrams, key=rank)
    retracts = any(telegram.correction for telegram in news) or (
        thread.kind is not Kind.EEW
        and any(t.cancel and slot_of(t) in map(slot_of, stood) for t in news)
    )
    major = retracts or _is_major(state, stood, news)
    change = Change(
        state, thread.drill, cause.pressed_at.timestamp(), bool(alarming), retracts, major
    )
    told, decisions = Decider(change, rules).decide(thread.told, _alarmed(cause, threads))
    return Step(
        thread=replace(thread, told=told),
        state=state,
        cause=cause,
        described=folding.before.standing if state.cancelled else thread.standing,
        absorbed=tuple(folding.absorbed),
        fresh=bool(fresh),
        major=major,
        decisions=decisions,
    )


def _is_major(state: State, stood: Sequence[Telegram], news: Sequence[Telegram]) -> bool:
    if state.kind is Kind.EEW:
        return state.final and not any(telegram.final for telegram in stood)
    if state.kind is Kind.EARTHQUAKE and state.earthquake and not any(t.earthquake for t in stood):
        return True
    return any(telegram.type in REPORTS for telegram in news)


def _alarmed(cause: Telegram, threads: Mapping[str, Thread]) -> dict[str, Recipient]:
    """Who was told of this earthquake's early warning. A cancel has emptied that list."""
    warning = threads.get(thread_id(cause, Kind.EEW))
    if cause.kind is not Kind.EARTHQUAKE or warning is None:
        return {}
    return {name: told for name, told in warning.told.items() if told.wants_outcome}
