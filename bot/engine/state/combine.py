"""Combine a thread's standing telegrams into its state. Their order plays no part."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from bot.engine.state import State
from bot.engine.state.early_warning import early_warning, in_serial_order
from bot.engine.state.observed import earthquake, realtime
from bot.engine.state.relayed import with_copies_completed
from bot.engine.state.tsunami import tsunami
from bot.telegram import Kind, Telegram

_BY_KIND = {
    Kind.EEW: early_warning,
    Kind.EARTHQUAKE: earthquake,
    Kind.REALTIME: realtime,
    Kind.TSUNAMI: tsunami,
}


class _Standing(tuple[Telegram, ...]):
    """Compared by identity, which costs nothing however large the telegrams are."""

    def __hash__(self) -> int:
        return hash(tuple(map(id, self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Standing) and list(map(id, self)) == list(map(id, other))


def state_of(kind: Kind, standing: Iterable[Telegram]) -> State:
    return _combined(kind, _Standing(standing))


# Each message of a step asks again for the state that the step was decided on.
@lru_cache(maxsize=8)
def _combined(kind: Kind, standing: _Standing) -> State:
    ordered = in_serial_order(with_copies_completed(sorted(standing, key=_recency)))
    live = tuple(telegram for telegram in ordered if not telegram.cancel)
    if not live or _withdrawn(kind, ordered):
        return State(kind, live, cancelled=True)
    state = _BY_KIND[kind](live) if kind in _BY_KIND else State(kind, live, figures=live[-1])
    return replace(state, as_of=max(ordered, key=lambda each: each.ranked_at).pressed_at)


def _recency(telegram: Telegram) -> tuple[Any, ...]:
    # Within a second the higher type code is the richer telegram: VXSE45, then 44, then 43. But
    # one that warns is newer than one that does not.
    richness = (telegram.cancel, telegram.warning, telegram.type)
    # A copy that stands beside JMA's telegram of its type is the newer.
    within_type = (bool(telegram.via), telegram.serial or 0, telegram.title)
    return telegram.ranked_at.replace(microsecond=0), richness, within_type


def _withdrawn(kind: Kind, ordered: Sequence[Telegram]) -> bool:
    if kind is Kind.EEW:
        return ordered[-1].cancel
    return any(telegram.cancel and telegram.type == "VTSE41" for telegram in ordered)
