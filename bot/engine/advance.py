"""Advance threads by some telegrams: fold them all, then decide once per thread."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from bot.engine.decide.decide import Change, Decider
from bot.engine.decide.decision import Action, Decision, Decisions
from bot.engine.decide.figures import edition
from bot.engine.decide.recipient import Recipient
from bot.engine.decide.view import REPORTS
from bot.engine.rules.ruleset import RuleSet
from bot.engine.state import EVERYWHERE, State
from bot.engine.state.combine import state_of
from bot.engine.state.slots import rank, slot_of
from bot.engine.threads.copies import copy_key, lacks_event_id
from bot.engine.threads.guess import likely_warning
from bot.engine.threads.joining import ThreadChange, Threads, Transfer
from bot.engine.threads.thread import Thread, thread_id
from bot.telegram import Grade, Kind, Telegram

_NONE = Decisions()


@dataclass(frozen=True)
class Freshness:
    """Which telegrams are recent enough to alarm. Age plays no part for a kind left out."""

    not_before: Mapping[Kind, datetime] = field(default_factory=dict)
    # What a source finds from before its first start is history, unless a tsunami is in force.
    history_until: datetime | None = None
    # For quiet hours. Without it, a message is taken to leave at its press time.
    now: datetime | None = None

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
    decisions: Decisions
    transfers: tuple[Transfer, ...] = ()
    # Whether it may cause a `new` or an `escalation`.
    may_alarm: bool = True
    # The updates that `updates` keeps back, and who was told of this earthquake's early warning.
    held_back: Decisions = _NONE
    forewarned: Collection[str] = ()


def advance(
    threads: Iterable[Thread], telegrams: Sequence[Telegram], rules: RuleSet, freshness: Freshness
) -> list[Step]:
    """`threads` are those that the telegrams may join, and their events' early warnings."""
    known = Threads(threads)
    for telegram in sorted(telegrams, key=rank):
        known.add(telegram)
    current, changed = known.current, known.changed
    steps = []
    # Early warnings first: they are the most urgent, and they decide who hears the outcome.
    for key in sorted(changed, key=lambda key: current[key].kind is not Kind.EEW):
        step = _step(current[key], changed[key], current, rules, freshness)
        current[key] = step.thread
        steps.append(step)
    return steps


def _step(
    thread: Thread,
    changed: ThreadChange,
    threads: Mapping[str, Thread],
    rules: RuleSet,
    freshness: Freshness,
) -> Step:
    state = state_of(thread.kind, thread.standing)
    stood = [telegram for telegram in changed.before.standing if not telegram.cancel]
    news = [t for t in changed.telegrams if any(t is each for each in thread.standing)]
    fresh = [telegram for telegram in news if freshness.allows(telegram, state)]
    # A VXSE61 comes hours later, when nobody needs waking. A cancel may uncover a stronger part.
    alarming = [t for t in fresh if t.type != "VXSE61" and not (t.cancel and t.kind is Kind.EEW)]
    cancels = [telegram for telegram in news if telegram.cancel and state.cancelled]
    cause = max(cancels or alarming or news or changed.telegrams, key=rank)
    retracts = any(telegram.correction for telegram in news) or (
        thread.kind is not Kind.EEW
        and any(t.cancel and slot_of(t) in map(slot_of, stood) for t in news)
    )
    # A second copy of a report is no second report.
    reports = [t for t in news if not any(t is each for each in changed.repeated)]
    major = retracts or _is_major(state, stood, reports)
    cancelled_parts = {t.type for t in thread.standing if t.cancel} - {t.type for t in state.live}
    change = Change(
        state,
        thread.drill,
        cause.ranked_at.timestamp(),
        bool(alarming),
        retracts,
        major,
        changed.before.standing,
        fresh=bool(fresh),
        sent_at=(freshness.now or cause.pressed_at).timestamp(),
        cancelled_parts=() if thread.kind is Kind.EEW else cancelled_parts,
        completed={t.type: edition(t) for t in changed.repeated if not t.via},
    )
    decider, forewarned = Decider(change, rules), _forewarned(thread, cause, threads)
    told, decisions = decider.decide(thread.told, forewarned)
    return Step(
        thread=_noting_first_told(replace(thread, told=told), cause, decisions),
        state=state,
        cause=cause,
        described=changed.before.standing if state.cancelled else thread.standing,
        absorbed=tuple(changed.absorbed),
        fresh=bool(fresh),
        major=major,
        decisions=Decisions(decisions),
        transfers=tuple(changed.transfers),
        may_alarm=change.may_alarm,
        held_back=Decisions(decider.held_back),
        forewarned=forewarned.keys(),
    )


def _is_major(state: State, stood: Sequence[Telegram], news: Sequence[Telegram]) -> bool:
    if state.kind is Kind.EEW:
        return state.final and not any(telegram.final for telegram in stood)
    if state.kind is Kind.EARTHQUAKE and state.earthquake and not any(t.earthquake for t in stood):
        return True
    return any(telegram.type in REPORTS for telegram in news)


def _noting_first_told(thread: Thread, cause: Telegram, decisions: Sequence[Decision]) -> Thread:
    first = [d for d in decisions if d.action is Action.NEW and lacks_event_id(cause)]
    names = [name for decision in first for name in decision.cohort]
    if not names:
        return thread
    key, known = copy_key(cause) or "", thread.copies.first_told
    first_told = {**known, key: [*known.get(key, ()), *names]}
    return replace(thread, copies=replace(thread.copies, first_told=first_told))


def _forewarned(
    thread: Thread, cause: Telegram, threads: Mapping[str, Thread]
) -> Mapping[str, Recipient]:
    """Who was told of this earthquake's early warning. A cancel has emptied that list."""
    if thread.kind is not Kind.EARTHQUAKE:
        return {}
    if thread.jma_ids:
        warning = threads.get(thread_id(replace(cause, event_ids=thread.jma_ids), Kind.EEW))
    else:
        warning = likely_warning(thread, threads.values())
    return warning.told if warning else {}
