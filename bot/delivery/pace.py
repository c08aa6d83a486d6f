"""Space out the posts about one event, so that a channel is not flooded.

Where messages can be edited, an early warning posts an escalation at most once in ten seconds. An
escalation that comes sooner waits in the outbox, and an "interim edit" of the latest message shows
it meanwhile.

In any chat, even one that cannot edit, an escalation also waits if it only adds some of the
operator's sites, or only pings the roles of areas that are under no warning.
"""

from dataclasses import replace

from bot.delivery.attempt import Attempt, Form, Lease
from bot.delivery.limits import RateLimit
from bot.delivery.post import Post
from bot.destinations import Outcome, Verdict
from bot.engine import Action
from bot.queue.model import Priority


def turn_of(attempt: Attempt, limit: RateLimit, now: float, eew_cutoff: float) -> float:
    """Return the time until which an escalation must wait, or 0 if the attempt need not wait.

    An early warning that was issued before `eew_cutoff` is out of date.
    """
    pace = attempt.post.pace
    if pace is None or not _may_wait(attempt):
        return 0
    gap = attempt.destination.escalation_gap
    turn = pace.escalated_at + gap
    if attempt.row.created_at >= turn:
        return 0
    # Post at once if the warning would expire during the wait, or within a second after it.
    seconds_to_expiry = attempt.alert.pressed_at - eew_cutoff
    if seconds_to_expiry < turn - now + 1:
        return 0
    # Post at once if the rate limit blocks edits for the whole wait, since no edit could then show
    # the escalation.
    if limit.edits_not_before > now + gap:
        return 0
    return turn


def _may_wait(attempt: Attempt) -> bool:
    """Return true if the attempt is an escalation that can be held back for a few seconds."""
    alert = attempt.thread_alert
    if attempt.action is not Action.ESCALATION or alert is None or not alert.may_wait:
        return False
    # The escalation may not wait if an earlier message failed to ping someone, because it must now
    # ping them.
    return set(alert.mentions.repeats).issubset(attempt.post.pinged)


def turn_of_summary(attempt: Attempt) -> float:
    """Return when a swarm's summary may be sent: at once if it can be edited, or else hourly."""
    # Where messages can be edited there is no wait, even to post a deleted summary again.
    if attempt.destination.editable or attempt.post.summary is None:
        return 0
    return attempt.post.summary.summary_at + attempt.destination.summary_gap


def interim_edit(waiting: Attempt) -> Attempt | None:
    """Return an edit that shows a waiting escalation in the latest message.

    Return `None` if the message already shows it, or cannot be edited.
    """
    post = waiting.post
    already_shown = post.pace is not None and post.pace.shown_cause == _cause_of(waiting)
    if already_shown or not post.can_be_edited_at(waiting.destination):
        return None
    row = waiting.row._replace(priority=int(Priority.UPDATE))
    return replace(waiting, row=row, form=Form.INTERIM_EDIT, lease=Lease())


def shows_escalation(attempt: Attempt) -> bool:
    """Return true if the attempt is the first edit to show an escalation that is waiting."""
    if attempt.form is not Form.INTERIM_EDIT:
        return False
    pace = attempt.post.pace
    return pace is None or pace.shown_row != attempt.row.id


def after_interim_edit(attempt: Attempt, outcome: Outcome | None, edited: Post | None) -> Post:
    """Return the updated `Post` record, after an edit that was to show a delayed escalation.

    `outcome` is `None` if no request was needed, because the message already had the right text.
    `edited` is the record that the request produced, if it succeeded.
    """
    post = attempt.post
    if post.pace and (outcome is None or outcome.verdict is Verdict.DELIVERED):
        pace = replace(post.pace, shown_row=attempt.row.id, shown_cause=_cause_of(attempt))
        # `last_row` must not advance, because the escalation has yet to be posted.
        return replace(edited or post, last_row=post.last_row, pace=pace)
    if outcome and outcome.verdict is Verdict.THROTTLED and outcome.wait:
        return post
    # The edit failed, so readers have not seen the escalation. Clearing `pace` ends the
    # escalation's wait, so that it is posted at once.
    return replace(post.with_latest(says=""), pace=None)


def _cause_of(attempt: Attempt) -> str | None:
    """Return the id of the telegram that caused the attempt's alert."""
    alert = attempt.thread_alert
    return alert.cause if alert else None
