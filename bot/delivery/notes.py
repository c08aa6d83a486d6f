"""Digests and notes to the operator, which go through the same outbox as alerts."""

import os
from collections.abc import Mapping
from typing import Any

from bot.destinations import Destination
from bot.engine import Alert
from bot.queue.model import Entry, entry_for


def note(
    destination: Destination, kind: str, topic: str, values: Mapping[str, Any], now: float
) -> Entry:
    """Notes on one topic share a thread, so "back" never overtakes "down"."""
    alert = Alert(kind, event_id=os.urandom(8).hex(), pressed_at=now, note=values)
    return entry_for(destination, f"{kind}:{topic}", "new", alert)
