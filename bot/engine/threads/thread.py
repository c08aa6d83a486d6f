"""A thread: the standing telegrams of one event and kind, and what each destination was told."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from bot.engine.decide.recipient import Recipient, merged
from bot.engine.state.slots import arranged, rank, slot_of
from bot.engine.threads.copies import Copies, copy_key, lacks_event_id, regions_of, stamp_in
from bot.telegram import Kind, Telegram
from bot.telegram.formats.relays import is_provisional

_ONE_THREAD_PER_SERIAL = (Kind.NANKAI, Kind.NOTICE)


@dataclass(frozen=True, slots=True)
class Thread:
    """One kind of one event: a telegram per slot, and what each destination was told."""

    id: str
    kind: Kind
    drill: bool
    event_ids: tuple[str, ...]
    slots: Mapping[str, Telegram] = field(default_factory=dict)
    told: Mapping[str, Recipient] = field(default_factory=dict)
    copies: Copies = field(default_factory=Copies)

    @classmethod
    def for_telegram(cls, telegram: Telegram) -> "Thread":
        return cls(thread_id(telegram), telegram.kind, telegram.drill, telegram.event_ids)

    @property
    def standing(self) -> tuple[Telegram, ...]:
        return tuple(self.slots[slot] for slot in sorted(self.slots))

    @property
    def jma_ids(self) -> tuple[str, ...]:
        """None, while it rests on a relay's reports alone."""
        return tuple(each for each in self.event_ids if not is_provisional(each))

    def has_had(self, telegram: Telegram) -> bool:
        """Whether it has had this telegram, in full or as a relay's copy without an event id."""
        if (key := copy_key(telegram)) is None:
            return False
        held = (*self.slots.values(), *self.copies.unconfirmed)
        if key in self.copies.confirmed or key in map(copy_key, held):
            return True
        # A copy may be wrong in its figures, and is the same telegram still.
        same_second = stamp_in(key) in map(stamp_in, self.copies.confirmed)
        return same_second and any(regions_of(telegram) & regions_of(each) for each in held)

    def with_telegram(self, telegram: Telegram) -> "Thread":
        """The same object if the telegram changes nothing."""
        if lacks_event_id(telegram):
            if self.has_had(telegram):
                return self
            unconfirmed = (*self.copies.unconfirmed, telegram)
            return replace(self, copies=replace(self.copies, unconfirmed=unconfirmed))._adding()
        twin = self.copies.twin_of(telegram) or self.copies.wrong_twin_of(telegram)
        key = copy_key(telegram)
        thread = (self.without(twin) if twin else self)._with_ids(telegram.event_ids)
        if key is not None and key not in thread.copies.confirmed:
            confirmed = thread.copies.confirmed | {key}
            thread = replace(thread, copies=replace(thread.copies, confirmed=confirmed))
        return thread._adding(telegram)

    def without(self, copy: Telegram) -> "Thread":
        """As if a relay's unconfirmed copy had never come."""
        first_told = {k: v for k, v in self.copies.first_told.items() if k != copy_key(copy)}
        unconfirmed = tuple(each for each in self.copies.unconfirmed if each is not copy)
        copies = replace(self.copies, unconfirmed=unconfirmed, first_told=first_told)
        slots = {slot: each for slot, each in self.slots.items() if each is not copy}
        return replace(self, slots=slots, copies=copies)._adding()

    def absorbing(self, other: "Thread") -> "Thread":
        """Two threads become one when a telegram shows that they are about the same event."""
        told = dict(other.told)
        for name, ours in self.told.items():
            told[name] = merged(ours, told[name]) if name in told else ours
        copies = self.copies.joined_with(other.copies)
        thread = replace(self._with_ids(other.jma_ids), told=told, copies=copies)
        return thread._adding(*other.standing)

    def _with_ids(self, more: Iterable[str]) -> "Thread":
        event_ids = tuple(dict.fromkeys((*self.event_ids, *more)))
        return self if event_ids == self.event_ids else replace(self, event_ids=event_ids)

    def _adding(self, *telegrams: Telegram) -> "Thread":
        held = (*self.slots.values(), *self.copies.unconfirmed, *telegrams)
        slots = arranged({id(each): each for each in held}.values())
        same = slots.keys() == self.slots.keys() and all(slots[s] is self.slots[s] for s in slots)
        return self if same else replace(self, slots=slots)


def family_of(telegram: Telegram) -> str:
    """Threads that a telegram can touch share this. Any tsunami thread may join another."""
    return "tsunami" if telegram.kind is Kind.TSUNAMI else telegram.event_ids[0]


def thread_id(telegram: Telegram, kind: Kind | None = None) -> str:
    parts = [kind or telegram.kind, telegram.event_ids[0]]
    if telegram.kind in _ONE_THREAD_PER_SERIAL:
        parts += [slot_of(telegram), str(telegram.serial or 0)]
    return ":".join(["drill", *parts] if telegram.drill else parts)


def threads_joined_by(telegram: Telegram, threads: Iterable[Thread]) -> list[Thread]:
    """Oldest event first. Only a tsunami telegram can join more than one."""
    alike = [
        thread
        for thread in threads
        if (thread.kind, thread.drill) == (telegram.kind, telegram.drill)
        and not set(thread.event_ids).isdisjoint(telegram.event_ids)
    ]
    if telegram.kind in (Kind.TSUNAMI, Kind.EARTHQUAKE):
        return sorted(alike, key=lambda thread: thread.id)
    own = [thread for thread in alike if thread.id == thread_id(telegram)]
    if own or telegram.kind not in _ONE_THREAD_PER_SERIAL or not telegram.cancel or telegram.serial:
        return own
    # JMA may cancel a numbered notice without its number. That withdraws the one before it.
    slot = slot_of(telegram)
    earlier = [t for t in alike if slot in t.slots and rank(t.slots[slot]) <= rank(telegram)]
    return sorted(earlier, key=lambda thread: int(thread.id.rpartition(":")[2]))[-1:]
