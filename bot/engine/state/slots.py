"""Which of a thread's telegrams stand. A relay's copy never takes the slot of JMA's own."""

from collections.abc import Iterable
from datetime import datetime

from bot.engine.state.relayed import completed
from bot.telegram import Kind, Telegram

# More than JMA has ever issued for one early warning.
_SERIALS_PER_SECOND = 5


def rank(telegram: Telegram) -> tuple[datetime, int, bool]:
    return telegram.ranked_at, telegram.serial or 0, telegram.cancel


def slot_of(telegram: Telegram) -> str:
    if telegram.type == "VTSE51":
        return f"VTSE51 {telegram.title}"
    # A cancel does not say which of the two commentaries it withdraws.
    return "VYSE51" if telegram.type == "VYSE52" else telegram.type


def arranged(telegrams: Iterable[Telegram]) -> dict[str, Telegram]:
    """JMA's newest in each slot; and beside it the copies that are newer, while they add to it."""
    slots: dict[str, Telegram] = {}
    copies: dict[str, list[Telegram]] = {}
    for telegram in sorted(telegrams, key=rank, reverse=True):
        if telegram.via:
            copies.setdefault(slot_of(telegram), []).append(telegram)
        else:
            slots.setdefault(slot_of(telegram), telegram)
    full = list(slots.values())
    if full and full[0].kind is Kind.EEW and full[0].cancel:
        return slots  # Nothing that a relay says revives a warning which JMA has cancelled.
    for slot, relayed in copies.items():
        # VXSE44 and VXSE45 share their serials.
        rivals = [t for t in full if slot == t.type or (slot, t.type) == ("VXSE45", "VXSE44")]
        ahead = [copy for copy in relayed if all(_is_ahead(copy, each) for each in rivals)]
        kept = [ahead[0], *completed(ahead[0], ahead[1:])[1]] if ahead else []
        slots |= {f"{slot} relayed {number}": copy for number, copy in enumerate(kept)}
    return slots


def supersedes(telegram: Telegram, standing: Telegram) -> bool:
    """For two of one type: whether it is the newer, or the full telegram of a relay's copy."""
    if bool(telegram.via) == bool(standing.via):
        return rank(telegram) > rank(standing)
    return _is_ahead(telegram, standing) if telegram.via else not _is_ahead(standing, telegram)


def _is_ahead(copy: Telegram, full: Telegram) -> bool:
    seconds = (copy.ranked_at - full.ranked_at).total_seconds()
    if not (copy.serial and full.serial):
        return seconds > 0
    if copy.serial == full.serial:
        # A relay may give the report time, which can be a second off the press time.
        richer = copy.type != full.type and not full.cancel
        return (copy.cancel > full.cancel or richer) and seconds >= -1
    return 0 < copy.serial - full.serial <= _SERIALS_PER_SECOND * (seconds + 1)
