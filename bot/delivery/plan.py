"""Stage 2, plan: from what waits in a lane to its next request. It does no I/O."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from bot.delivery import pace, summaries
from bot.delivery.job import Context, Job, Post
from bot.delivery.limits import RateLimit
from bot.destinations import Destination
from bot.engine import Action, Alert
from bot.pipeline.queueing import (
    ALARMS,
    MAP,
    RETRACTIONS,
    SHRINK,
    SWARM,
    WITHDRAW,
    Priority,
    priority_of,
)
from bot.store.codec import decode
from bot.store.lanes import Queued
from bot.store.outbox import DISABLED, IDLE, Delivery, Status
from bot.telegram import Kind

# Another instance may know a destination that this one has yet to load.
_UNKNOWN_DESTINATION_SECONDS = 30
_NOTHING_POSTED = Post()
_SUPERSEDED = "a newer message says it all"
_NOTHING_TO_EDIT = "there is no message to edit"


class Closed(NamedTuple):
    """A row that ends without a request."""

    row: Delivery
    state: Status
    reason: str
    # Its thread's post, if that changes.
    post: Post | None = None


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
    queues: dict[tuple[str, str, int], list[Queued]] = defaultdict(list)
    for queued in sorted(waiting, key=lambda queued: queued.row.id):
        row = queued.row
        # A shrink edits an earlier message, so nothing of its thread waits behind it.
        queues[queued.destination, row.thread, row.id if row.action == SHRINK else 0].append(queued)
    lane, ready, message_at = LanePlan(), [], math.inf
    for (key, _, _), queue in queues.items():
        destination = context.setup.with_key(key)
        if not destination and context.now - queue[0].row.created_at < _UNKNOWN_DESTINATION_SECONDS:
            lane.due_at = min(lane.due_at, context.now + 0.25)
            continue
        offered, closed = _offer(queue, destination, context)
        lane.closed += [(destination.name if destination else key, each) for each in closed]
        for job, ready_at in _timed(offered, queue, limit, context) if offered else ():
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
    post, closed = Post(**decode(first.post)) if first.post else _NOTHING_POSTED, []
    if destination is None or first.disabled:
        reason = f"{DISABLED}{first.disabled}" if destination else "it is no longer configured"
        # A refusal that may pass is no reason to leave a warning standing.
        tried = RETRACTIONS if destination and first.for_now else ()
        closed = [
            Closed(
                row, Status.SKIPPED if row.action in (WITHDRAW, SHRINK) else Status.FAILED, reason
            )
            for row in rows
            if row.action not in tried
        ]
        rows, post = [row for row in rows if row.action in tried], _noting_unsaid(post, closed)
    if destination is None or not rows:
        return None, closed
    if rows[0].action == SHRINK:
        return _shrink(rows[0], destination)
    if rows[0].alert.kind == SWARM:
        job, outdated = summaries.next_summary(rows, post, destination)
        return job, [Closed(row, Status.SKIPPED, _SUPERSEDED) for row in outdated]
    job, needless = next_job(rows, post, destination, _eew_cutoff(rows[-1], context))
    if job is not None:
        job.despite_refusal = first.disabled is not None
    return job, closed + needless


def _eew_cutoff(row: Delivery, context: Context) -> float:
    return context.setup.cutoff(Kind.EEW, row.time(context.wall, context.now))


def _shrink(row: Delivery, destination: Destination) -> tuple[Job | None, list[Closed]]:
    replaced = Post(standing=True, **row.alert.replaced or {})
    if not replaced.can_be_edited_at(destination):
        return None, [Closed(row, Status.SKIPPED, _NOTHING_TO_EDIT)]
    return Job(row, destination, replaced, SHRINK, True, row.alert, row.priority), []


def _timed(
    job: Job, queue: Sequence[Queued], limit: RateLimit, context: Context
) -> Iterator[tuple[Job, float]]:
    """The job and when it is ready. One that is paced brings an edit for the meantime."""
    now, turn = context.now, 0.0
    if job.content.kind == SWARM:
        yield job, max(summaries.turn_of(job), _ready_at(job, queue, limit, now))
        return
    if job.row.alert.may_wait:
        turn = pace.turn_of(job, limit, now, _eew_cutoff(job.row, context))
    yield job, max(turn, _ready_at(job, queue, limit, now))
    if turn > now:
        newest = next(queued.row for queued in reversed(queue) if queued.row.action != MAP)
        if edit := pace.interim_edit(job, newest):
            yield edit, _ready_at(edit, queue, limit, now)


def _ready_at(job: Job, queue: Sequence[Queued], limit: RateLimit, now: float) -> float:
    due_at = min(queued.row.due_at for queued in queue if queued.row.id >= job.row.id)
    ready_at = max(
        due_at,
        limit.free_at(
            job.edit, urgent=job.priority == Priority.URGENT or pace.shows_escalation(job)
        ),
        limit.quota_free_at(job.destination.quota, job.priority),
    )
    if job.action == SHRINK:
        # In a busy channel, all else has a better use for the minute's requests.
        return max(ready_at, limit.next_routine_edit_at(max(limit.recent, default=0), now))
    if job.edit and (job.action == MAP or not _is_news(job)):
        return max(ready_at, limit.next_routine_edit_at(job.post.edited_at, now))
    return ready_at


def _is_news(edit: Job) -> bool:
    return edit.content.major or edit.action == WITHDRAW or pace.shows_escalation(edit)


def next_job(
    queue: Sequence[Delivery], post: Post, destination: Destination, eew_cutoff: float
) -> tuple[Job | None, list[Closed]]:
    """The next request for one thread at one destination, and the rows that need none.

    `queue` is oldest first. An early warning pressed before `eew_cutoff` is out of date.
    """
    kept, closed = _collapse(queue, post, destination)
    for position, row in enumerate(kept):
        edit = row.action in (WITHDRAW, MAP) or (
            row.action == Action.UPDATE and post.standing and post.can_be_edited_at(destination)
        )
        if closing := _reason_to_close(row, post, destination, edit, eew_cutoff):
            closed.append(Closed(row, *closing))
            continue
        post = _noting_unsaid(post, closed)
        never_told = not post.standing and row.action in (Action.ESCALATION, Action.UPDATE)
        content, behind = row.alert, kept[position + 1 :]
        if destination.editable and row.action != Action.CANCEL and not edit:
            # A message that has had to wait goes out saying the latest.
            content = behind[0].alert if behind and behind[0].action == Action.UPDATE else content
        action = Action.NEW.value if never_told else row.action
        if action == Action.ESCALATION:
            content = _starting_from(post.unsaid or row.alert.since, content)
        elif edit and content.since:
            content = _starting_from(post.unsaid or post.since or content.since, content)
        # An update that is the first to arrive is the warning itself.
        own = priority_of(action, row.alert.kind) if never_told else row.priority
        priority = min([own, *(each.priority for each in behind)])
        return Job(row, destination, post, action, edit, content, priority), closed
    _noting_unsaid(post, closed)
    return None, closed


def _noting_unsaid(post: Post, closed: list[Closed]) -> Post:
    """Of the first escalation among them, keep what the destination knew before it."""
    for position, (row, state, reason, _) in enumerate(closed):
        if (noted := post.without(row)) is not post:
            closed[position] = Closed(row, state, reason, noted)
            return noted
    return post


def _starting_from(since: Mapping[str, Any], content: Alert) -> Alert:
    return content if since is content.since else replace(content, since=since)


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
        while kept and _supersedes(row, kept[-1], post, destination):
            if _may_have_been_said(kept, post) and row.action != Action.UPDATE:
                break
            older = kept.pop()
            closed.append(Closed(older, Status.SKIPPED, _SUPERSEDED))
            if older.alert.major and older.action == row.action == Action.UPDATE:
                row = row._replace(alert=replace(row.alert, major=True))
        kept.append(row)
    return kept, sorted(closed, key=lambda each: each.row.id)


def _may_have_been_said(kept: Sequence[Delivery], post: Post) -> bool:
    """An unanswered message said the update behind it, and its retry must not say less."""
    if not (post.uncertain and kept[1:] and kept[-1].action == Action.UPDATE):
        return False
    return kept[-2].action != Action.UPDATE and not pace.falls_inside(kept[-2], post)


def _supersedes(newer: Delivery, older: Delivery, post: Post, destination: Destination) -> bool:
    if older.action == MAP:
        return True
    if older.action == WITHDRAW:
        return newer.action in ALARMS
    if older.action == Action.ESCALATION:
        overtakes = newer.action in (Action.ESCALATION, Action.CANCEL)
        return overtakes and pace.falls_inside(older, post)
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
        wanted = post.standing == (row.action == MAP) and post.can_be_edited_at(destination)
        return None if wanted else (Status.SKIPPED, _NOTHING_TO_EDIT)
    # An old telegram may still update what a destination has, as it may edit it.
    updates_old_news = row.action == Action.UPDATE and post.standing and not alert.fresh
    if edit or updates_old_news:
        return None
    if alert.kind == Kind.EEW and alert.pressed_at < eew_cutoff and not alert.mark:
        return Status.EXPIRED, "the early warning outlived max_age before it could be delivered"
    return None
