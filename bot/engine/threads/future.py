"""Orders telegrams that are dated in the future as if they were issued when they arrived.

A thread keeps the newest telegram of each type. One that is wrongly dated in the future would
otherwise hide every correct telegram until that time came.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from bot.engine.state.slots import rank
from bot.engine.threads.copies import copy_key
from bot.engine.threads.thread import Thread
from bot.telegram import Telegram

# A telegram's time may be this far ahead of our clock and still be believed.
TOLERANCE = timedelta(minutes=1)
_JUST_AFTER = timedelta(milliseconds=1)


def ranked_by_arrival(
    telegrams: Iterable[Telegram], threads: Sequence[Thread], now: datetime
) -> list[Telegram]:
    """Return the future-dated telegrams, each with a believable time in `reranked_at`.

    That time sorts after the telegrams of the same kind in `threads`, and before any yet to arrive.
    """
    held: list[Telegram] = []
    confirmed_keys: set[str] = set()
    for thread in threads:
        held += thread.standing
        held += thread.copies.unconfirmed
        confirmed_keys.update(thread.copies.confirmed)

    reranked = []
    for telegram in sorted(telegrams, key=rank):
        if twin := _same_telegram_among(held, telegram):
            ranked_at = twin.ranked_at
        elif copy_key(telegram) in confirmed_keys:
            # Drop this repeat of a telegram that arrived earlier and has since been replaced.
            continue
        else:
            ranked_at = now - TOLERANCE
            for earlier in held:
                if earlier.kind is telegram.kind:
                    ranked_at = max(ranked_at, earlier.ranked_at + _JUST_AFTER)
        telegram = replace(telegram, reranked_at=ranked_at)
        reranked.append(telegram)
        held.append(telegram)
    return reranked


def _same_telegram_among(held: Iterable[Telegram], telegram: Telegram) -> Telegram | None:
    identity = _identity(telegram)
    for candidate in held:
        if _identity(candidate) == identity:
            return candidate
    return None


def _identity(telegram: Telegram) -> object:
    """Return a value that is equal for a telegram, a repeat of it and a relay's copy of it."""
    subject = copy_key(telegram) or (telegram.event_ids, telegram.title, telegram.serial)
    return telegram.type, telegram.pressed_at, telegram.cancel, subject
