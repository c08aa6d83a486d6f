"""What a thread remembers so that a relay's report, which names no event, can find its place."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bot.telegram import Telegram
from bot.telegram.formats.relays import is_provisional

# The types that a relay passes on without an event id.
RELAYED_TYPES = frozenset({"VXSE51", "VXSE52", "VXSE53", "VTSE41"})


@dataclass(frozen=True, slots=True)
class Copies:
    """A relay's copy is in its thread by a guess, until JMA's full telegram confirms it."""

    # The keys of the full telegrams that the thread has had.
    confirmed: frozenset[str] = frozenset()
    unconfirmed: tuple[Telegram, ...] = ()
    # By an unconfirmed copy's key, the destinations that first heard of the thread through it.
    first_told: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def twin_of(self, telegram: Telegram) -> Telegram | None:
        """The relay's copy of the same telegram, if that is still unconfirmed."""
        key = copy_key(telegram) if self.unconfirmed else None
        return next((copy for copy in self.unconfirmed if copy_key(copy) == key), None)

    def wrong_twin_of(self, telegram: Telegram) -> Telegram | None:
        """A copy of the same second and the same regions, whose other figures may be wrong."""
        if not self.unconfirmed:
            return None
        stamp, regions = stamp_in(copy_key(telegram) or ""), regions_of(telegram)
        alike = (copy for copy in self.unconfirmed if stamp_in(copy_key(copy) or "") == stamp)
        return next((copy for copy in alike if regions & regions_of(copy)), None)

    def joined_with(self, other: "Copies") -> "Copies":
        return Copies(
            self.confirmed | other.confirmed,
            self.unconfirmed + other.unconfirmed,
            {**other.first_told, **self.first_told},
        )


def lacks_event_id(telegram: Telegram) -> bool:
    return is_provisional(telegram.event_ids[0])


def copy_key(telegram: Telegram) -> str | None:
    """Equal for a relay's copy and the full telegram. It begins with the earthquake's minute."""
    if telegram.type not in RELAYED_TYPES or telegram.cancel:
        return None
    pressed = f"{telegram.type} {int(telegram.pressed_at.timestamp())}"
    if telegram.type == "VTSE41":
        return f"0 {pressed}"
    # Two earthquakes of one minute may be reported in one second, too.
    if quake := telegram.earthquake:
        where = f"{quake.latitude or 0:.1f} {quake.longitude or 0:.1f}"
    else:
        regions = telegram.observation.regions if telegram.observation else ()
        where = min(((-(r.intensity or 0), r.name) for r in regions), default=(0, ""))[1]
    return f"{minute_of(telegram)} {pressed} {where}"


def minute_of(telegram: Telegram) -> int:
    """When the earthquake was detected, in Unix minutes: the one time that a relay gives."""
    quake = telegram.earthquake
    moment = (quake.arrival_time or quake.origin_time) if quake else telegram.target_at
    return int((moment or telegram.pressed_at).timestamp() // 60)


def minute_in(key: str) -> int:
    return int(key.partition(" ")[0])


def stamp_in(key: str) -> list[str]:
    """Its minute, type and press time."""
    return key.split(" ")[:3]


def regions_of(telegram: Telegram) -> set[str]:
    return {each.code for each in telegram.observation.regions} if telegram.observation else set()
