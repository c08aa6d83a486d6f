"""A thread has one event's telegrams of one kind, and a record of what each destination got."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from bot.engine.decide.recipient import Recipient, merge_recipients
from bot.engine.state.slots import rank, slot_of, standing_by_slot
from bot.engine.threads.copies import Copies, copy_key, lacks_event_id, regions_of, stamp_in
from bot.telegram import Kind, Telegram
from bot.telegram.formats.relays import is_provisional

# Each numbered telegram of these kinds is news of its own, and does not replace the one before.
_ONE_THREAD_PER_SERIAL = (Kind.NANKAI, Kind.NOTICE)


@dataclass(frozen=True, slots=True)
class Thread:
    """One kind of telegram about one event, such as the early warnings of one earthquake."""

    id: str
    kind: Kind
    drill: bool
    event_ids: tuple[str, ...]
    # JMA's newest telegram of each type, keyed by `slot_of`, and any relayed ones that add news.
    slots: Mapping[str, Telegram] = field(default_factory=dict)
    # Maps each destination's name to the record of what it has been sent about this thread.
    told: Mapping[str, Recipient] = field(default_factory=dict)
    # The bookkeeping that pairs relayed telegrams with JMA's originals when those arrive.
    copies: Copies = field(default_factory=Copies)

    @classmethod
    def for_telegram(cls, telegram: Telegram) -> "Thread":
        """Return an empty thread with the id, kind and event ids that this telegram gives it."""
        return cls(thread_id(telegram), telegram.kind, telegram.drill, telegram.event_ids)

    @property
    def standing(self) -> tuple[Telegram, ...]:
        """The telegrams that no newer telegram has replaced."""
        return tuple(self.slots[slot] for slot in sorted(self.slots))

    @property
    def jma_ids(self) -> tuple[str, ...]:
        """The event ids that JMA gave. There are none while only a relay has reported the event."""
        return tuple(event_id for event_id in self.event_ids if not is_provisional(event_id))

    def has_had(self, telegram: Telegram) -> bool:
        """Return true if the thread has had this telegram, from JMA or as a relay's copy."""
        key = copy_key(telegram)
        if key is None:
            return False
        held = (*self.slots.values(), *self.copies.unconfirmed)
        if key in self.copies.confirmed or key in map(copy_key, held):
            return True
        # A copy with wrong figures is still the same telegram, if its time and a region agree.
        if stamp_in(key) not in map(stamp_in, self.copies.confirmed):
            return False
        return any(regions_of(telegram) & regions_of(other) for other in held)

    def with_telegram(self, telegram: Telegram) -> "Thread":
        """Return the thread with the telegram added, or the same object if nothing changes."""
        if lacks_event_id(telegram):
            if self.has_had(telegram):
                return self
            copies = replace(self.copies, unconfirmed=(*self.copies.unconfirmed, telegram))
            return replace(self, copies=copies)._arranged_with()

        # JMA's own telegram takes the place of a relay's copy of it.
        thread = self
        if copy := self.copy_of(telegram):
            thread = self.without(copy)
        thread = thread._with_ids(telegram.event_ids)
        key = copy_key(telegram)
        if key is not None and key not in thread.copies.confirmed:
            copies = replace(thread.copies, confirmed=thread.copies.confirmed | {key})
            thread = replace(thread, copies=copies)
        return thread._arranged_with(telegram)

    def copy_of(self, telegram: Telegram) -> Telegram | None:
        """Return the relay's unpaired version of JMA's telegram, even if its figures are wrong."""
        return self.copies.exact_copy_of(telegram) or self.copies.inexact_copy_of(telegram)

    def without(self, copy: Telegram) -> "Thread":
        """Return the thread as it would be if a relay's unconfirmed copy had never come."""
        first_told = dict(self.copies.first_told)
        first_told.pop(copy_key(copy) or "", None)
        unconfirmed = tuple(other for other in self.copies.unconfirmed if other is not copy)
        copies = replace(self.copies, unconfirmed=unconfirmed, first_told=first_told)
        slots = {slot: telegram for slot, telegram in self.slots.items() if telegram is not copy}
        return replace(self, slots=slots, copies=copies)._arranged_with()

    def absorbing(self, other: "Thread") -> "Thread":
        """Return this thread joined with another that has turned out to be about the same event."""
        told = dict(other.told)
        for name, recipient in self.told.items():
            if name in other.told:
                told[name] = merge_recipients(recipient, other.told[name])
            else:
                told[name] = recipient
        copies = self.copies.joined_with(other.copies)
        thread = replace(self._with_ids(other.jma_ids), told=told, copies=copies)
        return thread._arranged_with(*other.standing)

    def _with_ids(self, more_ids: Iterable[str]) -> "Thread":
        event_ids = tuple(dict.fromkeys((*self.event_ids, *more_ids)))
        if event_ids == self.event_ids:
            return self
        return replace(self, event_ids=event_ids)

    def _arranged_with(self, *telegrams: Telegram) -> "Thread":
        """Return the thread with these telegrams added, and any outdated telegrams dropped.

        Return the same object if its current telegrams (`slots`) do not change.
        """
        candidates = {}
        for telegram in (*self.slots.values(), *self.copies.unconfirmed, *telegrams):
            # An unconfirmed copy may also be in a slot, and must be counted once.
            candidates[id(telegram)] = telegram
        slots = standing_by_slot(candidates.values())
        if slots.keys() == self.slots.keys() and all(
            slots[slot] is self.slots[slot] for slot in slots
        ):
            return self
        return replace(self, slots=slots)


def family_of(telegram: Telegram) -> str:
    """Return the database key for looking up the threads that this telegram may affect.

    All tsunami threads share one key, because a later telegram may merge any two of them.
    """
    if telegram.kind is Kind.TSUNAMI:
        return "tsunami"
    return telegram.event_ids[0]


def thread_id(telegram: Telegram, kind: Kind | None = None) -> str:
    """Return the id of the telegram's thread, or of the same event's thread of kind `kind`."""
    parts = [kind or telegram.kind, telegram.event_ids[0]]
    if telegram.kind in _ONE_THREAD_PER_SERIAL:
        parts += [slot_of(telegram), str(telegram.serial or 0)]
    if telegram.drill:
        parts.insert(0, "drill")
    return ":".join(parts)


def threads_named_by(telegram: Telegram, threads: Iterable[Thread]) -> list[Thread]:
    """Return the threads that the telegram's event ids refer to, oldest event first.

    A tsunami telegram may name several events, and then belongs to several threads.
    """
    same_event = []
    for thread in threads:
        is_same_kind = thread.kind is telegram.kind and thread.drill == telegram.drill
        if is_same_kind and not set(thread.event_ids).isdisjoint(telegram.event_ids):
            same_event.append(thread)
    if telegram.kind in (Kind.TSUNAMI, Kind.EARTHQUAKE):
        return sorted(same_event, key=lambda thread: thread.id)

    own = [thread for thread in same_event if thread.id == thread_id(telegram)]
    is_unnumbered_cancel = telegram.cancel and not telegram.serial
    if not own and is_unnumbered_cancel and telegram.kind in _ONE_THREAD_PER_SERIAL:
        return _latest_thread_before(telegram, same_event)
    return own


def _latest_thread_before(cancel: Telegram, threads: Iterable[Thread]) -> list[Thread]:
    """Find the notice that a cancel without a serial withdraws: the last one issued before it."""
    slot = slot_of(cancel)
    earlier = []
    for thread in threads:
        if slot in thread.slots and rank(thread.slots[slot]) <= rank(cancel):
            earlier.append(thread)
    # Sort by serial number, which is the last part of a notice's thread id.
    earlier.sort(key=lambda thread: int(thread.id.rpartition(":")[2]))
    return earlier[-1:]
