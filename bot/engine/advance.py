"""Add a batch of telegrams to their threads, then decide what to send for each changed thread."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from bot.engine.decide.actions import Action
from bot.engine.decide.checksum import REPORTS
from bot.engine.decide.decider import Change, Decider, GroupDecision
from bot.engine.decide.recipient import Recipient
from bot.engine.decide.view import edition
from bot.engine.rules.ruleset import RuleSet
from bot.engine.state import EVERYWHERE, State
from bot.engine.state.combine import state_of
from bot.engine.state.slots import rank, slot_of
from bot.engine.threads.copies import copy_key, lacks_event_id
from bot.engine.threads.guess import likely_early_warning
from bot.engine.threads.joining import ThreadChange, Threads, Transfer
from bot.engine.threads.thread import Thread, thread_id
from bot.telegram import Grade, Kind, Telegram


@dataclass(frozen=True)
class Freshness:
    """Says which telegrams are recent enough to alarm anyone."""

    # Maps each kind to the earliest press time that is fresh. A kind with no entry is always fresh.
    not_before: Mapping[Kind, datetime] = field(default_factory=dict)
    # A source that starts for the first time also finds past telegrams. Those from before this
    # time are history, and are not fresh.
    history_until: datetime | None = None
    # The time to check against quiet hours. If it is `None`, the telegram's press time is used.
    now: datetime | None = None

    def allows(self, telegram: Telegram, state: State) -> bool:
        """Return true if the telegram is fresh. `state` is its thread's state once it is added."""
        if telegram.kind not in self.not_before:
            return True
        if telegram.pressed_at < self.not_before[telegram.kind]:
            return False
        if self.history_until is not None and telegram.pressed_at < self.history_until:
            # Old telegrams found at first start are sent only if a tsunami advisory or worse is on.
            return state.grade_in(EVERYWHERE) >= Grade.ADVISORY
        return True


class Decision(NamedTuple):
    """What one destination is sent, in the same terms as a webhook's body."""

    destination: str
    # One of `new`, `escalation`, `downgrade`, `update` and `cancel`.
    action: Action
    # True for an update that is sent because the last post has become untrue.
    revision: bool
    mentions: tuple[str, ...]


@dataclass(frozen=True)
class Step:
    """One thread's new state, and the actions that the change causes."""

    thread: Thread
    state: State
    # The telegram that the messages are attributed to.
    cause: Telegram
    # The telegrams that the messages describe. A cancel describes the telegrams that it cancels.
    described: tuple[Telegram, ...]
    group_decisions: Sequence[GroupDecision]
    # The updates that are not sent, because of their destinations' `updates` setting.
    held_back: Sequence[GroupDecision]
    # The names of the destinations that were sent this earthquake's early warning.
    forewarned: Collection[str]
    # True if a new telegram is recent enough to cause an escalation.
    fresh: bool
    # True if the new telegrams may trigger rules that have not matched this thread before.
    may_alarm: bool
    # True if a destination with `updates: major` wants an update for this change.
    major: bool
    # The ids of the threads that turned out to be the same event, and are now part of this one.
    absorbed: tuple[str, ...]
    # The destinations whose messages were filed under the wrong event, and now move to this thread.
    transfers: tuple[Transfer, ...]

    @property
    def decisions(self) -> list[Decision]:
        """One decision for each destination that is sent something."""
        decisions = []
        for group in self.group_decisions:
            action = group.action.published
            is_revision = group.action is Action.REVISION
            for destination in group.destinations:
                decisions.append(Decision(destination, action, is_revision, group.mentions.due))
        return decisions


def advance(
    threads: Iterable[Thread], telegrams: Sequence[Telegram], rules: RuleSet, freshness: Freshness
) -> list[Step]:
    """Add telegrams to their threads, and return a step for each thread that changes.

    `threads` must include each thread that a telegram may join, and those events' early warnings.
    """
    known = Threads(threads)
    for telegram in sorted(telegrams, key=rank):
        known.add(telegram)

    # Decide early warnings first. They are the most urgent, and the destinations that get an early
    # warning may have to be sent the earthquake's report too.
    changed_ids = sorted(known.changed, key=lambda key: known.current[key].kind is not Kind.EEW)
    steps = []
    for key in changed_ids:
        step = _step(known.current[key], known.changed[key], known.current, rules, freshness)
        known.current[key] = step.thread
        steps.append(step)
    return steps


def _step(
    thread: Thread,
    changed: ThreadChange,
    threads: Mapping[str, Thread],
    rules: RuleSet,
    freshness: Freshness,
) -> Step:
    """Decide what one thread's new telegrams mean for every destination."""
    state = state_of(thread.kind, thread.standing)
    live_before = [telegram for telegram in changed.before.standing if not telegram.cancel]
    # A telegram that arrived out of order may already be outdated, and is then no news.
    news = [telegram for telegram in changed.telegrams if _is_among(telegram, thread.standing)]
    fresh = [telegram for telegram in news if freshness.allows(telegram, state)]
    alarming = [telegram for telegram in fresh if _may_alarm(telegram)]
    cancels = [telegram for telegram in news if telegram.cancel and state.cancelled]
    # The messages carry one telegram's serial and time. Take the newest of those that matter most.
    cause = max(cancels or alarming or news or changed.telegrams, key=rank)

    retracts = any(_retracts(telegram, live_before) for telegram in news)
    # A telegram does not count as a new report if a relay has already delivered a version of it.
    new_reports = [telegram for telegram in news if not _is_among(telegram, changed.repeated)]
    completed = {}
    for telegram in changed.repeated:
        if not telegram.via:
            completed[telegram.type] = edition(telegram)

    change = Change(
        state=state,
        before=changed.before.standing,
        drill=thread.drill,
        press_time=cause.ranked_at.timestamp(),
        decided_at=(freshness.now or cause.pressed_at).timestamp(),
        fresh=bool(fresh),
        may_alarm=bool(alarming),
        retracts=retracts,
        major=retracts or _is_major(state, live_before, new_reports),
        cancelled_types=_cancelled_types(thread, state),
        completed=completed,
    )
    forewarned = _forewarned(thread, cause, threads)
    decided = Decider(change, rules).decide(thread.told, forewarned)
    return Step(
        thread=_with_first_told(replace(thread, told=decided.told), cause, decided.decisions),
        state=state,
        cause=cause,
        described=changed.before.standing if state.cancelled else thread.standing,
        group_decisions=decided.decisions,
        held_back=decided.held_back,
        forewarned=forewarned.keys(),
        fresh=change.fresh,
        may_alarm=change.may_alarm,
        major=change.major,
        absorbed=tuple(changed.absorbed),
        transfers=tuple(changed.transfers),
    )


def _is_among(telegram: Telegram, telegrams: Iterable[Telegram]) -> bool:
    """Return true if this very object is in `telegrams`. `==` would be slow on large reports."""
    return any(telegram is other for other in telegrams)


def _may_alarm(telegram: Telegram) -> bool:
    """Return true if this telegram may trigger rules that have not matched its thread before."""
    # A revised hypocentre (VXSE61) comes hours later, when nobody needs to be woken.
    if telegram.type == "VXSE61":
        return False
    # Cancelling a report may trigger a rule, because an earlier, stronger report then counts again.
    return not (telegram.cancel and telegram.kind is Kind.EEW)


def _retracts(telegram: Telegram, live_before: Sequence[Telegram]) -> bool:
    """Return true if the telegram is a correction, or cancels an earlier telegram of the thread.

    The cancel of an early warning does not count, because it ends the whole thread.
    """
    if telegram.correction:
        return True
    if not telegram.cancel or telegram.kind is Kind.EEW:
        return False
    return any(slot_of(earlier) == slot_of(telegram) for earlier in live_before)


def _cancelled_types(thread: Thread, state: State) -> set[str]:
    """Return the telegram types that JMA has cancelled in this thread and not issued again."""
    if thread.kind is Kind.EEW:
        return set()
    cancelled = {telegram.type for telegram in thread.standing if telegram.cancel}
    return cancelled - {telegram.type for telegram in state.live}


def _is_major(state: State, live_before: Sequence[Telegram], news: Sequence[Telegram]) -> bool:
    """Return true if the news is an early warning's last update, a first hypocentre or a report."""
    if state.kind is Kind.EEW:
        return state.final and not any(telegram.final for telegram in live_before)
    had_hypocentre = any(telegram.earthquake for telegram in live_before)
    if state.kind is Kind.EARTHQUAKE and state.earthquake and not had_hypocentre:
        return True
    return any(telegram.type in REPORTS for telegram in news)


def _with_first_told(thread: Thread, cause: Telegram, decisions: Sequence[GroupDecision]) -> Thread:
    """Record the destinations whose first message came from a relayed telegram with no event id.

    That telegram's thread is a guess. If the guess proves wrong, these destinations' messages are
    moved to the right thread.
    """
    if not lacks_event_id(cause):
        return thread
    names: list[str] = []
    for decision in decisions:
        if decision.action is Action.NEW:
            names += decision.destinations
    if not names:
        return thread
    key = copy_key(cause) or ""
    first_told = dict(thread.copies.first_told)
    first_told[key] = [*first_told.get(key, ()), *names]
    return replace(thread, copies=replace(thread.copies, first_told=first_told))


def _forewarned(
    thread: Thread, cause: Telegram, threads: Mapping[str, Thread]
) -> Mapping[str, Recipient]:
    """Return the record of what each destination was sent about this earthquake's early warning.

    The result is empty if the early warning was cancelled.
    """
    if thread.kind is not Kind.EARTHQUAKE:
        return {}
    if thread.jma_ids:
        warning = threads.get(thread_id(replace(cause, event_ids=thread.jma_ids), Kind.EEW))
    else:
        warning = likely_early_warning(thread, threads.values())
    return warning.told if warning else {}
