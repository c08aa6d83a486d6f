"""Chooses a thread's current ("standing") telegrams: those that no newer one has replaced.

A thread has one slot for each type of telegram, which holds JMA's newest telegram of that type. A
partial copy from a relay never replaces JMA's telegram, and is kept in a separate slot.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime

from bot.engine.state.relayed import completed
from bot.telegram import Kind, Telegram

# JMA has never issued this many updates of one early warning in a second.
_SERIALS_PER_SECOND = 5


def rank(telegram: Telegram) -> tuple[datetime, int, bool]:
    """Return a sort key that orders telegrams of one type from oldest to newest."""
    return telegram.ranked_at, telegram.serial or 0, telegram.cancel


def slot_of(telegram: Telegram) -> str:
    """Return a key that is equal for telegrams that replace each other. It is usually the type."""
    if telegram.type == "VTSE51":
        # This type carries both tide times and observations, and only the title tells them apart.
        return f"VTSE51 {telegram.title}"
    if telegram.type == "VYSE52":
        # Treat the two Nankai commentaries as one type, as a cancel does not say which it is for.
        return "VYSE51"
    return telegram.type


def standing_by_slot(telegrams: Iterable[Telegram]) -> dict[str, Telegram]:
    """Return JMA's newest telegram of each type, and any relayed ones that add news to those.

    JMA's telegrams are keyed by `slot_of`. Each relayed one gets a numbered key of its own.
    """
    slots: dict[str, Telegram] = {}
    copies_by_slot: dict[str, list[Telegram]] = {}
    for telegram in sorted(telegrams, key=rank, reverse=True):
        if telegram.via:
            copies_by_slot.setdefault(slot_of(telegram), []).append(telegram)
        else:
            slots.setdefault(slot_of(telegram), telegram)

    from_jma = list(slots.values())
    if from_jma and from_jma[0].kind is Kind.EEW and from_jma[0].cancel:
        # Nothing that a relay says revives an early warning that JMA has cancelled.
        return slots
    for slot, copies in copies_by_slot.items():
        for number, copy in enumerate(_standing_copies(slot, copies, from_jma)):
            slots[f"{slot} relayed {number}"] = copy
    return slots


def _standing_copies(
    slot: str, newest_first: Sequence[Telegram], from_jma: Sequence[Telegram]
) -> list[Telegram]:
    """Return the relayed telegrams to keep for one type, of those that are newer than JMA's own.

    The newest comes first, followed by any older ones that fill its gaps.
    """
    rival_types = [slot]
    if slot == "VXSE45":
        # VXSE44 and VXSE45 share one series of serial numbers.
        rival_types.append("VXSE44")
    rivals = [telegram for telegram in from_jma if telegram.type in rival_types]

    ahead = []
    for copy in newest_first:
        if all(_is_ahead(copy, rival) for rival in rivals):
            ahead.append(copy)
    if not ahead:
        return []
    _, contributors = completed(ahead[0], ahead[1:])
    return [ahead[0], *contributors]


def _is_ahead(copy: Telegram, full: Telegram) -> bool:
    """Return whether a relay's copy has later news than JMA's full telegram."""
    seconds_later = (copy.ranked_at - full.ranked_at).total_seconds()
    if not (copy.serial and full.serial):
        return seconds_later > 0
    if copy.serial == full.serial:
        cancels = copy.cancel and not full.cancel
        # The types differ when the copy is of a VXSE45, which says more than JMA's VXSE44.
        says_more = copy.type != full.type and not full.cancel
        # A relay may give the report time, which can be a second off JMA's time of issue.
        return (cancels or says_more) and seconds_later >= -1
    # A serial number that has risen faster than JMA issues telegrams is the relay's mistake.
    return 0 < copy.serial - full.serial <= _SERIALS_PER_SECOND * (seconds_later + 1)
