"""Stage 4, send: make the request, and work out what the destination has afterwards."""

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
    sent_at = http.clock.monotonic()
    try:
        outcome = await (
            _send_edit(attempt, sending, http)
            if attempt.edit
            else attempt.destination.send(http, sending)
        )
    except Unreachable as error:
        outcome = Outcome(Verdict.RETRY, str(error), uncertain=error.maybe_sent)
    return answered(attempt, sending, setup, outcome, (sent_at, http.clock.monotonic()))


def answered(
    attempt: Attempt, sending: Sending, setup: Setup, outcome: Outcome, times: tuple[float, float]
) -> Answered:
    """`times` are those of the request and of its answer."""
    attempt.first_line = sending.message.text.partition("\n")[0][:_MAX_FIRST_LINE]
    if outcome.verdict is not Verdict.DELIVERED:
        # A receiver may echo the address that it was called at.
        return Answered(
            attempt, replace(outcome, reason=with_text_changed(outcome.reason, redacted)), *times
        )
    after = _after_edit if attempt.edit else _after_post
    post = after(attempt, setup, sending, outcome, times[1])
    return Answered(
        attempt, outcome, *times, post, not sending.plain and wants_map(attempt, setup, post)
    )


async def _send_edit(attempt: Attempt, sending: Sending, http: Http) -> Outcome:
    lease = attempt.lease
    seconds = max(lease.give_way_at - http.clock.monotonic(), GIVE_WAY_SECONDS)
    try:
        async with asyncio.timeout(seconds if seconds < math.inf else None) as lease.deadline:
            return await attempt.destination.send(http, sending)
    except TimeoutError:
        return Outcome(Verdict.RETRY, Reason("delivery.gave_way"), uncertain=True)
    finally:
        lease.deadline = None


def _after_edit(
    attempt: Attempt, setup: Setup, sending: Sending, outcome: Outcome, now: float
) -> Post:
    post = attempt.post.with_latest(reference=outcome.reference, edited_at=now)
    if attempt.action is Action.MAP:
        return post.with_latest(map=files_key(attempt, setup))
    return replace(post, last_row=attempt.row.id, uncertain=False).with_latest(
        late_by=sending.message.late_by,
        says=checksum_of(sending, attempt.destination),
        map=post.latest.map if sending.has_picture else None,
    )


def _after_post(
    attempt: Attempt, setup: Setup, sending: Sending, outcome: Outcome, now: float
) -> Post:
    before, alert, editable = attempt.post, attempt.alert, attempt.destination.editable
    if attempt.action is Action.CANCEL:
        # Its place, such as a forum's post, serves for what may follow.
        place = {key: each for key, each in (before.latest.reference or {}).items() if key != "id"}
        return Post(last_row=attempt.row.id, latest=LatestMessage(place or None))
    text_is_known = attempt.destination.chat and not may_be_a_repeat(attempt)
    since = alert.since if isinstance(alert, ThreadAlert) else None
    latest = LatestMessage(
        outcome.reference,
        sending.mentions,
        attempt.action,
        since=since if editable else None,
        late_by=sending.message.late_by,
        says=checksum_of(sending, attempt.destination) if text_is_known else "",
    )
    newest = max(alert.event_id, before.summary.summary if before.summary else "")
    return Post(
        standing=True,
        last_row=attempt.row.id,
        pinged=sorted({*before.pinged, *sending.mentions}),
        latest=latest,
        pace=Pace(now) if _paces_the_next(attempt, latest) else None,
        summary=PostedSummary(newest, now) if isinstance(alert, SwarmAlert) else None,
    )


def _paces_the_next(attempt: Attempt, posted: LatestMessage) -> bool:
    """Return true if the attempt posted an escalation that the next must not follow too soon."""
    alert = attempt.thread_alert
    if alert is None or attempt.action is not Action.ESCALATION:
        return False
    if alert.kind is Kind.EEW and attempt.destination.editable and posted.id:
        return True
    return bool(alert.mentions.areas_of or (alert.since and alert.since.sites_met))


def may_be_a_repeat(attempt: Attempt) -> bool:
    """The platform may have answered with an earlier attempt's message, which says less."""
    return attempt.destination.deduplicates and attempt.post.uncertain
