"""The daily or weekly list of earthquakes and tsunami, which is also a sign of life."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from operator import attrgetter

from sqlalchemy import Connection

from bot.areas import Area, Place, japan
from bot.destinations import Destination
from bot.engine import Action, Rule, State, Thread, Watch, state_of
from bot.engine.alert import DigestAlert, DigestContents, ListedEarthquake, ListedTsunami
from bot.engine.conditions.base import SHAKING_KINDS
from bot.pipeline import Pipeline
from bot.pipeline.history import FeltEarthquake, felt, past_tsunami, tsunami_telegrams
from bot.pipeline.setup import Setup
from bot.queue import outbox
from bot.queue.model import Entry, entry_for
from bot.store import key_values, locks, threads
from bot.telegram import Grade, Kind, Telegram
from bot.telegram.scales import INTENSITY_BY_LABEL
from bot.telegram.values import JST

_MAX_LISTED = 10
_DAY = 86400
# An earthquake that is reported late goes into the next digest. JMA's feed reaches less far back.
_LATE_SECONDS = 7 * _DAY


@dataclass(frozen=True)
class _Sent:
    """What a destination's digests have covered. It is stored."""

    # The end of the last period, and the monotonic time at which its digest was made.
    until: float
    made_at: float | None = None
    # Earthquakes from before this are left out. Of the later ones, these have been counted.
    earliest: float | None = None
    counted: Mapping[str, float] = field(default_factory=dict)


class _Digest:
    """One destination's next digest, in the making."""

    def __init__(self, setup: Setup, destination: Destination, sent: _Sent, end: float) -> None:
        self.destination, self.sent, self._end = destination, sent, end
        self._wording = setup.renderer.wording(destination.language)
        rules = setup.rules.to[destination.name]
        about_shaking = [rule for rule in rules if rule.kinds & SHAKING_KINDS]
        about_tsunami = [rule for rule in rules if Kind.TSUNAMI in rule.kinds]
        self._sites = _sites(about_shaking or about_tsunami)
        self._watch = _watch(self._sites)
        # Sites in one city shake alike, so the first speaks for them.
        self._one_per_city = list({site.key: site for site in reversed(self._sites)}.values())[::-1]
        self._by_the_sea = _watch(
            _sites([*about_shaking, *about_tsunami]), japan().coastal_places_or_all
        )
        self._earliest = sent.until if sent.earliest is None else sent.earliest
        self._counted, self._felt = dict(sent.counted), list[FeltEarthquake]()

    def count(self, thread: Thread, state: State) -> None:
        if not self._counted.keys().isdisjoint(thread.event_ids):
            return
        quake = felt(state, self._watch, self._wording, self._one_per_city)
        if quake and self._earliest <= (at := quake.moment.timestamp()) < self._end:
            self._counted |= dict.fromkeys(thread.event_ids, at)
            self._felt.append(quake)

    def values(self, tsunami: Sequence[Sequence[Telegram]]) -> DigestContents:
        start, end = self.sent.until, self._end
        waves = list(past_tsunami(tsunami, self._by_the_sea, self._wording, (start, end)))
        waves.sort(key=lambda wave: Grade[wave.grade.upper()], reverse=True)
        quakes = sorted(self._felt, key=lambda q: INTENSITY_BY_LABEL[q.intensity], reverse=True)
        return {
            "start": datetime.fromtimestamp(start, JST).isoformat(),
            "end": datetime.fromtimestamp(end, JST).isoformat(),
            "days": max(1, round((end - start) / _DAY)),
            "count": len(quakes),
            "earthquakes": [ListedEarthquake(**quake._asdict()) for quake in quakes[:_MAX_LISTED]],  # type: ignore[typeddict-item]
            "areas": [self._wording.area(site) for site in self._sites],
            "tsunami": [ListedTsunami(**wave._asdict()) for wave in waves[:_MAX_LISTED]],  # type: ignore[typeddict-item]
            "down": [],
        }

    def once_sent(self, made_at: float) -> _Sent:
        earliest = max(self._earliest, self._end - _LATE_SECONDS)
        counted = {event: at for event, at in self._counted.items() if at >= earliest}
        return _Sent(self._end, made_at, earliest, counted)


async def send_digests(pipeline: Pipeline, down: Sequence[str], now: float) -> None:
    """Send each that has come due. One covers all the time that we were away.

    `down` names dead sources.
    """
    database, made_at = pipeline.database, pipeline.clock.monotonic()
    if not any(each.digest for each in pipeline.setup.config.destinations.values()):
        return
    for destination, sent, values in await database.read(partial(_due, pipeline, now, made_at)):
        entries = []
        if values:
            values["down"] = list(down)
            alert = DigestAlert(pressed_at=now, contents=values)
            entries.append(entry_for(destination, f"digest:{int(sent.until)}", Action.NEW, alert))
        await database.run(partial(_enqueue_once, destination, sent, entries, made_at))
        pipeline.work_waits.set()


def _due(
    pipeline: Pipeline, now: float, made_at: float, connection: Connection
) -> list[tuple[Destination, _Sent, DigestContents | None]]:
    """Each earthquake is read once, however many digests there are."""
    setup, digests = pipeline.setup, []
    due: list[tuple[Destination, _Sent, DigestContents | None]] = []
    for name, settings in setup.config.destinations.items():
        if settings.digest is not None:
            destination, (_, end) = setup.destinations[name], settings.digest.latest_period(now)
            sent = _sent(connection, destination)
            if sent is None or (sent.until < end and not settings.enabled):
                # That period began before the digest was configured, or ended in a pause.
                due.append((destination, _Sent(end), None))
            elif sent.until < end:
                digests.append(_Digest(setup, destination, sent, end))
    if not digests:
        return due
    since, stored = min(digest.sent.until for digest in digests), pipeline.telegrams
    late = min(filter(None, (digest.sent.made_at for digest in digests)), default=None)
    for thread in threads.recent(connection, stored, [Kind.EARTHQUAKE], since, received_since=late):
        state = state_of(thread.kind, thread.standing)
        for digest in digests:
            digest.count(thread, state)
    tsunami = list(tsunami_telegrams(connection, stored, since))
    return due + [(d.destination, d.once_sent(made_at), d.values(tsunami)) for d in digests]


def _sent(connection: Connection, destination: Destination) -> _Sent | None:
    sent: _Sent | None = key_values.get(connection, f"digest {destination.key}", None, _Sent)
    return sent


def _sites(rules: Sequence[Rule]) -> list[Area]:
    """An empty list stands for all of Japan."""
    if any(rule.watch.everywhere for rule in rules):
        return []
    return list(dict.fromkeys(area for rule in rules for area in rule.named_areas))


def _watch(
    sites: Sequence[Area], places_of: Callable[[Area], Sequence[Place]] = attrgetter("places")
) -> Watch:
    return Watch(not sites, tuple(dict.fromkeys(p for site in sites for p in places_of(site))))


def _enqueue_once(
    destination: Destination,
    sent: _Sent,
    entries: Sequence[Entry],
    now: float,
    connection: Connection,
) -> None:
    locks.lock(connection, ["digests"])
    if (before := _sent(connection, destination)) is None or before.until < sent.until:
        key_values.put(connection, f"digest {destination.key}", sent)
        outbox.enqueue(connection, entries, now)
