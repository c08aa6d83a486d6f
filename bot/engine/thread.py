"""A thread: the standing telegrams of one event and kind, and what each destination was told."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from bot.engine.recipient import Recipient, merged
from bot.telegram import Kind, Telegram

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

    @classmethod
    def for_telegram(cls, telegram: Telegram) -> "Thread":
        return cls(thread_id(telegram), telegram.kind, telegram.drill, telegram.event_ids)

    @property
    def standing(self) -> tuple[Telegram, ...]:
        return tuple(self.slots[slot] for slot in sorted(self.slots))

    def with_telegram(self, telegram: Telegram) -> "Thread":
        """The same object if the telegram changes nothing."""
        slot = slot_of(telegram)
        event_ids = tuple(dict.fromkeys((*self.event_ids, *telegram.event_ids)))
        if slot not in self.slots or rank(telegram) > rank(self.slots[slot]):
            return replace(self, event_ids=event_ids, slots={**self.slots, slot: telegram})
        return self if event_ids == self.event_ids else replace(self, event_ids=event_ids)

    def absorbing(self, other: "Thread") -> "Thread":
        """Two tsunami threads become one when a telegram names an event of each."""
        told = dict(other.told)
        for name, ours in self.told.items():
            told[name] = merged(ours, told[name]) if name in told else ours
        event_ids = tuple(dict.fromkeys((*self.event_ids, *other.event_ids)))
        thread = replace(self, event_ids=event_ids, told=told)
        for telegram in other.standing:
            thread = thread.with_telegram(telegram)
        return thread


def rank(telegram: Telegram) -> tuple[datetime, int, bool]:
    return telegram.pressed_at, telegram.serial or 0, telegram.cancel


def slot_of(telegram: Telegram) -> str:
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
    if telegram.kind is Kind.TSUNAMI:
        return sorted(alike, key=lambda thread: thread.id)
    own = [thread for thread in alike if thread.id == thread_id(telegram)]
    if own or telegram.kind not in _ONE_THREAD_PER_SERIAL or not telegram.cancel or telegram.serial:
        return own
    # JMA may cancel a numbered notice without its number. That withdraws the one before it.
    slot = slot_of(telegram)
    earlier = [t for t in alike if slot in t.slots and rank(t.slots[slot]) <= rank(telegram)]
    return sorted(earlier, key=lambda thread: int(thread.id.rpartition(":")[2]))[-1:]
