"""Combines a thread's current telegrams into its state, whatever order they arrived in."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from bot.engine.state import State
from bot.engine.state.early_warning import early_warning_state, in_serial_order
from bot.engine.state.observed import earthquake_state, realtime_state
from bot.engine.state.relayed import with_copies_completed
from bot.engine.state.tsunami import tsunami_state
from bot.telegram import Kind, Telegram

_STATE_BUILDERS = {
    Kind.EEW: early_warning_state,
    Kind.EARTHQUAKE: earthquake_state,
    Kind.REALTIME: realtime_state,
    Kind.TSUNAMI: tsunami_state,
}


class _TelegramsByIdentity(tuple[Telegram, ...]):
    """A cache key that compares telegrams by identity, which is quick however large they are."""

    def __hash__(self) -> int:
        return hash(tuple(map(id, self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _TelegramsByIdentity):
            return False
        return list(map(id, self)) == list(map(id, other))


def state_of(kind: Kind, standing: Iterable[Telegram]) -> State:
    """Combine a thread's current telegrams (`standing`) into its state."""
    return _combine(kind, _TelegramsByIdentity(standing))


# The result is cached, because every message about a telegram asks for the same state again.
@lru_cache(maxsize=8)
def _combine(kind: Kind, standing: _TelegramsByIdentity) -> State:
    by_time = sorted(standing, key=_recency)
    ordered = in_serial_order(with_copies_completed(by_time))
    live = tuple(telegram for telegram in ordered if not telegram.cancel)
    if not live or _is_wholly_cancelled(kind, ordered):
        return State(kind, live, cancelled=True)
    if kind in _STATE_BUILDERS:
        state = _STATE_BUILDERS[kind](live)
    else:
        state = State(kind, live, figures=live[-1])
    latest = max(ordered, key=lambda telegram: telegram.ranked_at)
    return replace(state, as_of=latest.pressed_at)


def _recency(telegram: Telegram) -> tuple[Any, ...]:
    """Return a sort key that puts the oldest telegram first."""
    second = telegram.ranked_at.replace(microsecond=0)
    # Within one second, a cancel counts as the newest, and then a telegram that warns. After that
    # the higher type code wins, because it says more: VXSE45 beats VXSE44, which beats VXSE43.
    across_types = (telegram.cancel, telegram.warning, telegram.type)
    # A relayed telegram sorts after JMA's of the same type, since it is kept only if it is newer.
    within_type = (bool(telegram.via), telegram.serial or 0, telegram.title)
    return second, across_types, within_type


def _is_wholly_cancelled(kind: Kind, ordered: Sequence[Telegram]) -> bool:
    """Return whether a cancel withdraws the whole thread, and not just one type of telegram."""
    if kind is Kind.EEW:
        return ordered[-1].cancel
    # Cancelling a tsunami warning (VTSE41) withdraws the reports that followed it too.
    return any(telegram.cancel and telegram.type == "VTSE41" for telegram in ordered)
