"""Digests and notes to the operator, which go through the same outbox as alerts."""

import os
from collections.abc import Mapping
from typing import Any

from bot.destinations import Destination
from bot.engine import Alert
from bot.pipeline.queueing import entries_for
from bot.pipeline.setup import Setup
from bot.store.delivery import Entry


def note(
    destination: Destination, kind: str, topic: str, values: Mapping[str, Any], now: float
) -> list[Entry]:
    """Notes on one topic share a thread, so "back" never overtakes "down"."""
    alert = Alert(kind, event_id=os.urandom(8).hex(), pressed_at=now, note=values)
    return entries_for(destination, f"{kind}:{topic}", "new", alert)


def note_to_operator(
    setup: Setup, event: str, name: str, reason: str, now: float, seconds: float = 0
) -> list[Entry]:
    operator = setup.config.settings.operator
    destination = setup.destinations.get(operator.destination) if operator else None
    if destination is None or (event == "destination_disabled" and name == destination.name):
        return []
    values = {"event": event, "name": name, "reason": reason, "seconds": round(seconds)}
    return note(destination, "system", name, values, now)
