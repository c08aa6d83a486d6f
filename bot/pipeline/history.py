"""Past earthquakes and tsunami, for the digest and for /latest."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from sqlalchemy import Connection, select

from bot.areas import Area, Level
from bot.engine import State, Watch, state_of
from bot.engine.state import watched_among
from bot.render.payload.thread import earthquake_data
from bot.render.wording import Wording
from bot.store import threads
from bot.store.schema import telegrams
from bot.telegram import Grade, Kind, Telegram


class FeltEarthquake(NamedTuple):
    """One line of a digest or of `/latest`."""

    time: str
    intensity: str
    epicentre: str | None
    magnitude: float | None
    # The site that had that intensity; for all of Japan, the region.
    place: str | None = None

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.time)


class PastTsunami(NamedTuple):
    """The highest grade of one tsunami, the coasts that had it, and when it was first reported."""

    time: str
    grade: str
    coasts: list[str]


def felt_earthquakes(
    connection: Connection,
    stored: threads.TelegramCache,
    watch: Watch,
    wording: Wording,
    since: float = 0,
    among: int | None = None,
    sites: Sequence[Area] = (),
) -> Iterator[FeltEarthquake]:
    """Those of intensity 1 or more in the watched areas, last reported first."""
    for thread in threads.recent(connection, stored, [Kind.EARTHQUAKE], since, among):
        if quake := felt(state_of(thread.kind, thread.standing), watch, wording, sites):
            yield quake


def felt(
    state: State, watch: Watch, wording: Wording, sites: Sequence[Area]
) -> FeltEarthquake | None:
    if not (intensity := state.intensity.over(watch)):
        return None
    time, epicentre, magnitude = _source(state, wording)
    place = _strongest(state, sites, wording)
    return FeltEarthquake(time, intensity.label, epicentre, magnitude, place)


# Two hundred digests ask about one earthquake in turn.
@lru_cache(maxsize=8)
def _source(state: State, wording: Wording) -> tuple[str, str | None, float | None]:
    quake = earthquake_data(state, wording)
    time = quake["time"] or state.live[0].pressed_at.isoformat()
    return time, quake["epicentre"], quake["magnitude"]


def _strongest(state: State, sites: Sequence[Area], wording: Wording) -> str | None:
    if sites:
        return wording.area(
            max(sites, key=lambda s: state.intensity.over(Watch(False, s.places)) or 0)
        )
    regions = state.intensity.regions
    code = next((code for code, value in regions.items() if value == state.intensity.top), None)
    return code and wording.named(Level.REGION, code, state.region_names.get(code, code))


def tsunami_telegrams(
    connection: Connection, stored: threads.TelegramCache, since: float
) -> Iterator[list[Telegram]]:
    """All of each tsunami, oldest first. Its standing telegrams would show only the lifting."""
    for thread in threads.recent(connection, stored, [Kind.TSUNAMI], since):
        if not state_of(thread.kind, thread.standing).cancelled:
            ids = connection.scalars(select(telegrams.c.id).where(telegrams.c.thread == thread.id))
            issued = stored.load(connection, ids.all(), keep=False).values()
            yield sorted(issued, key=lambda each: each.ranked_at)


def past_tsunami(
    threads: Iterable[Sequence[Telegram]],
    watch: Watch,
    wording: Wording,
    period: tuple[float, float],
) -> Iterator[PastTsunami]:
    """Each at its worst in the period."""
    start, end = period
    for issued in threads:
        seen = [
            (max(coast.grade or Grade.NONE, coast.last_grade or Grade.NONE), each.pressed_at, coast)
            for each in issued
            if each.tsunami and start <= each.ranked_at.timestamp() < end
            for coast in watched_among(each.tsunami.forecasts, watch)
        ]
        worst = max((grade for grade, _, _ in seen), default=Grade.NONE)
        if worst >= Grade.ADVISORY:
            times, coasts = zip(*((at, c) for grade, at, c in seen if grade is worst), strict=True)
            names = dict.fromkeys(wording.named(Level.COAST, c.code, c.name) for c in coasts)
            yield PastTsunami(times[0].isoformat(), worst.label, list(names))
