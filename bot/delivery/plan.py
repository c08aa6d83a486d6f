"""Stage 2, plan: from what waits in a lane to its next request. It does no I/O."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from bot.delivery.job import Context, Job, Post
from bot.delivery.limits import RateLimit
from bot.destinations import Destination
from bot.engine import Action
from bot.pipeline.queueing import ALARMS, MAP, RETRACTIONS, WITHDRAW, Priority, priority_of
from bot.store.codec import decode
from bot.store.lanes import Queued
from bot.store.outbox import DISABLED, IDLE, Delivery, Status
from bot.telegram import Kind

# Another instance may know a destination that this one has yet to load.
_UNKNOWN_DESTINATION_SECONDS = 30
_NOTHING_POSTED = Post()
_SUPERSEDED = "a newer message says it all"


class Closed(NamedTuple):
    """A row that ends without a request."""

    row: Delivery
    state: Status
    reason: str


@dataclass(slots=True)
class LanePlan:
    """What to do with one lane: the job to start now, if any, and when to look again."""

    job: Job | None = None
    due_at: float = math.inf
    priority: int = IDLE
    # Each with its destination's name.
    closed: list[tuple[str, Closed]] = field(default_factory=list)


def plan(waiting: Iterable[Queued], limit: RateLimit, context: Context) -> LanePlan:
    """Each thread offers its next job, and the most urgent of those that are ready is chosen."""
    queues: dict[tuple[str, str], list[Queued]] = defaultdict(list)
    for queued in sorted(waiting, key=lambda queued: queued.row.id):
        queues[queued.destination, queued.row.thread].append(queued)
    lane, ready, message_at = LanePlan(), [], math.inf
    for (key, _), queue in queues.items():
        destination = context.setup.with_key(key)
        if not destination and context.now - queue[0].row.created_at < _UNKNOWN_DESTINATION_SECONDS:
            lane.due_at = min(lane.due_at, context.now + 0.25)
            continue
        job, closed = _offer(queue, destination, context)
        lane.closed += [(destination.name if destination else key, each) for each in closed]
        if job is not None:
            ready_at = _ready_at(job, queue, limit, context.now)
            lane.priority, lane.due_at = (
                min(lane.priority, job.priority),
                min(lane.due_at, ready_at),
            )
            if ready_at <= context.now:
                ready.append(job)
            elif not job.edit:
                message_at = min(message_at, ready_at)
    lane.job = min(ready, key=lambda job: (job.priority, job.row.id), default=None)
    if lane.job:
        lane.job.give_way_at = message_at
    return lane


def _offer(
    queue: Sequence[Queued], destination: Destination | None, context: Context
) -> tuple[Job | None, list[Closed]]:
    first, rows = queue[0], [queued.row for queued in queue]
    closed = []
    if destination is None or first.disabled:
        reason = f"{DISABLED}{first.disabled}" if destination else "it is no longer configured"
        # A refusal that may pass is no reason to leave a warning standing.
        tried = RETRACTIONS if destination and first.for_now else ()
        closed = [
            Closed(row, Status.SKIPPED if row.action == WITHDRAW else Status.FAILED, reason)
            for row in rows
            if row.action not in tried
        ]
        rows = [row for row in rows if row.action in tried]
    if destination is None or not rows:
        return None, closed
    post = Post(**decode(first.post)) if first.post else _NOTHING_POSTED
    cutoff = context.setup.cutoff(Kind.EEW, rows[-1].time(context.wall, context.now))
    job, needless = next_job(rows, post, destination, cutoff)
    if job is not None:
        job.despite_refusal = first.disabled is not None
    return job, closed + needless


def _ready_at(job: Job, queue: Sequence[Queued], limit: RateLimit, now: float) -> float:
    due_at = min(queued.row.due_at for queued in queue if queued.row.id >= job.row.id)
    ready_at = max(
        due_at,
        limit.free_at(job.edit, urgent=job.priority == Priority.URGENT),
        limit.quota_free_at(job.destination.quota, job.priority),
    )
    if job.edit and (job.action == MAP or not (job.content.major or job.action == WITHDRAW)):
        return max(ready_at, limit.next_routine_edit_at(job.post.edited_at, now))
    return ready_at


def next_job(
    queue: Sequence[Delivery], post: Post, destination: Destination, eew_cutoff: float
) -> tuple[Job | None, list[Closed]]:
    """The next request for one thread at one destination, and the rows that need none.

    `queue` is oldest first. An early warning pressed before `eew_cutoff` is out of date.
    """
    kept, closed = _collapse(queue, post, destination)
    for position, row in enumerate(kept):
        edit = row.action in (WITHDRAW, MAP) or (
            row.action == Action.UPDATE and post.standing and _can_edit(post, destination)
        )
        if closing := _reason_to_close(row, post, destination, edit, eew_cutoff):
            closed.append(Closed(row, *closing))
            continue
        never_told = not post.standing and row.action in (Action.ESCALATION, Action.UPDATE)
        content, behind = row.alert, kept[position + 1 :]
        if destination.editable and row.action != Action.CANCEL and not edit:
            # A message that has had to wait goes out saying the latest.
            content = behind[0].alert if behind and behind[0].action == Action.UPDATE else content
        action = Action.NEW.value if never_told else row.action
        # An update that is the first to arrive is the warning itself.
        own = priority_of(action, row.alert.kind) if never_told else row.priority
        priority = min([own, *(each.priority for each in behind)])
        return Job(row, destination, post, action, edit, content, priority), closed
    return None, closed


def _can_edit(post: Post, destination: Destination) -> bool:
    return destination.editable and "id" in (post.reference or {})


def _collapse(
    queue: Sequence[Delivery], post: Post, destination: Destination
) -> tuple[list[Delivery], list[Closed]]:
    kept: list[Delivery] = []
    closed: list[Closed] = []
    text_waits = any(row.action != MAP for row in queue)
    for row in queue:
        # Waiting text will ask for a newer map. And `outbox retry` can bring back a row that is
        # older than what has been delivered since.
        outdated = text_waits if row.action == MAP else row.id < post.last_row
        if outdated:
            closed.append(Closed(row, Status.SKIPPED, _SUPERSEDED))
            continue
        while kept and _supersedes(row, kept[-1], destination):
            older = kept.pop()
            closed.append(Closed(older, Status.SKIPPED, _SUPERSEDED))
            if older.alert.major and older.action == row.action == Action.UPDATE:
                row = row._replace(alert=replace(row.alert, major=True))
        kept.append(row)
    return kept, closed


def _supersedes(newer: Delivery, older: Delivery, destination: Destination) -> bool:
    if older.action == MAP:
        return True
    if older.action == WITHDRAW:
        return newer.action in ALARMS
    if older.action != Action.UPDATE or not destination.collapses:
        return False
    return destination.editable or not older.alert.major


def _reason_to_close(
    row: Delivery, post: Post, destination: Destination, edit: bool, eew_cutoff: float
) -> tuple[Status, str] | None:
    alert = row.alert
    if row.action in RETRACTIONS:
        if post.standing or post.uncertain:
            return None
        return Status.DROPPED, "nothing of its thread was delivered"
    if row.action in (WITHDRAW, MAP):
        wanted = post.standing == (row.action == MAP) and _can_edit(post, destination)
        return None if wanted else (Status.SKIPPED, "there is no message to edit")
    # An old telegram may still update what a destination has, as it may edit it.
    updates_old_news = row.action == Action.UPDATE and post.standing and not alert.fresh
    if edit or updates_old_news:
        return None
    if alert.kind == Kind.EEW and alert.pressed_at < eew_cutoff and not alert.mark:
        return Status.EXPIRED, "the early warning outlived max_age before it could be delivered"
    return None
