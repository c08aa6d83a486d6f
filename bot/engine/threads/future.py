"""A telegram that is stamped in the future would hide every true one until its time came."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from bot.engine.state.slots import rank
from bot.engine.threads.copies import copy_key
from bot.engine.threads.thread import Thread
from bot.telegram import Telegram

TOLERANCE = timedelta(minutes=1)
_JUST_AFTER = timedelta(milliseconds=1)


def ranked_by_arrival(
    telegrams: Iterable[Telegram], threads: Sequence[Thread], now: datetime
) -> list[Telegram]:
    """Each is newer than all that came before it, and older than all that is still on its way."""
    held = [each for t in threads for each in (*t.standing, *t.copies.unconfirmed)]
    confirmed = {key for thread in threads for key in thread.copies.confirmed}
    found = []
    for telegram in sorted(telegrams, key=rank):
        if twin := next((each for each in held if _stamp(each) == _stamp(telegram)), None):
            ranked_at = twin.ranked_at
        elif copy_key(telegram) in confirmed:
            continue  # A repeat of one that has been superseded.
        else:
            before = [each.ranked_at + _JUST_AFTER for each in held if each.kind is telegram.kind]
            ranked_at = max([now - TOLERANCE, *before])
        found.append(replace(telegram, reranked_at=ranked_at))
        held.append(found[-1])
    return found


def _stamp(telegram: Telegram) -> object:
    """The same in a telegram and in a relay's copy of it."""
    which = copy_key(telegram) or (telegram.event_ids, telegram.title, telegram.serial)
    return telegram.type, telegram.pressed_at, telegram.cancel, which
