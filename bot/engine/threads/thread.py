"""A thread: the standing telegrams of one event and kind, and what each destination was told."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from bot.engine.actions.recipient import Recipient, merged
from bot.engine.threads.copies import Copies, copy_key, lacks_event_id
from bot.telegram import Kind, Telegram
from bot.telegram.formats.relays import is_provisional

# A relay that is a serial ahead must not hide the long-period classes of the full forecast.
_RELAYED_FORECAST = "VXSE45 relayed"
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
        key = copy_key(telegram)
        held = map(copy_key, (*self.slots.values(), *self.copies.unconfirmed))
        return key is not None and (key in self.copies.confirmed or key in held)

    def with_telegram(self, telegram: Telegram) -> "Thread":
        """The same object if the telegram changes nothing."""
        copies, key = self.copies, copy_key(telegram)
        if lacks_event_id(telegram):
            if self.has_had(telegram):
                return self
            return self._holding(
                telegram, replace(copies, unconfirmed=(*copies.unconfirmed, telegram))
            )
        twin = copies.twin_of(telegram)
        thread = self.without(twin) if twin else self
        if key is not None and key not in copies.confirmed:
            thread = replace(
                thread, copies=replace(thread.copies, confirmed=copies.confirmed | {key})
            )
        thread = thread._with_ids(telegram.event_ids)
        held = [
            t
            for t in thread._held()
            if slot_of(t) in (slot_of(telegram), telegram.type) and not lacks_event_id(t)
        ]
        outranks = all(supersedes(telegram, each) for each in held)
        return thread._holding(telegram, thread.copies) if outranks else thread

    def without(self, copy: Telegram) -> "Thread":
        """As if a relay's unconfirmed copy had never come."""
        first_told = {k: v for k, v in self.copies.first_told.items() if k != copy_key(copy)}
        unconfirmed = tuple(each for each in self.copies.unconfirmed if each is not copy)
        copies = replace(self.copies, unconfirmed=unconfirmed, first_told=first_told)
        return self._arranged([each for each in self._held() if each is not copy], copies)

    def absorbing(self, other: "Thread") -> "Thread":
        """Two threads become one when a telegram shows that they are about the same event."""
        told = dict(other.told)
        for name, ours in self.told.items():
            told[name] = merged(ours, told[name]) if name in told else ours
        thread = replace(self._with_ids(other.jma_ids), told=told)
        return thread._arranged(
            [*self._held(), *other._held()], self.copies.joined_with(other.copies)
        )

    def _with_ids(self, more: Iterable[str]) -> "Thread":
        event_ids = tuple(dict.fromkeys((*self.event_ids, *more)))
        return self if event_ids == self.event_ids else replace(self, event_ids=event_ids)

    def _held(self) -> list[Telegram]:
        return [*self.slots.values(), *self.copies.displaced, *self.copies.unconfirmed]

    def _holding(self, telegram: Telegram, copies: Copies) -> "Thread":
        return self._arranged([*self._held(), telegram], copies)

    def _arranged(self, telegrams: Sequence[Telegram], copies: Copies) -> "Thread":
        slots = _newest_by_slot(telegrams)
        certain = _newest_by_slot(each for each in telegrams if not lacks_event_id(each))
        displaced = tuple(each for slot, each in certain.items() if slots[slot] is not each)
        return replace(self, slots=slots, copies=replace(copies, displaced=displaced))


def rank(telegram: Telegram) -> tuple[datetime, int, bool]:
    return telegram.pressed_at, telegram.serial or 0, telegram.cancel


def supersedes(telegram: Telegram, standing: Telegram) -> bool:
    """Whether it takes the other's slot. A full telegram takes that of a relay's copy of it."""
    full, other_full = telegram.via is None, standing.via is None
    if full != other_full and telegram.serial and standing.serial:
        # A relay may give the report time, which can be a second off the press time.
        return (telegram.serial, telegram.cancel, full) > (
            standing.serial,
            standing.cancel,
            other_full,
        )
    return (*rank(telegram), full) > (*rank(standing), other_full)


def _newest_by_slot(telegrams: Iterable[Telegram]) -> dict[str, Telegram]:
    slots: dict[str, Telegram] = {}
    for telegram in telegrams:
        slot = slot_of(telegram)
        if slot not in slots or supersedes(telegram, slots[slot]):
            slots[slot] = telegram
    full, relayed = slots.get("VXSE45"), slots.get(_RELAYED_FORECAST)
    if full and relayed and supersedes(full, relayed):
        del slots[_RELAYED_FORECAST]
    return slots


def slot_of(telegram: Telegram) -> str:
    if telegram.type == "VXSE45" and telegram.via:
        return _RELAYED_FORECAST
    if telegram.type == "VTSE51":
        return f"VTSE51 {telegram.title}"
    # A cancel does not say which of the two commentaries it withdraws.
    return "VYSE51" if telegram.type == "VYSE52" else telegram.type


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
