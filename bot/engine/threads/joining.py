"""Put arriving telegrams into threads, and join or split threads as event ids become known.

A relay's copy of a report has no event id, so its thread is a guess. JMA's own telegram arrives
later with the id, and may show that two threads are one event, or that one thread holds two.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bot.engine.state.slots import standing_by_slot
from bot.engine.threads.copies import Copies, copy_key, lacks_event_id
from bot.engine.threads.guess import likely_thread
from bot.engine.threads.thread import Thread, thread_id, threads_named_by
from bot.telegram import Kind, Telegram


class Transfer(NamedTuple):
    """Destinations whose messages were filed under the wrong event, and move to another thread."""

    from_thread: str
    destinations: tuple[str, ...]


@dataclass
class ThreadChange:
    """What a batch of telegrams has done to one thread."""

    before: Thread
    # The telegrams that have changed the thread.
    telegrams: list[Telegram] = field(default_factory=list)
    # The telegrams that are not news, mostly because a relay had already delivered them.
    repeated: list[Telegram] = field(default_factory=list)
    # The ids of the threads that have become part of this one.
    absorbed: list[str] = field(default_factory=list)
    transfers: list[Transfer] = field(default_factory=list)


class Threads:
    """The threads that a batch of telegrams may touch, and the changes made to them so far."""

    def __init__(self, threads: Iterable[Thread]) -> None:
        self.current = {thread.id: thread for thread in threads}
        self.changed: dict[str, ThreadChange] = {}

    def add(self, telegram: Telegram) -> None:
        """Put a telegram into its thread. If it belongs to several, they become one."""
        first, *others = self._threads_of(telegram) or [Thread.for_telegram(telegram)]
        joined = first
        for other in others:
            joined = joined.absorbing(other)
        after = joined.with_telegram(telegram)
        if after is first:
            return

        # If one of the merged threads is known only from a relay, the absorbed telegrams count as
        # news. If all have JMA's event ids, only the arriving telegram does.
        involves_a_relay = not all(thread.jma_ids for thread in (first, *others))
        before = first if involves_a_relay else joined
        change = self.changed.setdefault(first.id, ThreadChange(before))
        change.telegrams.append(telegram)
        if _has_a_relays_copy(joined, telegram):
            change.repeated.append(telegram)
        for other in others:
            del self.current[other.id]
            other_change = self.changed.pop(other.id, ThreadChange(other))
            change.absorbed += [other.id, *other_change.absorbed]
            change.telegrams += other_change.telegrams
            if involves_a_relay:
                change.telegrams += other.standing
            change.repeated += other_change.repeated
            change.transfers += other_change.transfers
        self.current[first.id] = after

    def _threads_of(self, telegram: Telegram) -> list[Thread]:
        """Return the threads that a telegram belongs to. The first one absorbs the others."""
        named = threads_named_by(telegram, self.current.values())
        if telegram.kind not in (Kind.EARTHQUAKE, Kind.TSUNAMI):
            return named
        same_kind = []
        for thread in self.current.values():
            if thread.kind is telegram.kind and thread.drill == telegram.drill:
                same_kind.append(thread)

        if lacks_event_id(telegram):
            guessed = _guess_thread(telegram, same_kind)
            return [guessed] if guessed else named

        relays_only = [thread for thread in same_kind if not thread.jma_ids]
        holder = _thread_with_copy_of(telegram, same_kind)
        # If the event id finds no uncancelled telegram, look for a thread that a relay began.
        if holder is None and not telegram.cancel and not _has_live_telegram(named):
            holder = likely_thread(telegram, relays_only)
        if holder is None or any(holder.id == thread.id for thread in named):
            return named

        if holder.jma_ids:
            holder = self._split_off_copy(holder, telegram)
            # A relay's later report of the same earthquake may have opened a thread of its own.
            if not named and (later := likely_thread(telegram, relays_only)):
                named = [later]
        # Put a thread that has sent messages first, so that it survives and keeps its event id.
        return sorted([*named, holder], key=lambda thread: not thread.told)

    def _split_off_copy(self, thread: Thread, telegram: Telegram) -> Thread:
        """Move a relay's copy out of another event's thread, and return its new thread.

        `telegram` is JMA's original of the copy. Its event id shows that the copy was misfiled.
        """
        copy = thread.copy_of(telegram)
        assert copy is not None
        # The destinations whose first message came from the relay's copy move to its new thread.
        moving = set(thread.copies.first_told.get(copy_key(copy) or "", ()))
        told_of_copy = {}
        told_of_rest = {}
        for name, recipient in thread.told.items():
            if name in moving:
                told_of_copy[name] = recipient
            else:
                told_of_rest[name] = recipient

        copys_thread = replace(
            Thread.for_telegram(copy),
            slots=standing_by_slot([copy]),
            told=told_of_copy,
            copies=Copies(unconfirmed=(copy,)),
        )
        rest = replace(thread.without(copy), told=told_of_rest)
        if copys_thread.id == thread.id:
            # The old thread's id came from the relay's copy, so the rest of it needs a new id.
            new_id = thread_id(replace(telegram, event_ids=thread.jma_ids))
            rest = replace(rest, id=new_id, event_ids=thread.jma_ids)

        change_so_far = self.changed.pop(thread.id, ThreadChange(thread))
        for part in (copys_thread, rest):
            change = change_so_far
            if part.id != thread.id:
                change = ThreadChange(part, transfers=[Transfer(thread.id, tuple(part.told))])
            # Both threads are decided again from all their telegrams. List the old telegrams as
            # repeated, so that they do not count as new reports.
            for standing in part.standing:
                if standing not in change.telegrams:
                    change.repeated.append(standing)
            change.telegrams = list(part.standing)
            self.current[part.id] = part
            self.changed[part.id] = change
        return copys_thread


def _guess_thread(copy: Telegram, threads: Sequence[Thread]) -> Thread | None:
    """Choose the thread for a relay's copy that has no event id."""
    for thread in threads:
        if thread.has_had(copy):
            return thread
    return likely_thread(copy, threads)


def _thread_with_copy_of(telegram: Telegram, threads: Sequence[Thread]) -> Thread | None:
    """Find the thread that holds a relay's copy of JMA's telegram. Prefer an exact copy."""
    for thread in threads:
        if thread.copies.exact_copy_of(telegram):
            return thread
    for thread in threads:
        if thread.copies.inexact_copy_of(telegram):
            return thread
    return None


def _has_live_telegram(threads: Iterable[Thread]) -> bool:
    for thread in threads:
        if any(not telegram.cancel for telegram in thread.standing):
            return True
    return False


def _has_a_relays_copy(thread: Thread, telegram: Telegram) -> bool:
    """Return true if a relay has already brought this telegram to the thread."""
    for copy in (*thread.standing, *thread.copies.unconfirmed):
        if not copy.via or copy.type != telegram.type or copy.cancel != telegram.cancel:
            continue
        if copy.serial is not None and telegram.serial is not None:
            is_same = copy.serial == telegram.serial
        else:
            is_same = copy.pressed_at == telegram.pressed_at
        if is_same:
            return True
    return False
