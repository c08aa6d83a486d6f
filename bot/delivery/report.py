"""Log and count what became of deliveries, once their transaction has committed."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from bot.engine import Action
from bot.engine.alert import StateAlert, SwarmAlert
from bot.engine.decide.actions import ALARMS, RETRACTIONS
from bot.queue.model import Delivery, Status
from bot.support import metrics

log = logging.getLogger(__name__)
_NO_NEWS = (Action.MAP, Action.SHRINK)


@dataclass(frozen=True, slots=True)
class DeliveryEvent:
    """Something for the log and the metrics, once the transaction has committed."""

    destination: str
    row: Delivery
    state: Status
    reason: str | None
    at: float
    # It is listed as skipped, because the text has arrived.
    map_failed: bool = False
    # The others of a row of the backlog, which end in the same way.
    others: Sequence[str] = ()


def report(
    events: Sequence[DeliveryEvent], on_finished: Callable[[str, str | None], None] | None = None
) -> None:
    """Log and count the events of a transaction that has committed."""
    levels = {Status.DELIVERED: logging.INFO, Status.SKIPPED: logging.DEBUG}
    for event in events:
        row = event.row
        ended = event.state in (Status.DELIVERED, Status.FAILED, Status.EXPIRED)
        is_summary = isinstance(row.alert, SwarmAlert)
        is_message = is_summary or row.action in (*ALARMS, *RETRACTIONS)
        if on_finished and ended and is_message:
            for name in (event.destination, *event.others):
                on_finished(name, event.reason)
        outcome = "retried" if event.state is Status.WAITING else event.state.value
        metrics.DELIVERIES.labels(outcome).inc(1 + len(event.others))
        if event.state is Status.DELIVERED and row.action not in _NO_NEWS and not is_summary:
            metrics.DELIVERY_SECONDS.observe(event.at - row.created_at)
        level = logging.WARNING if event.map_failed else levels.get(event.state, logging.WARNING)
        if level == logging.INFO and isinstance(row.alert, StateAlert) and not is_message:
            level = logging.DEBUG  # A state may be repeated every few seconds.
        log.log(
            level,
            "%s %s of %s to %s%s",
            outcome,
            row.action,
            row.thread,
            event.destination + (f" and {len(event.others)} more" if event.others else ""),
            f": {event.reason}" if event.reason else "",
            extra={"destination": event.destination, "event": row.thread, "outcome": outcome},
        )
