"""Where nothing can be edited, a replay posts swarms' summaries hourly by press time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from bot.delivery.summaries import SUMMARY_GAP_SECONDS
from bot.engine import Action
from bot.pipeline.queueing import SWARM
from bot.pipeline.setup import Setup
from bot.store.outbox import Entry
from bot.telegram import Telegram


class HourlySummaries:
    """Holds each summary back until a later telegram shows that its turn has come."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        # By destination and thread; and within those, by the summary's event id.
        self._waiting: dict[tuple[str, str], dict[str, Entry]] = {}
        self._turns: dict[tuple[str, str], float] = {}
        self._posted: set[tuple[str, str]] = set()

    def admit(self, entries: list[Entry], telegrams: Sequence[Telegram]) -> list[Entry]:
        now = max((each.pressed_at.timestamp() for each in telegrams), default=-math.inf)
        admitted = list(self.due(now))
        for entry in entries:
            destination = self._setup.destinations[entry.route.destination]
            if entry.alert.kind == SWARM and not destination.editable:
                self._hold(entry)
            else:
                admitted.append(entry)
        return [*admitted, *self.due(now)]

    def due(self, now: float = math.inf) -> Iterator[Entry]:
        for key, queue in self._waiting.items():
            while queue and (turn := self._turns.get(key, -math.inf)) <= now:
                entry = queue.pop(next(iter(queue)))
                self._posted.add((entry.route.destination, entry.alert.event_id))
                posted_at = max(turn, entry.alert.pressed_at)
                self._turns[key] = posted_at + SUMMARY_GAP_SECONDS
                yield entry._replace(alert=replace(entry.alert, pressed_at=posted_at))

    def _hold(self, entry: Entry) -> None:
        queue = self._waiting.setdefault((entry.route.destination, entry.thread), {})
        queue.pop(entry.alert.event_id, None)
        if (entry.route.destination, entry.alert.event_id) in self._posted:
            queue[entry.alert.event_id] = entry
        elif (entry.alert.note or {})["count"]:
            queue[entry.alert.event_id] = entry._replace(action=Action.NEW.value)
