"""Pairs a relay's copy of a telegram with JMA's full telegram.

A relay passes reports on without their event id, so a copy is put into a thread by a guess. The
thread remembers the copy until the full telegram arrives and shows whether the guess was right.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from bot.telegram import Telegram
from bot.telegram.formats.relays import is_provisional
from bot.telegram.observed import Observed

# A relay passes telegrams of these types on without an event id.
_RELAYED_TYPES = frozenset({"VXSE51", "VXSE52", "VXSE53", "VTSE41"})


@dataclass(frozen=True, slots=True)
class Copies:
    """Holds what one thread remembers in order to pair relays' copies with full telegrams."""

    # The `copy_key` of each full telegram from JMA that the thread has received.
    confirmed: frozenset[str] = frozenset()
    # The relayed telegrams whose thread is still a guess, because JMA's originals have not arrived.
    unconfirmed: tuple[Telegram, ...] = ()
    # Maps each `unconfirmed` telegram's `copy_key` to the destinations that it first alerted.
    first_told: Mapping[str, Sequence[str]] = field(default_factory=dict)

    def exact_copy_of(self, telegram: Telegram) -> Telegram | None:
        """Return the relay's version of this telegram, if the thread has one not yet paired."""
        if not self.unconfirmed:
            return None
        key = copy_key(telegram)
        for copy in self.unconfirmed:
            if copy_key(copy) == key:
                return copy
        return None

    def inexact_copy_of(self, telegram: Telegram) -> Telegram | None:
        """Return an unconfirmed copy of this telegram in which the relay may have made a mistake.

        Such a copy has the same type and times as the telegram, and a region in common with it.
        """
        if not self.unconfirmed:
            return None
        stamp = stamp_in(copy_key(telegram) or "")
        regions = regions_of(telegram)
        for copy in self.unconfirmed:
            if stamp_in(copy_key(copy) or "") == stamp and regions & regions_of(copy):
                return copy
        return None

    def joined_with(self, other: "Copies") -> "Copies":
        return Copies(
            self.confirmed | other.confirmed,
            self.unconfirmed + other.unconfirmed,
            {**other.first_told, **self.first_told},
        )


def lacks_event_id(telegram: Telegram) -> bool:
    """Return whether the telegram has only an id that was made up for a relay's copy."""
    return is_provisional(telegram.event_ids[0])


def copy_key(telegram: Telegram) -> str | None:
    """Return a key that is equal for a relay's copy and the full telegram.

    The key is stored. It joins the earthquake's minute, the type, the time of issue and a location
    with spaces. It is `None` for a cancel, and for types that are never relayed without an id.
    """
    if telegram.type not in _RELAYED_TYPES or telegram.cancel:
        return None
    type_and_time = f"{telegram.type} {int(telegram.pressed_at.timestamp())}"
    if telegram.type == "VTSE41":
        return f"0 {type_and_time}"
    # The location tells apart two earthquakes of one minute that are reported in the same second.
    return f"{minute_of(telegram)} {type_and_time} {_location_of(telegram)}"


def _location_of(telegram: Telegram) -> str:
    """Return the epicentre's position, or else the name of the region that shook most."""
    if quake := telegram.earthquake:
        return f"{quake.latitude or 0:.1f} {quake.longitude or 0:.1f}"
    regions = observed_regions(telegram)
    if not regions:
        return ""
    strongest = min(regions, key=lambda region: (-(region.intensity or 0), region.name))
    return strongest.name


def minute_of(telegram: Telegram) -> int:
    """Return the Unix minute in which the earthquake was detected. A relay gives no finer time."""
    if quake := telegram.earthquake:
        moment = quake.arrival_time or quake.origin_time
    else:
        moment = telegram.target_at
    return int((moment or telegram.pressed_at).timestamp() // 60)


def minute_in(key: str) -> int:
    """Return the earthquake's minute from a `copy_key`."""
    return int(key.partition(" ")[0])


def stamp_in(key: str) -> list[str]:
    """Return the minute, type and time of issue from a `copy_key`, leaving out the location."""
    return key.split(" ")[:3]


def observed_regions(telegram: Telegram) -> Sequence[Observed]:
    if telegram.observation is None:
        return ()
    return telegram.observation.regions


def regions_of(telegram: Telegram) -> set[str]:
    """Return the codes of the regions in which the telegram reports shaking."""
    return {region.code for region in observed_regions(telegram)}
