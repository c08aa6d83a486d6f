"""Stage 4, send: make the request, and update the record of what the destination has received."""

import asyncio
import math
from dataclasses import replace

from bot.delivery.attempt import Answered, Attempt
from bot.delivery.compose import checksum_of, files_key, wants_map
from bot.delivery.limits import GIVE_WAY_SECONDS
from bot.delivery.post import LatestMessage, Pace, Post, PostedSummary
from bot.destinations import Outcome, Sending, Verdict
from bot.engine import Action
from bot.engine.alert import SwarmAlert, ThreadAlert
from bot.http import Http, Unreachable
from bot.pipeline.setup import Setup
from bot.support.logs import redacted
from bot.support.reasons import Reason, with_text_changed
from bot.telegram import Kind

_MAX_FIRST_LINE = 200


async def send(attempt: Attempt, sending: Sending, setup: Setup, http: Http) -> Answered:
    """Make the attempt's request. A network failure is returned as an outcome to retry."""
    sent_at = http.clock.monotonic()
    try:
        if attempt.edit:
            outcome = await _send_edit(attempt, sending, http)
        else:
            outcome = await attempt.destination.send(http, sending)
    except Unreachable as error:
        outcome = Outcome(Verdict.RETRY, str(error), uncertain=error.maybe_sent)
    return result_of(attempt, sending, setup, outcome, (sent_at, http.clock.monotonic()))


async def _send_edit(attempt: Attempt, sending: Sending, http: Http) -> Outcome:
    """Make an edit under a timeout, so that it can be cut short when a new post is waiting."""
    lease = attempt.lease
    seconds = None
    if lease.give_way_at < math.inf:
        seconds = max(lease.give_way_at - http.clock.monotonic(), GIVE_WAY_SECONDS)
    try:
        async with asyncio.timeout(seconds) as deadline:
            lease.deadline = deadline
            return await attempt.destination.send(http, sending)
    except TimeoutError:
        return Outcome(Verdict.RETRY, Reason("delivery.gave_way"), uncertain=True)
    finally:
        lease.deadline = None


def result_of(
    attempt: Attempt, sending: Sending, setup: Setup, outcome: Outcome, times: tuple[float, float]
) -> Answered:
    """Combine the platform's answer with the updated record of what the destination has.

    `times` holds when the request was sent and when it ended.
    """
    sent_at, finished_at = times
    first_line, _, _ = sending.message.text.partition("\n")
    attempt.first_line = first_line[:_MAX_FIRST_LINE]
    if outcome.verdict is not Verdict.DELIVERED:
        # Remove secrets from the reason, because a receiver may echo the URL that it was called at.
        outcome = replace(outcome, reason=with_text_changed(outcome.reason, redacted))
        return Answered(attempt, outcome, sent_at, finished_at)
    if attempt.edit:
        post = _after_edit(attempt, setup, sending, outcome, finished_at)
    elif attempt.action is Action.CANCEL:
        post = _after_cancel(attempt)
    else:
        post = _after_post(attempt, sending, outcome, finished_at)
    map_follows = not sending.plain and wants_map(attempt, setup, post)
    return Answered(attempt, outcome, sent_at, finished_at, post, map_follows)


def _after_edit(
    attempt: Attempt, setup: Setup, sending: Sending, outcome: Outcome, now: float
) -> Post:
    """Return the record of what the destination has received, after a successful edit."""
    post = attempt.post.with_latest(reference=outcome.reference, edited_at=now)
    if attempt.action is Action.MAP:
        return post.with_latest(map=files_key(attempt, setup))
    return replace(post, last_row=attempt.row.id, uncertain=False).with_latest(
        late_by=sending.message.late_by,
        says=checksum_of(sending, attempt.destination),
        map=post.latest.map if sending.has_picture else None,
    )


def _after_cancel(attempt: Attempt) -> Post:
    """Return the destination's record after a cancel, which says that it has no live message."""
    # Forget the message's id, but keep the rest of its reference. A later message then goes to the
    # same place, such as the same forum post.
    place = dict(attempt.post.latest.reference or {})
    place.pop("id", None)
    return Post(last_row=attempt.row.id, latest=LatestMessage(place or None))


def _after_post(attempt: Attempt, sending: Sending, outcome: Outcome, now: float) -> Post:
    """Return the record of what the destination has received, after any post but a cancel."""
    before = attempt.post
    alert = attempt.alert
    destination = attempt.destination
    since = None
    if destination.editable and isinstance(alert, ThreadAlert):
        since = alert.since
    checksum = ""
    if destination.chat and not attempt.may_be_a_repeat:
        checksum = checksum_of(sending, destination)
    latest = LatestMessage(
        outcome.reference,
        sending.mentions,
        attempt.action,
        since=since,
        late_by=sending.message.late_by,
        says=checksum,
    )
    summary = None
    if isinstance(alert, SwarmAlert):
        newest_id = alert.event_id
        if before.summary:
            newest_id = max(newest_id, before.summary.summary)
        summary = PostedSummary(newest_id, now)
    return Post(
        standing=True,
        last_row=attempt.row.id,
        pinged=sorted({*before.pinged, *sending.mentions}),
        latest=latest,
        pace=Pace(now) if _paces_the_next(attempt, latest) else None,
        summary=summary,
    )


def _paces_the_next(attempt: Attempt, posted: LatestMessage) -> bool:
    """Return true if the attempt posted an escalation, and the next one should be delayed."""
    alert = attempt.thread_alert
    if alert is None or attempt.action is not Action.ESCALATION:
        return False
    if alert.kind is Kind.EEW and attempt.destination.editable and posted.id:
        return True
    # Other escalations are spaced out only if they concern areas' roles or the operator's sites.
    if alert.mentions.areas_of:
        return True
    return alert.since is not None and bool(alert.since.sites_met)
