"""Where messages can be edited, an early warning escalates at most once in ten seconds.

One that falls inside stays in the outbox. Until its turn, an edit of the latest message shows it.
In every chat, further sites and the pings of areas that are under no warning wait in the same way.
"""

from dataclasses import replace

from bot.delivery.attempt import Attempt, Form, Lease
from bot.delivery.limits import RateLimit
from bot.delivery.post import Post
from bot.destinations import Outcome, Verdict
from bot.engine import Action
from bot.queue.model import Priority


def falls_inside(attempt: Attempt) -> bool:
    """Whether it is an escalation that may wait, and came too soon after the one before."""
    row, alert, post = attempt.row, attempt.thread_alert, attempt.post
    return (
        row.action is Action.ESCALATION
        and alert is not None
        and alert.may_wait
        and post.pace is not None
        and row.created_at < post.pace.escalated_at + attempt.destination.escalation_gap
        # A mention that was left out as a repeat is due after all if the first never pinged.
        and set(alert.mentions.repeats).issubset(post.pinged)
    )


def turn_of(attempt: Attempt, limit: RateLimit, now: float, eew_cutoff: float) -> float:
    """When the attempt may go, as far as pacing is concerned."""
    if attempt.post.pace is None or not falls_inside(attempt):
        return 0
    gap = attempt.destination.escalation_gap
    turn = attempt.post.pace.escalated_at + gap
    expires_first = attempt.alert.pressed_at - eew_cutoff < turn - now + 1
    edits_refused = limit.edits_not_before > now + gap
    return 0 if expires_first or edits_refused else turn


def turn_of_summary(attempt: Attempt) -> float:
    """Return when a swarm's summary may go. Where it cannot be edited, it is posted hourly."""
    # Where messages can be edited, a summary that was deleted is posted again at once.
    if attempt.destination.editable or attempt.post.summary is None:
        return 0
    return attempt.post.summary.summary_at + attempt.destination.summary_gap


def interim_edit(waiting: Attempt) -> Attempt | None:
    """The edit that shows an escalation until it is posted, unless the message does already."""
    post = waiting.post
    shown = post.pace and post.pace.shown_cause == _cause_of(waiting)
    if shown or not post.can_be_edited_at(waiting.destination):
        return None
    row = waiting.row._replace(priority=int(Priority.UPDATE))
    return replace(waiting, row=row, form=Form.INTERIM_EDIT, lease=Lease())


def shows_escalation(attempt: Attempt) -> bool:
    """Whether it is the first edit to show an escalation that waits, which is no routine."""
    shown_row = attempt.post.pace.shown_row if attempt.post.pace else 0
    return attempt.form is Form.INTERIM_EDIT and attempt.row.id != shown_row


def after_interim_edit(attempt: Attempt, outcome: Outcome | None, edited: Post | None) -> Post:
    """`outcome` is `None` if the message said so already."""
    post = attempt.post
    if post.pace and (outcome is None or outcome.verdict is Verdict.DELIVERED):
        shown = replace(post.pace, shown_row=attempt.row.id, shown_cause=_cause_of(attempt))
        return replace(edited or post, last_row=post.last_row, pace=shown)
    if outcome and outcome.verdict is Verdict.THROTTLED and outcome.wait:
        return post
    # Readers have not seen it, so it waits no longer.
    return replace(post.with_latest(says=""), pace=None)


def _cause_of(attempt: Attempt) -> str | None:
    return attempt.thread_alert.cause if attempt.thread_alert else None
