"""Stores each region's swarm of earthquakes, and makes the messages that summarise a swarm.

The engine decides which earthquakes go into a summary instead of being sent one by one. The stored
swarms need no lock of their own, since every transaction that stores an earthquake telegram takes
the same lock.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import partial
from typing import Annotated

from pydantic import BeforeValidator
from sqlalchemy import Connection

from bot.areas import Level, japan
from bot.engine import Action, Step
from bot.engine.alert import ListedEarthquake, Mark, SwarmAlert, SwarmContents
from bot.engine.swarms.folding import Swarms
from bot.engine.swarms.swarm import Member, Summary, Swarm
from bot.pipeline.renamer import Renamer
from bot.pipeline.setup import Setup
from bot.queue.model import Entry
from bot.render.wording import Wording
from bot.store import key_values
from bot.support.grouping import grouped
from bot.telegram import Intensity
from bot.telegram.values import JST

# A summary lists at most this many of its latest earthquakes.
_MAX_LISTED = 5


def _without_unknown_fields(member: object) -> object:
    """Drop any fields that a later release has added to the end of a stored `Member`."""
    if isinstance(member, list):
        return member[: len(Member._fields)]
    return member


_StoredMember = Annotated[Member, BeforeValidator(_without_unknown_fields)]
# A region is stored as a list of pairs: a swarm, and the keys of the destinations that share it.
_StoredSwarms = list[tuple[list[_StoredMember], list[str]]]


def fold_swarms(
    connection: Connection, steps: Sequence[Step], setup: Setup, mark: Mark | None
) -> tuple[list[Step], list[Entry]]:
    """Add the steps' earthquakes to their regions' swarms, and save the swarms.

    Return the steps without the actions that a summary replaces, and the summaries to be queued.
    """
    swarms = Swarms(setup.rules, partial(_load, connection, setup.renamer))
    folded_steps = [swarms.fold(step) for step in steps]
    for region, swarms_by_name in swarms.changed_regions():
        _save(connection, setup.renamer, region, swarms_by_name)
    return folded_steps, _summary_entries(swarms, setup, mark)


def _load(connection: Connection, renamer: Renamer, region: str) -> dict[str, Swarm]:
    """Map each destination's name to its stored swarm of earthquakes in one region."""
    swarms_by_name = {}
    for members, keys in key_values.get(connection, f"swarms {region}", (), _StoredSwarms):
        swarm = tuple(members)
        for key in keys:
            swarms_by_name[renamer.name(key)] = swarm
    return swarms_by_name


def _save(
    connection: Connection, renamer: Renamer, region: str, swarms_by_name: Mapping[str, Swarm]
) -> None:
    """Save one region's swarms. A swarm that many destinations share is written only once."""
    keys = [renamer.key(name) for name in swarms_by_name]
    stored = []
    for swarm, sharing_keys in grouped(keys, swarms_by_name.values()):
        stored.append(([_fields_to_store(member) for member in swarm], sharing_keys))
    key_values.put(connection, f"swarms {region}", stored)


def _fields_to_store(member: Member) -> tuple[object, ...]:
    """Return the fields to store: all if the earthquake is in a summary, else its id and time."""
    if member.summary:
        return tuple(member)
    return member.id, member.counted_at


def _summary_entries(swarms: Swarms, setup: Setup, mark: Mark | None) -> list[Entry]:
    """Make an entry for the queue from each changed summary, in each language that is needed."""
    entries = []
    for names, summary, cause in swarms.changed_summaries():
        event_id = f"{summary.region}-{summary.began_at}"
        if setup.destinations[names[0]].editable:
            thread = f"swarm:{event_id}"
        else:
            # A destination that cannot edit gets at most one summary an hour for each thread id.
            # Give all of a region's summaries the same id, so that they share that limit.
            thread = f"swarm:{summary.region}"
        action = Action.NEW if summary.is_new else Action.UPDATE

        names_by_language: dict[str, list[str]] = {}
        for name in names:
            names_by_language.setdefault(setup.destinations[name].language, []).append(name)
        for language, readers in names_by_language.items():
            alert = SwarmAlert(
                event_id=event_id,
                pressed_at=cause.pressed_at,
                mark=mark,
                rules=tuple(cause.rules),
                contents=_contents(summary, setup.renderer.wording(language)),
            )
            entries.append(setup.entry_for_names(readers, thread, action, alert))
    return entries


def _contents(summary: Summary, wording: Wording) -> SwarmContents:
    """Return what a summary's message shows, with names in the wording's language."""
    newest_first = sorted(
        summary.members, key=lambda member: (member.time, member.counted_at), reverse=True
    )
    start = summary.began_at
    relays: set[str] = set()
    for member in newest_first:
        start = min(start, member.time)
        relays.update(member.relays.split())
    strongest = max(
        newest_first, key=lambda member: (member.intensity, member.magnitude or 0), default=None
    )
    return {
        "region": wording.named(Level.REGION, summary.region, summary.region),
        "region_code": summary.region,
        "start": _in_japan_time(start),
        "count": len(newest_first),
        "strongest": _listed(strongest, wording) if strongest else None,
        "earthquakes": [_listed(member, wording) for member in newest_first[:_MAX_LISTED]],
        "relays": sorted(relays),
    }


def _listed(member: Member, wording: Wording) -> ListedEarthquake:
    place = japan().by_key.get(member.place or "")
    return {
        "time": _in_japan_time(member.time),
        "intensity": Intensity(member.intensity).label,
        "epicentre": wording.epicentre_named(member.epicentre_code, member.epicentre),
        "magnitude": member.magnitude,
        "place": wording.place(place) if place else None,
    }


def _in_japan_time(unix_seconds: int) -> str:
    return datetime.fromtimestamp(unix_seconds, JST).isoformat()
