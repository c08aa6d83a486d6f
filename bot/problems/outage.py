"""Detect a total outage, which is all that a chat is told when there is no operator."""

from collections.abc import Collection, Sequence

from bot.config.settings import SOURCE_DOWN_SECONDS
from bot.problems.events import EVENTS, Problem

ALERTS_STOPPED = Problem("alerts_stopped", "yurebot", "")


class Outage:
    """Follows whether no alert can get through at all."""

    def __init__(self) -> None:
        # The time at which each present cause began.
        self._began_at: dict[str, float] = {}
        self._on = False

    def follow(self, problems: Sequence[Problem], sources: Collection[str], now: float) -> bool:
        """Return true once a cause has lasted as long as an operator would wait to hear of it."""
        down = {each.name for each in problems if each.event == "source_down" and not each.part}
        causes = {each.event for each in problems if each.event == "database_failing"}
        if down and down.issuperset(sources):
            causes.add("source_down")
        self._began_at = {cause: self._began_at.get(cause, now) for cause in causes}

        for cause, began_at in self._began_at.items():
            if now - began_at >= EVENTS[cause].wait(SOURCE_DOWN_SECONDS):
                self._on = True
        self._on = self._on and bool(causes)
        return self._on
