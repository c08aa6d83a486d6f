"""From what waits for one thread at one destination to its next request. It does no I/O."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bot.delivery.attempt import Attempt, Form
from bot.delivery.post import Post
from bot.destinations import Destination
from bot.pipeline.merging import CANCELLED_UNSENT, merged
from bot.pipeline.queueing import priority_of
from bot.store.backlog import EXPIRED
from bot.store.delivery import Delivery, DeliveryAction, Status
from bot.store.outbox import NO_ALARM
from bot.support.reasons import Reason
from bot.telegram import Kind

SUPERSEDED = Reason("delivery.superseded")
_CANCELLED = Reason("delivery.cancelled_unsent")
NOTHING_TO_EDIT = Reason("delivery.nothing_to_edit")


class Closed(NamedTuple):
    """A row that ends without a request."""

    row: Delivery
    state: Status
    reason: str
    # Its thread's post, if that changes.
    post: Post | None = None


@dataclass(slots=True)
class Offer:
    """One thread's next request, the rows that need none, and those that now speak for others."""

    attempt: Attempt | None = None
    closed: list[Closed] = field(default_factory=list)
    merged: list[Delivery] = field(default_factory=list)

    def close(self, row: Delivery, state: Status, reason: str, post: Post) -> Post:
        """For one that its reader never hears of."""
        after = post.without(row)
        self.closed.append(Closed(row, state, reason, None if after is post else after))
        return after


def next_attempt(
    queue: Sequence[Delivery], post: Post, destination: Destination, eew_cutoff: float
) -> Offer:
    """`queue` is oldest first. An early warning pressed before `eew_cutoff` is out of date."""
    offer = Offer()
    kept = _collapse(queue, post, destination, offer)
    for position, row in enumerate(kept):
        edit = row.action is DeliveryAction.MAP or (
            row.action is DeliveryAction.UPDATE and post.can_be_edited_at(destination)
        )
        if closing := _reason_to_close(row, post, destination, edit, eew_cutoff):
            post = offer.close(row, *closing, post)
            continue
        row = _as_sent(row, post, edit)
        # A row is as urgent as what waits behind it.
        if behind := kept[position + 1 :]:
            row = row._replace(priority=min(each.priority for each in (row, *behind)))
        offer.attempt = Attempt(row, destination, post, Form.EDIT if edit else Form.POST)
        break
    return offer


def _collapse(
    queue: Sequence[Delivery], post: Post, destination: Destination, offer: Offer
) -> list[Delivery]:
    """In a chat, all that waits becomes one row, or a cancel and one row."""
    if len(queue) == 1 and queue[0].id > post.last_row:
        return list(queue)
    kept: list[Delivery] = []
    text_waits = any(row.action is not DeliveryAction.MAP for row in queue)
    for row in queue:
        is_map = row.action is DeliveryAction.MAP
        # Waiting text will ask for a newer map. And `outbox retry` can bring back a row that is
        # older than what has been delivered since.
        if (text_waits or row is not queue[-1]) if is_map else row.id < post.last_row:
            offer.closed.append(Closed(row, Status.SKIPPED, SUPERSEDED))
        elif not (kept and destination.collapses) or kept[-1].action is DeliveryAction.CANCEL:
            kept.append(row)
        elif (kept[-1].action, row.action) == CANCELLED_UNSENT and not post.may_stand:
            offer.closed += [Closed(each, Status.SKIPPED, _CANCELLED) for each in (kept.pop(), row)]
        else:
            kept[-1], gone = _merge(kept[-1], row, post, destination)
            offer.closed.append(Closed(gone, Status.SKIPPED, SUPERSEDED))
            offer.merged.append(kept[-1])
    return kept


def _merge(
    older: Delivery, newer: Delivery, post: Post, destination: Destination
) -> tuple[Delivery, Delivery]:
    """The row that stays, and the one that goes."""
    was_a_post = older.action is not DeliveryAction.UPDATE
    waiting = (older.action, older.alert), (newer.action, newer.alert)
    action, alert = merged(*waiting, may_have_arrived=post.uncertain)
    # A post that is only brought up to date keeps its id, by which a platform drops a repeat.
    same_post = was_a_post and newer.action is DeliveryAction.UPDATE and destination.editable
    stays, goes = (older, newer) if same_post else (newer, older)
    return stays._replace(
        action=action,
        priority=priority_of(action, alert),
        alert=alert,
        created_at=(older if was_a_post else newer).created_at,
        due_at=min(older.due_at, newer.due_at),
        clock_offset=newer.clock_offset,
    ), goes


def _as_sent(row: Delivery, post: Post, edit: bool) -> Delivery:
    action, alert = row.action, row.alert
    unheard = (
        action in (DeliveryAction.ESCALATION, DeliveryAction.UPDATE) and not post.standing
    ) or (action is DeliveryAction.REVISION and not post.may_stand)
    if unheard:
        # The first to arrive is the warning itself.
        first, new = replace(alert, follows_up=False), DeliveryAction.NEW
        return row._replace(action=new, priority=priority_of(new, first))
    since = post.skipped_rise if action is DeliveryAction.ESCALATION else None
    if edit and alert.since:
        since = post.skipped_rise or post.latest.since
    return row._replace(alert=replace(alert, since=since)) if since else row


def _reason_to_close(
    row: Delivery, post: Post, destination: Destination, edit: bool, eew_cutoff: float
) -> tuple[Status, str] | None:
    alert = row.alert
    if destination.would_mistake(row.action, alert.meets_no_rule):
        return Status.SKIPPED, Reason(NO_ALARM)
    if row.action in (DeliveryAction.CANCEL, DeliveryAction.DOWNGRADE):
        return None if post.may_stand else (Status.DROPPED, Reason("delivery.nothing_delivered"))
    if row.action is DeliveryAction.MAP:
        return None if post.can_be_edited_at(destination) else (Status.SKIPPED, NOTHING_TO_EDIT)
    # An old telegram may still update what a destination has, as it may edit it.
    updates_old_news = row.action is DeliveryAction.UPDATE and post.standing and not alert.fresh
    outdated = alert.kind == Kind.EEW and alert.pressed_at < eew_cutoff and not alert.mark
    return (Status.EXPIRED, EXPIRED) if outdated and not (edit or updates_old_news) else None
