"""Lists past earthquakes and tsunami, for the digest and for the `/latest` command."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

from sqlalchemy import Connection, select

from bot.areas import Area, Level
from bot.engine import State, Watch, state_of
from bot.engine.state import watched_among
from bot.render.payload.shaking import region_name
from bot.render.payload.thread import earthquake_data
from bot.render.wording import Wording
from bot.store import threads
from bot.store.schema import telegrams
from bot.telegram import Grade, Kind, Telegram


class FeltEarthquake(NamedTuple):
    """An earthquake that was felt in the watched areas, as a digest or `/latest` lists it."""

    time: str
    intensity: str
    epicentre: str | None
    magnitude: float | None
    # The name of the operator's site that shook most, or of the region that did if there are no
    # sites.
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
    """Yield the earthquakes of intensity 1 or more in the watched areas, last reported first.

    If `among` is given, only that many of the latest stored earthquakes are searched.
    """
    for thread in threads.recent(connection, stored, [Kind.EARTHQUAKE], since, among):
        earthquake = felt(state_of(thread.kind, thread.standing), watch, wording, sites)
        if earthquake:
            yield earthquake


def felt(
    state: State, watch: Watch, wording: Wording, sites: Sequence[Area]
) -> FeltEarthquake | None:
    """Describe an earthquake for a list, or return `None` if no watched area felt it."""
    intensity = state.intensity.over(watch)
    if not intensity:
        return None
    time, epicentre, magnitude = _time_epicentre_and_magnitude(state, wording)
    place = _strongest_place(state, sites, wording)
    return FeltEarthquake(time, intensity.label, epicentre, magnitude, place)


# The result is cached because hundreds of digests may ask about the same earthquake in turn.
@lru_cache(maxsize=8)
def _time_epicentre_and_magnitude(
    state: State, wording: Wording
) -> tuple[str, str | None, float | None]:
    earthquake = earthquake_data(state, wording)
    time = earthquake["time"] or state.live[0].pressed_at.isoformat()
    return time, earthquake["epicentre"], earthquake["magnitude"]


def _strongest_place(state: State, sites: Sequence[Area], wording: Wording) -> str | None:
    """Return the name of the site that shook most, or of the region if there are no sites."""

    def intensity_at(site: Area) -> int:
        return state.intensity.over(Watch(False, site.places)) or 0

    if sites:
        return wording.area(max(sites, key=intensity_at))
    for code, intensity in state.intensity.regions.items():
        if intensity == state.intensity.top:
            return region_name(code, state, wording)
    return None


def tsunami_telegrams(
    connection: Connection, stored: threads.TelegramCache, since: float
) -> Iterator[list[Telegram]]:
    """Yield a list of telegrams, oldest first, for each recent tsunami that was not cancelled.

    Superseded telegrams are included, because the latest may say only that the warning was lifted.
    """
    for thread in threads.recent(connection, stored, [Kind.TSUNAMI], since):
        if state_of(thread.kind, thread.standing).cancelled:
            continue
        ids = connection.scalars(select(telegrams.c.id).where(telegrams.c.thread == thread.id))
        issued = stored.load(connection, ids.all(), keep=False).values()
        yield sorted(issued, key=lambda telegram: telegram.ranked_at)


def past_tsunami(
    threads: Iterable[Sequence[Telegram]],
    watch: Watch,
    wording: Wording,
    period: tuple[float, float],
) -> Iterator[PastTsunami]:
    """Yield each tsunami that reached an advisory or more on a watched coast during the period.

    Each item of `threads` holds the telegrams of one tsunami, oldest first.
    """
    for issued in threads:
        reports_by_grade = _coast_reports_by_grade(issued, watch, period)
        highest = max(reports_by_grade, default=Grade.NONE)
        if highest < Grade.ADVISORY:
            continue
        reports = reports_by_grade[highest]
        names = [wording.named(Level.COAST, report.code, report.name) for report in reports]
        distinct_names = list(dict.fromkeys(names))
        yield PastTsunami(reports[0].pressed_at.isoformat(), highest.label, distinct_names)


class _CoastReport(NamedTuple):
    """A coast that a tsunami telegram lists, and the time at which that telegram was issued."""

    code: str
    name: str
    pressed_at: datetime


def _coast_reports_by_grade(
    issued: Sequence[Telegram], watch: Watch, period: tuple[float, float]
) -> dict[Grade, list[_CoastReport]]:
    """Group the period's reports about watched coasts by tsunami grade.

    A report gives a coast's new grade and its previous one, and is filed under the higher.
    """
    start, end = period
    reports: dict[Grade, list[_CoastReport]] = {}
    for telegram in issued:
        if not (telegram.tsunami and start <= telegram.ranked_at.timestamp() < end):
            continue
        for coast in watched_among(telegram.tsunami.forecasts, watch):
            grade = max(coast.grade or Grade.NONE, coast.last_grade or Grade.NONE)
            report = _CoastReport(coast.code, coast.name, telegram.pressed_at)
            reports.setdefault(grade, []).append(report)
    return reports
