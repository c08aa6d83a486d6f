"""The operator's latest drill. The command stores it, and the running service plays it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from sqlalchemy import Connection, delete

from bot.store import key_values
from bot.store.schema import threads

_FACT = "drill"
_KINDS = ("eew", "earthquake", "tsunami")


class Progress(StrEnum):
    ASKED = "asked"
    PLAYING = "playing"
    DONE = "done"
    # By a real alert; or by the command, because no service answered.
    INTERRUPTED = "interrupted"
    WITHDRAWN = "withdrawn"


@dataclass(frozen=True)
class Drill:
    """What was asked for, and how far it has come."""

    event_id: str
    destinations: Sequence[str]
    # An area's key, an intensity's label, and a grade's.
    area: str
    intensity: str
    tsunami: str | None
    mention: bool
    fast: bool
    # The wall time and the monotonic time at which it was asked for.
    began_at: float
    asked_at: float
    progress: str = Progress.ASKED
    played: int = 0

    @property
    def is_on(self) -> bool:
        return self.progress in (Progress.ASKED, Progress.PLAYING)

    @property
    def threads(self) -> list[str]:
        return [f"drill:{kind}:{self.event_id}" for kind in _KINDS]


def latest(connection: Connection, locked: bool = False) -> Drill | None:
    drill: Drill | None = (key_values.get_locked if locked else key_values.get)(
        connection, _FACT, None, Drill
    )
    return drill


def save(connection: Connection, drill: Drill) -> None:
    key_values.put(connection, _FACT, drill)


def was_interrupted(connection: Connection) -> bool:
    drill = latest(connection, locked=True)
    return drill is not None and drill.progress == Progress.INTERRUPTED


def interrupt(connection: Connection) -> Drill | None:
    """End the drill and delete its threads, if one is on. Return the drill that was ended."""
    # The first look takes no lock, because there hardly ever is a drill.
    drill = latest(connection)
    if drill is None or not drill.is_on:
        return None
    drill = latest(connection, locked=True) or drill
    save(connection, replace(drill, progress=Progress.INTERRUPTED))
    connection.execute(delete(threads).where(threads.c.id.in_(drill.threads)))
    return drill
