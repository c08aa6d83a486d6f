"""Plan a swarm's summary: an edit where that is possible, and otherwise a post at most hourly."""

from collections.abc import Sequence

from bot.delivery.attempt import Attempt, Form
from bot.delivery.collapse import SUPERSEDED, Closed, Offer
from bot.delivery.post import Post
from bot.destinations import Destination
from bot.pipeline.queueing import priority_of
from bot.store.delivery import Delivery, DeliveryAction, Status


def next_summary(queue: Sequence[Delivery], post: Post, destination: Destination) -> Offer:
    """Each row says all of its summary, so only the newest of each is needed."""
    newest = {row.alert.event_id: row for row in queue if row.id > post.last_row}
    wanted = {r.id: r for r in newest.values() if _was_posted(r, post) or not _is_empty(r)}
    offer = Offer(
        closed=[Closed(r, Status.SKIPPED, SUPERSEDED) for r in queue if r.id not in wanted]
    )
    if wanted:
        row = wanted[min(wanted)]
        action = DeliveryAction.UPDATE if _was_posted(row, post) else DeliveryAction.NEW
        row = row._replace(action=action, priority=priority_of(action, row.alert))
        form = Form.EDIT if post.can_be_edited_at(destination) else Form.POST
        offer.attempt = Attempt(row, destination, post, form)
    return offer


def turn_of(attempt: Attempt) -> float:
    # A deleted message is posted again at once.
    if attempt.destination.editable or attempt.post.summary is None:
        return 0
    return attempt.post.summary.summary_at + attempt.destination.summary_gap


def _was_posted(row: Delivery, post: Post) -> bool:
    """Or may have been. A region's summaries have ids in the order of their times."""
    newest = post.summary.summary if post.summary else ""
    return row.alert.event_id <= newest or (post.uncertain and _is_empty(row))


def _is_empty(row: Delivery) -> bool:
    return not (row.alert.note or {}).get("count")
