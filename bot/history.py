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


class Felt(NamedTuple):
    time: str
    intensity: str
    epicentre: str | None
    magnitude: float | None

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.time)


def felt_earthquakes(
    connection: Connection,
    stored: threads.Telegrams,
    watch: Watch,
    wording: Wording,
    since: float = 0,
    among: int | None = None,
) -> Iterator[Felt]:
    """Those of intensity 1 or more in the watched areas, last reported first."""
    for thread in threads.recent(connection, stored, [Kind.EARTHQUAKE], since, among):
        state = fold(thread.kind, thread.standing)
        if intensity := state.intensity.over(watch):
            quake = earthquake_data(state, wording)
            time = quake["time"] or state.live[0].pressed_at.isoformat()
            yield Felt(time, intensity.label, quake["epicentre"], quake["magnitude"])
