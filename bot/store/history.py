"""Past earthquakes, for the digest and for /latest."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection

from bot.engine import Watch, fold
from bot.render.data import earthquake_data
from bot.render.wording import Wording
from bot.store import threads
from bot.telegram import Kind


class FeltEarthquake(NamedTuple):
    """One line of a digest or of `/latest`."""

    time: str
    intensity: str
    epicentre: str | None
    magnitude: float | None

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.time)


def felt_earthquakes(
    connection: Connection,
    stored: threads.TelegramCache,
    watch: Watch,
    wording: Wording,
    since: float = 0,
    among: int | None = None,
) -> Iterator[FeltEarthquake]:
    """Those of intensity 1 or more in the watched areas, last reported first."""
    for thread in threads.recent(connection, stored, [Kind.EARTHQUAKE], since, among):
        state = fold(thread.kind, thread.standing)
        if intensity := state.intensity.over(watch):
            quake = earthquake_data(state, wording)
            time = quake["time"] or state.live[0].pressed_at.isoformat()
            yield FeltEarthquake(time, intensity.label, quake["epicentre"], quake["magnitude"])
