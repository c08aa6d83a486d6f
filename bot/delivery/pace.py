"""Where messages can be edited, an early warning escalates at most once in ten seconds.

One that falls inside stays in the outbox. Until its turn, an edit of the latest message shows it.
"""

from dataclasses import replace

from bot.delivery.job import Job, Post
from bot.delivery.limits import RateLimit
from bot.destinations import Outcome, Verdict
from bot.engine import Action
from bot.pipeline.queueing import Priority
from bot.store.outbox import Delivery

PACE_SECONDS = 10


def falls_inside(row: Delivery, post: Post) -> bool:
    """Whether it is an escalation that may wait, and came too soon after the one before."""
    alert = row.alert
    return (
        row.action == Action.ESCALATION
        and alert.may_wait
        and post.escalated_at is not None
        and row.created_at < post.escalated_at + PACE_SECONDS
        # A mention that was left out as a repeat is due after all if the first never pinged.
        and set(alert.repeats).issubset(post.pinged)
    )


def turn_of(job: Job, limit: RateLimit, now: float, eew_cutoff: float) -> float:
    """When the job may go, as far as pacing is concerned."""
    post = job.post
    if post.escalated_at is None or not falls_inside(job.row, post):
        return 0
    turn = post.escalated_at + PACE_SECONDS
    expires_first = job.row.alert.pressed_at - eew_cutoff < turn - now + 1
    edits_refused = limit.edits_not_before > now + PACE_SECONDS
    return 0 if expires_first or edits_refused else turn


def interim_edit(waiting: Job, newest: Delivery) -> Job | None:
    """The edit that shows an escalation, or the update behind it, until it is posted."""
    if newest.id <= waiting.post.shown_row:
        return None
    content = newest.alert
    if content.since:
        content = replace(content, since=waiting.content.since)
    return replace(
        waiting,
        action=Action.UPDATE.value,
        edit=True,
        content=content,
        priority=int(Priority.UPDATE),
        shows_row=newest.id,
    )


def shows_escalation(job: Job) -> bool:
    """Whether it is the first edit to show an escalation that waits, which is no routine."""
    return bool(job.shows_row) and job.row.id > job.post.shown_row


def after_interim_edit(job: Job, outcome: Outcome | None, edited: Post | None) -> Post:
    """`outcome` is `None` if the message said so already."""
    if outcome is None or outcome.verdict is Verdict.DELIVERED:
        return replace(edited or job.post, last_row=job.post.last_row, shown_row=job.shows_row)
    if outcome.verdict is Verdict.THROTTLED and outcome.wait:
        return job.post
    # Readers have not seen it, so it waits no longer.
    return replace(job.post, says="", escalated_at=None)
