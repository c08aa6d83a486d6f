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
# These actions bring no news, so their delay is left out of the metrics.
_UNTIMED = (Action.MAP, Action.SHRINK)
_DELIVERED_OR_LOST = (Status.DELIVERED, Status.FAILED, Status.EXPIRED)


@dataclass(frozen=True, slots=True)
class DeliveryEvent:
    """The details to log and count for a delivery that has ended or is to be retried."""

    # The destination's name.
    destination: str
    row: Delivery
    status: Status
    reason: str | None
    at: float
    # True if a map could not be added. Its status is only `skipped`, because the text has arrived.
    map_failed: bool = False
    # The names of further destinations for which the same message has expired in the backlog.
    others: Sequence[str] = ()


def report(events: Sequence[DeliveryEvent], on_finished: Callable[[str, str | None], None]) -> None:
    """Log and count the events of a transaction that has committed.

    `on_finished` is called for each important message that was delivered or lost. It is given the
    destination's name, and the reason for the loss or `None`.
    """
    for event in events:
        row = event.row
        if event.status in _DELIVERED_OR_LOST and _is_important(row):
            for name in (event.destination, *event.others):
                on_finished(name, event.reason)
        outcome = "retried" if event.status is Status.WAITING else event.status.value
        metrics.DELIVERIES.labels(outcome).inc(1 + len(event.others))
        # A swarm's summary may wait an hour on purpose, so its delay is not measured.
        is_timed = row.action not in _UNTIMED and not isinstance(row.alert, SwarmAlert)
        if event.status is Status.DELIVERED and is_timed:
            metrics.DELIVERY_SECONDS.observe(event.at - row.created_at)
        _log(event, outcome)


def _is_important(row: Delivery) -> bool:
    """Return true for an alarm, a retraction or a swarm's summary."""
    return row.action in ALARMS or row.action in RETRACTIONS or isinstance(row.alert, SwarmAlert)


def _log(event: DeliveryEvent, outcome: str) -> None:
    recipients = event.destination
    if event.others:
        recipients += f" and {len(event.others)} more"
    log.log(
        _log_level(event),
        "%s %s of %s to %s%s",
        outcome,
        event.row.action,
        event.row.thread,
        recipients,
        f": {event.reason}" if event.reason else "",
        extra={"destination": event.destination, "event": event.row.thread, "outcome": outcome},
    )


def _log_level(event: DeliveryEvent) -> int:
    if event.status is Status.SKIPPED and not event.map_failed:
        return logging.DEBUG
    if event.status is not Status.DELIVERED:
        return logging.WARNING
    # An unchanged state may be sent again every few seconds, which would flood the log.
    if isinstance(event.row.alert, StateAlert) and not _is_important(event.row):
        return logging.DEBUG
    return logging.INFO
