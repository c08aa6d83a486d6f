"""Put arriving telegrams into threads, and join or part those as event ids become known."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bot.engine.state.slots import arranged
from bot.engine.threads.copies import Copies, copy_key, lacks_event_id
from bot.engine.threads.guess import likely_thread
from bot.engine.threads.thread import Thread, thread_id, threads_joined_by
from bot.telegram import Kind, Telegram


class Transfer(NamedTuple):
    """Destinations whose messages were about another event than their thread's, and now move."""

    from_thread: str
    destinations: tuple[str, ...]


@dataclass
class ThreadChange:
    """What some telegrams have done to one thread."""

    before: Thread
    telegrams: list[Telegram] = field(default_factory=list)
    # Those of `telegrams` that say again what had already come: full copies, mostly.
    repeated: list[Telegram] = field(default_factory=list)
    absorbed: list[str] = field(default_factory=list)
    transfers: list[Transfer] = field(default_factory=list)


class Threads:
    """The threads that some telegrams may touch, and the changes that they have made so far."""

    def __init__(self, threads: Iterable[Thread]) -> None:
        self.current = {thread.id: thread for thread in threads}
        self.changed: dict[str, ThreadChange] = {}

    def add(self, telegram: Telegram) -> None:
        first, *others = self._threads_of(telegram) or [Thread.for_telegram(telegram)]
        joined = first
        for other in others:
            joined = joined.absorbing(other)
        after = joined.with_telegram(telegram)
        if after is first:
            return
        # Of a thread that was only a relay's, the news is what the other thread already had.
        by_relay = not all(thread.jma_ids for thread in (first, *others))
        change = self.changed.setdefault(first.id, ThreadChange(first if by_relay else joined))
        change.telegrams.append(telegram)
        if _repeats(telegram, joined):
            change.repeated.append(telegram)
        for other in others:
            del self.current[other.id]
            theirs = self.changed.pop(other.id, ThreadChange(other))
            change.absorbed += [other.id, *theirs.absorbed]
            change.telegrams += [*theirs.telegrams, *(other.standing if by_relay else ())]
            change.repeated += theirs.repeated
            change.transfers += theirs.transfers
        self.current[first.id] = after

    def _threads_of(self, telegram: Telegram) -> list[Thread]:
        """The first is the one that carries on."""
        named = threads_joined_by(telegram, self.current.values())
        if telegram.kind not in (Kind.EARTHQUAKE, Kind.TSUNAMI):
            return named
        alike = [
            t for t in self.current.values() if (t.kind, t.drill) == (telegram.kind, telegram.drill)
        ]
        if lacks_event_id(telegram):
            found = next((t for t in alike if t.has_had(telegram)), None)
            return [*filter(None, [found or likely_thread(telegram, alike)])] or named
        holder = next((t for t in alike if t.copies.twin_of(telegram)), None)
        holder = holder or next((t for t in alike if t.copies.wrong_twin_of(telegram)), None)
        # A relay's report that is older than the cancel has opened a thread of its own.
        stands = any(not each.cancel for thread in named for each in thread.standing)
        if holder is None and not (stands or telegram.cancel):
            holder = likely_thread(telegram, (t for t in alike if not t.jma_ids))
        if holder is None or any(holder.id == thread.id for thread in named):
            return named
        if holder.jma_ids:
            holder = self._part(holder, telegram)
            # A later report of the same earthquake may have opened a thread of its own.
            nameless = (t for t in alike if not t.jma_ids)
            named = named or [*filter(None, [likely_thread(telegram, nameless)])]
        # Whoever has had a message keeps its event id.
        return sorted([*named, holder], key=lambda thread: not thread.told)

    def _part(self, thread: Thread, full: Telegram) -> Thread:
        """The full telegram shows that its copy is in another event's thread. Give it its own."""
        copy = thread.copies.twin_of(full) or thread.copies.wrong_twin_of(full)
        assert copy is not None
        first_told = set(thread.copies.first_told.get(copy_key(copy) or "", ()))
        alone = replace(
            Thread.for_telegram(copy),
            slots=arranged([copy]),
            told={name: each for name, each in thread.told.items() if name in first_told},
            copies=Copies(unconfirmed=(copy,)),
        )
        rest = replace(
            thread.without(copy), told={n: e for n, e in thread.told.items() if n not in first_told}
        )
        if alone.id == thread.id:
            # The thread is named after this copy, so it is the other event that leaves.
            named_by = replace(full, event_ids=thread.jma_ids)
            rest = replace(rest, id=thread_id(named_by), event_ids=thread.jma_ids)
        pending = self.changed.pop(thread.id, ThreadChange(thread))
        for part in (alone, rest):
            change = pending if part.id == thread.id else ThreadChange(part)
            if part.id != thread.id:
                change.transfers.append(Transfer(thread.id, tuple(part.told)))
            change.repeated += [each for each in part.standing if each not in change.telegrams]
            change.telegrams = [*part.standing]
            self.current[part.id], self.changed[part.id] = part, change
        return alone


def _repeats(telegram: Telegram, thread: Thread) -> bool:
    def is_its_copy(copy: Telegram) -> bool:
        numbered = copy.serial is not None and telegram.serial is not None
        same = (
            copy.serial == telegram.serial if numbered else copy.pressed_at == telegram.pressed_at
        )
        return same and (copy.type, copy.cancel) == (telegram.type, telegram.cancel)

    return any(is_its_copy(t) for t in (*thread.standing, *thread.copies.unconfirmed) if t.via)
