"""Stores the operator's latest drill. `yurebot drill` saves it, and the service plays it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from sqlalchemy import Connection, delete

from bot.store import key_values
from bot.store.schema import threads

_FACT = "drill"
_KINDS = ("eew", "earthquake", "tsunami")


class Progress(StrEnum):
    """The stage that a drill has reached."""

    ASKED = "asked"
    PLAYING = "playing"
    DONE = "done"
    # A real alert ended the drill, or the service gave it up because it was asked for too long ago.
    INTERRUPTED = "interrupted"
    # The command took the drill back, because no running service began to play it.
    WITHDRAWN = "withdrawn"


@dataclass(frozen=True)
class Drill:
    """Holds the drill that the operator asked for, and its progress. It is stored as JSON."""

    event_id: str
    destinations: Sequence[str]
    # The key of the area that the made-up earthquake shakes, and the label of its intensity.
    area: str
    intensity: str
    # The label of the made-up tsunami's grade, or `None` for a drill without a tsunami.
    tsunami: str | None
    # True if the drill's messages mention people as real alerts would.
    mention: bool
    # True if the pauses between the drill's telegrams are shortened.
    fast: bool
    # The Unix time at which the drill was asked for, and the same moment in monotonic time.
    began_at: float
    asked_at: float
    progress: str = Progress.ASKED
    # The number of the drill's telegrams that have been played so far.
    played: int = 0

    @property
    def is_on(self) -> bool:
        return self.progress in (Progress.ASKED, Progress.PLAYING)

    @property
    def threads(self) -> list[str]:
        """The ids of the rows that the drill may add to `threads`, one per kind of telegram."""
        return [f"drill:{kind}:{self.event_id}" for kind in _KINDS]


def latest(connection: Connection, locked: bool = False) -> Drill | None:
    """Return the latest drill. With `locked`, also lock it until the transaction ends."""
    get = key_values.get_locked if locked else key_values.get
    drill: Drill | None = get(connection, _FACT, None, Drill)
    return drill


def save(connection: Connection, drill: Drill) -> None:
    key_values.put(connection, _FACT, drill)


def was_interrupted(connection: Connection) -> bool:
    drill = latest(connection, locked=True)
    return drill is not None and drill.progress == Progress.INTERRUPTED


def interrupt(connection: Connection) -> Drill | None:
    """End a requested or running drill, delete its threads and return it. Else return `None`."""
    # Check without a lock first, because there is hardly ever a drill to end.
    drill = latest(connection)
    if drill is None or not drill.is_on:
        return None
    drill = latest(connection, locked=True) or drill
    save(connection, replace(drill, progress=Progress.INTERRUPTED))
    connection.execute(delete(threads).where(threads.c.id.in_(drill.threads)))
    return drill
