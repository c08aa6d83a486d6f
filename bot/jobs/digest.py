"""The daily or weekly list of earthquakes and tsunami, which is also a sign of life."""

from collections.abc import Sequence
from datetime import datetime
from functools import partial
from typing import Any

from sqlalchemy import Connection

from bot.areas import Area
from bot.delivery.notes import note
from bot.destinations import Destination
from bot.engine import Rule, Watch
from bot.engine.conditions.base import SHAKING_KINDS
from bot.pipeline import Pipeline
from bot.store import facts, outbox
from bot.store.history import felt_earthquakes, past_tsunami
from bot.telegram import Grade, Intensity, Kind
from bot.telegram.values import JST

_MAX_LISTED = 10


async def send_digests(pipeline: Pipeline, down: Sequence[str], now: float) -> None:
    """Send each that has come due, also while we were away. `down` names dead sources."""
    database, setup = pipeline.database, pipeline.setup
    for name, settings in setup.config.destinations.items():
        if settings.digest is None:
            continue
        start, end = settings.digest.latest_period(now)
        sent_until = await database.read(
            partial(facts.get, name=f"digest {setup.destinations[name].key}")
        )
        if sent_until is not None and sent_until >= end:
            continue
        destination, entries = setup.destinations[name], []
        # The first period began before the digest was configured, so it is not reported.
        if sent_until is not None:
            values = await database.read(partial(_values, pipeline, destination, start, end))
            values |= {"days": settings.digest.every, "down": list(down)}
            entries = note(destination, "digest", str(int(end)), values, now)
        await database.run(
            partial(_enqueue_once, destination, end, entries, pipeline.clock.monotonic())
        )
        pipeline.work_waits.set()


def _values(
    pipeline: Pipeline, destination: Destination, start: float, end: float, connection: Connection
) -> dict[str, Any]:
    rules = [rule for rule in pipeline.setup.config.rules if destination.name in rule.to]
    about_shaking = [rule for rule in rules if rule.kinds & SHAKING_KINDS]
    about_tsunami = [rule for rule in rules if Kind.TSUNAMI in rule.kinds]
    sites = _sites(about_shaking or about_tsunami)
    wording, stored = pipeline.setup.renderer.wording(destination.language), pipeline.telegrams
    by_the_sea = _watch(_sites([*about_shaking, *about_tsunami]))
    waves = list(past_tsunami(connection, stored, by_the_sea, wording, (start, end)))
    waves.sort(key=lambda wave: Grade[wave.grade.upper()], reverse=True)
    found = felt_earthquakes(connection, stored, _watch(sites), wording, start, sites=sites)
    felt = [quake for quake in found if start <= quake.moment.timestamp() < end]
    felt.sort(key=lambda quake: Intensity.parse(quake.intensity), reverse=True)
    return {
        "start": datetime.fromtimestamp(start, JST).isoformat(),
        "end": datetime.fromtimestamp(end, JST).isoformat(),
        "count": len(felt),
        "earthquakes": [quake._asdict() for quake in felt[:_MAX_LISTED]],
        "areas": [wording.area(site) for site in sites],
        "tsunami": [wave._asdict() for wave in waves[:_MAX_LISTED]],
    }


def _sites(rules: Sequence[Rule]) -> list[Area]:
    """An empty list stands for all of Japan."""
    if any(rule.watch.everywhere for rule in rules):
        return []
    return list(dict.fromkeys(area for rule in rules for area in rule.areas))


def _watch(sites: Sequence[Area]) -> Watch:
    return Watch(not sites, tuple(place for site in sites for place in site.places))


def _enqueue_once(
    destination: Destination,
    end: float,
    entries: Sequence[outbox.Entry],
    now: float,
    connection: Connection,
) -> None:
    fact = f"digest {destination.key}"
    if facts.get_locked(connection, fact, 0) < end:
        facts.put(connection, fact, end)
        outbox.enqueue(connection, entries, now)
