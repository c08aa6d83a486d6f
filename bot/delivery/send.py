"""Carry out one job."""

import hashlib
import logging
import time
from dataclasses import replace

from bot.delivery.compose import compose, scene_for, with_map_link
from bot.delivery.job import Job, Post, Result
from bot.destinations import Outcome, Sending, Verdict
from bot.engine import Action
from bot.http import Http, Unreachable
from bot.queueing import MAP, WITHDRAW
from bot.render.maps.drawer import Drawer
from bot.setup import Setup

log = logging.getLogger(__name__)


async def send(job: Job, setup: Setup, http: Http, drawer: Drawer) -> Result:
    try:
        return await _send(job, setup, http, drawer)
    except Unreachable as error:
        outcome = Outcome(Verdict.RETRY, str(error), uncertain=error.maybe_sent)
    except Exception as error:
        log.exception("a message to %s could not be made", job.destination.name)
        outcome = Outcome(Verdict.BODY_REFUSED, f"internal error ({type(error).__name__})")
    return Result(job, outcome, time.time())


async def _send(job: Job, setup: Setup, http: Http, drawer: Drawer) -> Result:
    now = time.time()
    sending = with_map_link(compose(job, setup, now), job, setup)
    if job.action == MAP:
        scene = scene_for(job, setup)
        picture = drawer.picture(scene) if scene else None
        if picture is not None and not picture.done():
            # The lane is given back meanwhile: text never waits for a picture.
            return Result(job, None, now, not_yet=drawer.expected_wait)
        if picture is None or picture.result() is None:
            return Result(job, None, now, skipped="the map could not be drawn")
        sending = sending._replace(picture=picture.result())
    elif job.edit and job.action != WITHDRAW and _says(sending) == job.post.says:
        wants_map = _wants_map(job, setup, job.post)
        return Result(job, None, now, wants_map=wants_map, skipped="the message says so already")
    elif sending.has_picture and scene_for(job, setup) is None:
        sending = sending._replace(has_picture=False)

    outcome = await job.destination.send(http, sending)
    now = time.time()
    if outcome.verdict is not Verdict.DELIVERED:
        return Result(job, outcome, now)
    post = _post_after(job, setup, sending, outcome, now)
    return Result(job, outcome, now, post, _wants_map(job, setup, post) and not sending.plain)


def _says(sending: Sending) -> str:
    return hashlib.blake2s(sending.message.marked_text.encode(), digest_size=8).hexdigest()


def _wants_map(job: Job, setup: Setup, post: Post) -> bool:
    destination = job.destination
    if not destination.editable or job.action == MAP:
        return False
    # An upload is a message of its own, so it is repeated only for a major update.
    if destination.map_lane != destination.lane and job.edit and not job.content.major:
        return False
    scene = scene_for(job, setup)
    return scene is not None and scene.key != post.map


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
    says = _says(sending) if job.destination.editable else ""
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
