"""Plan a swarm's summary: an edit where that is possible, and otherwise a post at most hourly."""

from collections.abc import Sequence

from bot.delivery.job import Job, Post
from bot.destinations import Destination
from bot.engine import Action
from bot.pipeline.queueing import priority_of
from bot.store.outbox import Delivery

SUMMARY_GAP_SECONDS = 3600


def next_summary(
    queue: Sequence[Delivery], post: Post, destination: Destination
) -> tuple[Job | None, list[Delivery]]:
    """The next request, and the rows that need none because each says all of its summary."""
    newest = {row.alert.event_id: row for row in queue if row.id > post.last_row}
    wanted = [row for row in newest.values() if _was_posted(row, post) or not _is_empty(row)]
    needless = [row for row in queue if not any(row is each for each in wanted)]
    if (row := min(wanted, key=lambda row: row.id, default=None)) is None:
        return None, needless
    action = Action.UPDATE.value if _was_posted(row, post) else Action.NEW.value
    edit = post.standing and post.can_be_edited_at(destination)
    priority = priority_of(action, row.alert.kind)
    return Job(row, destination, post, action, edit, row.alert, priority), needless


def turn_of(job: Job) -> float:
    # A deleted message is posted again at once, and a replay keeps its own time.
    if job.destination.editable or job.post.summary is None or job.content.mark:
        return 0
    return job.post.summary_at + SUMMARY_GAP_SECONDS


def _was_posted(row: Delivery, post: Post) -> bool:
    """Or may have been. A region's summaries have ids in the order of their times."""
    return row.alert.event_id <= (post.summary or "") or (post.uncertain and _is_empty(row))


def _is_empty(row: Delivery) -> bool:
    return not (row.alert.note or {}).get("count")
