"""Past earthquakes and tsunami, for the digest and for /latest."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, select

from bot.areas import Area, Level
from bot.engine import State, Watch, fold
from bot.engine.state import watched_among
from bot.render.data import earthquake_data
from bot.render.wording import Wording
from bot.store import threads
from bot.store.schema import telegrams
from bot.telegram import Grade, Kind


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
        state = fold(thread.kind, thread.standing)
        if intensity := state.intensity.over(watch):
            quake = earthquake_data(state, wording)
            time = quake["time"] or state.live[0].pressed_at.isoformat()
            place = _strongest(state, sites, wording)
            yield FeltEarthquake(
                time, intensity.label, quake["epicentre"], quake["magnitude"], place
            )


def _strongest(state: State, sites: Sequence[Area], wording: Wording) -> str | None:
    if sites:
        return wording.area(
            max(sites, key=lambda s: state.intensity.over(Watch(False, s.places)) or 0)
        )
    regions = state.intensity.regions
    code = next((code for code, value in regions.items() if value == state.intensity.top), None)
    return code and wording.named(Level.REGION, code, state.region_names.get(code, code))


def past_tsunami(
    connection: Connection,
    stored: threads.TelegramCache,
    watch: Watch,
    wording: Wording,
    period: tuple[float, float],
) -> Iterator[PastTsunami]:
    """Each at its worst in the period. Its standing telegrams would show only the lifting."""
    start, end = period
    for thread in threads.recent(connection, stored, [Kind.TSUNAMI], start):
        if fold(thread.kind, thread.standing).cancelled:
            continue
        ids = connection.scalars(select(telegrams.c.id).where(telegrams.c.thread == thread.id))
        issued = stored.load(connection, ids.all(), keep=False).values()
        seen = [
            (max(coast.grade or Grade.NONE, coast.last_grade or Grade.NONE), each.pressed_at, coast)
            for each in sorted(issued, key=lambda each: each.pressed_at)
            if each.tsunami and start <= each.pressed_at.timestamp() < end
            for coast in watched_among(each.tsunami.forecasts, watch)
        ]
        worst = max((grade for grade, _, _ in seen), default=Grade.NONE)
        if worst >= Grade.ADVISORY:
            times, coasts = zip(*((at, c) for grade, at, c in seen if grade is worst), strict=True)
            names = dict.fromkeys(wording.named(Level.COAST, c.code, c.name) for c in coasts)
            yield PastTsunami(times[0].isoformat(), worst.label, list(names))
