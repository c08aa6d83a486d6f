"""Make digests, which are daily or weekly lists of earthquakes and tsunami.

A digest also shows its readers that yurebot is still running.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import NamedTuple

from sqlalchemy import Connection

from bot.areas import Area, Place
from bot.destinations import Destination
from bot.engine import Action, Rule, State, Thread, Watch, state_of
from bot.engine.alert import DigestAlert, DigestContents, ListedEarthquake, ListedTsunami
from bot.engine.conditions.base import SHAKING_KINDS
from bot.pipeline import Pipeline
from bot.pipeline.history import FeltEarthquake, felt, past_tsunami, tsunami_telegrams
from bot.pipeline.setup import Setup
from bot.queue import outbox
from bot.queue.model import entry_for
from bot.store import key_values, locks, threads
from bot.telegram import Grade, Kind, Telegram
from bot.telegram.scales import INTENSITY_BY_LABEL
from bot.telegram.values import JST

# A digest lists at most this many earthquakes, and this many tsunami.
_MAX_LISTED = 10
_DAY = 86400
# If an earthquake's report arrives too late for its own digest, the next digest lists it, provided
# that the delay is at most this long. JMA's feed holds no reports as old as that.
_LATE_SECONDS = 7 * _DAY


@dataclass(frozen=True)
class _Coverage:
    """The stored record of what a destination's digests have covered so far."""

    # The last digest's period ended at this Unix time.
    until: float
    # The last digest was made at this monotonic time. It is `None` if that digest was skipped.
    made_at: float | None = None
    # Later digests leave out earthquakes from before this Unix time. `None` means `until`.
    earliest: float | None = None
    # This maps the id of each earthquake that has been counted since `earliest` to its Unix time.
    counted: Mapping[str, float] = field(default_factory=dict)


class _DueDigest(NamedTuple):
    """A digest that is ready to be queued, with the record of what it covers."""

    destination: Destination
    coverage: _Coverage
    # The contents are `None` if the period is skipped, so that nothing is sent.
    contents: DigestContents | None


class _DigestBuilder:
    """Collects the earthquakes for one destination's next digest, whose period ends at `end`."""

    def __init__(
        self, setup: Setup, destination: Destination, previous: _Coverage, end: float
    ) -> None:
        self.destination = destination
        self.previous = previous
        self._end = end
        self._wording = setup.renderer.wording(destination.language)

        rules = setup.rules.to[destination.name]
        shaking_rules = [rule for rule in rules if rule.kinds & SHAKING_KINDS]
        tsunami_rules = [rule for rule in rules if Kind.TSUNAMI in rule.kinds]
        self._areas = _areas_of(shaking_rules or tsunami_rules)
        self._one_area_per_city = _one_per_city(self._areas)
        self._shaking_watch = _watch_of(self._areas, Kind.EARTHQUAKE)
        self._tsunami_watch = _watch_of(_areas_of(shaking_rules + tsunami_rules), Kind.TSUNAMI)

        self._earliest = previous.until if previous.earliest is None else previous.earliest
        self._counted = dict(previous.counted)
        self._earthquakes: list[FeltEarthquake] = []

    def add_earthquake(self, thread: Thread, state: State) -> None:
        """Count an earthquake if it was felt in the watched areas and no digest has counted it."""
        if not self._counted.keys().isdisjoint(thread.event_ids):
            return
        quake = felt(state, self._shaking_watch, self._wording, self._one_area_per_city)
        if quake is None:
            return
        occurred_at = quake.moment.timestamp()
        if self._earliest <= occurred_at < self._end:
            for event_id in thread.event_ids:
                self._counted[event_id] = occurred_at
            self._earthquakes.append(quake)

    def contents(
        self, tsunami_threads: Sequence[Sequence[Telegram]], sources_down: Sequence[str]
    ) -> DigestContents:
        """Return the digest's contents. `tsunami_threads` holds the telegrams of each tsunami."""
        start = self.previous.until
        return {
            "start": datetime.fromtimestamp(start, JST).isoformat(),
            "end": datetime.fromtimestamp(self._end, JST).isoformat(),
            "days": max(1, round((self._end - start) / _DAY)),
            "count": len(self._earthquakes),
            "earthquakes": self._strongest_earthquakes(),
            "areas": [self._wording.area(area) for area in self._areas],
            "tsunami": self._worst_tsunami(tsunami_threads),
            "down": list(sources_down),
        }

    def coverage(self, made_at: float) -> _Coverage:
        """Return what the destination's digests will have covered once this one is sent."""
        earliest = max(self._earliest, self._end - _LATE_SECONDS)
        counted = {}
        for event_id, occurred_at in self._counted.items():
            if occurred_at >= earliest:
                counted[event_id] = occurred_at
        return _Coverage(self._end, made_at, earliest, counted)

    def _strongest_earthquakes(self) -> list[ListedEarthquake]:
        strongest_first = sorted(
            self._earthquakes, key=lambda quake: INTENSITY_BY_LABEL[quake.intensity], reverse=True
        )
        listed = []
        for quake in strongest_first[:_MAX_LISTED]:
            listed.append(
                ListedEarthquake(
                    time=quake.time,
                    intensity=quake.intensity,
                    epicentre=quake.epicentre,
                    magnitude=quake.magnitude,
                    place=quake.place,
                )
            )
        return listed

    def _worst_tsunami(self, tsunami_threads: Sequence[Sequence[Telegram]]) -> list[ListedTsunami]:
        period = (self.previous.until, self._end)
        in_period = past_tsunami(tsunami_threads, self._tsunami_watch, self._wording, period)
        worst_first = sorted(
            in_period, key=lambda tsunami: Grade[tsunami.grade.upper()], reverse=True
        )
        listed = []
        for time, grade, coasts in worst_first[:_MAX_LISTED]:
            listed.append(ListedTsunami(time=time, grade=grade, coasts=coasts))
        return listed


def has_digests(setup: Setup) -> bool:
    """Return true if any destination in the rules file asks for a digest."""
    return any(settings.digest for settings in setup.config.destinations.values())


async def send_digests(pipeline: Pipeline, down: Sequence[str], now: float) -> None:
    """Queue every digest that is due. If several periods were missed, one digest covers them all.

    `down` holds the names of the sources that are down, and `now` is the wall time.
    """
    if not has_digests(pipeline.setup):
        return
    made_at = pipeline.clock.monotonic()
    digests = await pipeline.database.read(partial(_due_digests, pipeline, down, now, made_at))
    for digest in digests:
        await pipeline.database.run(partial(_enqueue_once, digest, now, made_at))
        pipeline.work_waits.set()


def _due_digests(
    pipeline: Pipeline, down: Sequence[str], now: float, made_at: float, connection: Connection
) -> list[_DueDigest]:
    """Make the digest of every destination for which a period has ended since its last one."""
    setup = pipeline.setup
    due = []
    builders = []
    for name, settings in setup.config.destinations.items():
        if settings.digest is None:
            continue
        destination = setup.destinations[name]
        _, end = settings.digest.latest_period(now)
        previous = _stored_coverage(connection, destination)
        if previous is not None and previous.until >= end:
            continue
        if previous is None or not settings.enabled:
            # Skip a period that began before the digest was configured, or ended during a pause.
            due.append(_DueDigest(destination, _Coverage(end), None))
        else:
            builders.append(_DigestBuilder(setup, destination, previous, end))
    if not builders:
        return due

    since = min(builder.previous.until for builder in builders)
    _add_earthquakes(connection, pipeline.telegrams, builders, since)
    tsunami_threads = list(tsunami_telegrams(connection, pipeline.telegrams, since))
    for builder in builders:
        contents = builder.contents(tsunami_threads, down)
        due.append(_DueDigest(builder.destination, builder.coverage(made_at), contents))
    return due


def _add_earthquakes(
    connection: Connection,
    telegrams: threads.TelegramCache,
    builders: Sequence[_DigestBuilder],
    since: float,
) -> None:
    """Read each recent earthquake from the database once, and pass it to every digest builder."""
    # An older earthquake is read too if its report arrived after some previous digest was made.
    times_made = [builder.previous.made_at for builder in builders if builder.previous.made_at]
    received_since = min(times_made, default=None)
    recent = threads.recent(
        connection, telegrams, [Kind.EARTHQUAKE], since, received_since=received_since
    )
    for thread in recent:
        state = state_of(thread.kind, thread.standing)
        for builder in builders:
            builder.add_earthquake(thread, state)


def _enqueue_once(digest: _DueDigest, wall: float, now: float, connection: Connection) -> None:
    """Queue a digest and record what it covers, unless another instance has already done so."""
    destination = digest.destination
    locks.lock(connection, ["digests"])
    stored = _stored_coverage(connection, destination)
    if stored is not None and stored.until >= digest.coverage.until:
        return
    key_values.put(connection, _coverage_key(destination), digest.coverage)
    if digest.contents is not None:
        alert = DigestAlert(pressed_at=wall, contents=digest.contents)
        thread = f"digest:{int(digest.coverage.until)}"
        outbox.enqueue(connection, [entry_for(destination, thread, Action.NEW, alert)], now)


def _coverage_key(destination: Destination) -> str:
    return f"digest {destination.key}"


def _stored_coverage(connection: Connection, destination: Destination) -> _Coverage | None:
    stored: _Coverage | None = key_values.get(
        connection, _coverage_key(destination), None, _Coverage
    )
    return stored


def _areas_of(rules: Sequence[Rule]) -> list[Area]:
    """Return the areas that these rules name, without repeats. An empty list means all of Japan."""
    areas: list[Area] = []
    for rule in rules:
        if rule.watch.everywhere:
            return []
        areas += rule.named_areas
    return list(dict.fromkeys(areas))


def _one_per_city(areas: Sequence[Area]) -> list[Area]:
    """Keep only the first named site of each city, since all sites in a city have one intensity."""
    by_key = {}
    # The loop runs backwards, so that a city's first site overwrites its later ones.
    for area in reversed(areas):
        by_key[area.key] = area
    return list(reversed(by_key.values()))


def _watch_of(areas: Sequence[Area], kind: Kind) -> Watch:
    """Return a `Watch` that covers these areas, or all of Japan if `areas` is empty.

    For a tsunami, only an area's places on the shore are used. A wholly inland area is kept whole.
    """
    places: list[Place] = []
    for area in areas:
        places += Watch.of_area(area, kind).places
    return Watch(everywhere=not areas, places=tuple(dict.fromkeys(places)))
