"""Stage 4, send: make the request, and work out what the destination has afterwards."""

import asyncio
import math
from dataclasses import replace

from bot.delivery.compose import digest_of, scene_for, wants_map
from bot.delivery.job import Job, Post, Result
from bot.delivery.limits import GIVE_WAY_SECONDS
from bot.destinations import Outcome, Sending, Verdict
from bot.engine import Action
from bot.http import Http, Unreachable
from bot.pipeline.queueing import MAP, WITHDRAW
from bot.pipeline.setup import Setup
from bot.support.logs import redacted


async def send(job: Job, sending: Sending, setup: Setup, http: Http) -> Result:
    try:
        outcome = await (
            _send_edit(job, sending, http) if job.edit else job.destination.send(http, sending)
        )
    except Unreachable as error:
        outcome = Outcome(Verdict.RETRY, str(error), uncertain=error.maybe_sent)
    now = http.clock.monotonic()
    if outcome.verdict is not Verdict.DELIVERED:
        # A receiver may echo the address that it was called at.
        return Result(job, replace(outcome, reason=redacted(outcome.reason)), now)
    post = _post_after(job, setup, sending, outcome, now)
    return Result(job, outcome, now, post, wants_map(job, setup, post) and not sending.plain)


async def _send_edit(job: Job, sending: Sending, http: Http) -> Outcome:
    seconds = max(job.give_way_at - http.clock.monotonic(), GIVE_WAY_SECONDS)
    try:
        async with asyncio.timeout(seconds if seconds < math.inf else None) as job.deadline:
            return await job.destination.send(http, sending)
    except TimeoutError:
        return Outcome(Verdict.RETRY, "it was slow, and gave way to a message", uncertain=True)
    finally:
        job.deadline = None


def _post_after(job: Job, setup: Setup, sending: Sending, outcome: Outcome, now: float) -> Post:
    before = job.post
    if job.action == MAP:
        scene = scene_for(job, setup)
        key = scene.key if scene else None
        return replace(before, reference=outcome.reference, map=key, edited_at=now)
    if job.action in (Action.CANCEL, WITHDRAW):
        # The cancelled message is remembered until it has been marked.
        reference = dict(before.reference or {})
        if job.action == WITHDRAW:
            reference.pop("id", None)
        return Post(last_row=job.row.id, reference=reference, mentions=before.mentions)
    says = digest_of(sending) if job.destination.editable else ""
    if job.edit:
        return replace(
            before,
            last_row=job.row.id,
            reference=outcome.reference,
            late_by=sending.message.late_by,
            says=says,
            map=before.map if sending.has_picture else None,
            edited_at=now,
        )
    return Post(
        standing=True,
        last_row=job.row.id,
        pinged=sorted({*before.pinged, *sending.mentions}),
        reference=outcome.reference,
        mentions=sending.mentions,
        action=job.action,
        late_by=sending.message.late_by,
        # A repeated post may have been answered with the first one, which said something older.
        says="" if job.destination.deduplicates else says,
    )
