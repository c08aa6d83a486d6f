"""Stage 3, compose: settle, at the moment of sending, what a message says and whom it wakes."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from bot.delivery.job import Job, Post
from bot.destinations import Sending
from bot.engine import Action, Watch
from bot.engine.actions.decision import REVISION
from bot.engine.actions.figures import is_giant, wakes
from bot.engine.state.remarks import Outlook, outlook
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
from bot.pipeline.setup import Setup
from bot.render.maps.process import MapProcess
from bot.render.maps.scene import Scene
from bot.render.renderer import RenderOptions
from bot.telegram import Intensity, Kind

LATE_SECONDS = 600
_NEVER_QUIET_TYPES = ("VYSE50", "VYSE60")


class NoRequest(NamedTuple):
    """The job needs no request, for the reason in `skipped`; or none for `not_yet` seconds."""

    skipped: str | None = None
    not_yet: float = 0
    wants_map: bool = False


def compose_request(job: Job, setup: Setup, maps: MapProcess, now: float) -> Sending | NoRequest:
    """The message, with its map or a link to it."""
    sending = with_map_link(compose(job, setup, now), job, setup)
    if job.action == MAP:
        scene = scene_for(job, setup)
        picture = maps.picture(scene) if scene else None
        if picture is not None and not picture.done():
            # The lane is given back meanwhile, so that text never waits for a picture.
            return NoRequest(not_yet=maps.expected_wait)
        if picture is None or picture.result() is None:
            return NoRequest("the map could not be drawn")
        return sending._replace(picture=picture.result())
    if job.edit and job.action != WITHDRAW and digest_of(sending) == job.post.says:
        return NoRequest("the message says so already", wants_map=wants_map(job, setup, job.post))
    if sending.has_picture and scene_for(job, setup) is None:
        return sending._replace(has_picture=False)
    return sending


def compose(job: Job, setup: Setup, now: float) -> Sending:
    """The message's text and mentions. `now` is the wall time."""
    destination, post = job.destination, job.post
    late_by = _late_by(job, setup, now)
    if job.action == WITHDRAW:
        options = RenderOptions(Action.CANCEL.value, destination.language, withdrawn=True)
    elif job.action == SHRINK:
        options = RenderOptions(Action.UPDATE.value, destination.language, replaced=True)
    else:
        # An edit keeps the label that its message opened with, unless it shows a later rise.
        opening = Action.ESCALATION.value if post.unsaid else post.action
        options = RenderOptions(opening if job.edit else job.action, destination.language, late_by)
    silent = not job.edit and _is_quiet(job, setup, now)
    return Sending(
        id=job.row.uid,
        message=setup.renderer.message(job.content, job.telegrams, options),
        mentions=post.mentions if job.edit else () if silent else _mentions(job, late_by),
        silent=silent,
        previous=post.reference,
        edit=job.edit,
        plain=job.row.plain,
        has_picture=job.edit and post.map is not None and not options.withdrawn,
        urgent=not job.edit and priority_of(job.action, job.content.kind) == Priority.URGENT,
    )


def scene_for(job: Job, setup: Setup) -> Scene | None:
    if not job.destination.wants_map or job.action in (Action.CANCEL, WITHDRAW, SHRINK):
        return None
    return setup.renderer.scene(job.content, job.telegrams, job.destination.language)


def digest_of(sending: Sending) -> str:
    return hashlib.blake2s(sending.message.marked_text.encode(), digest_size=8).hexdigest()


def wants_map(job: Job, setup: Setup, post: Post) -> bool:
    destination = job.destination
    if not destination.editable or job.action == MAP or job.shows_row:
        return False
    # An upload is a message of its own, so it is repeated only for a major update.
    if destination.map_lane != destination.lane and job.edit and not job.content.major:
        return False
    scene = scene_for(job, setup)
    return scene is not None and scene.key != post.map


def with_map_link(sending: Sending, job: Job, setup: Setup) -> Sending:
    """For destinations to which no picture can be added."""
    public_url = setup.config.settings.server.public_url
    if not public_url or job.destination.editable or scene_for(job, setup) is None:
        return sending
    return sending._replace(map_url=f"{public_url.rstrip('/')}/maps/{job.row.id}-{sending.id}.png")


def _late_by(job: Job, setup: Setup, now: float) -> int | None:
    if job.action == MAP:
        return job.post.late_by
    alert = job.content if job.edit else job.row.alert
    age = now - alert.pressed_at
    if age > LATE_SECONDS and not alert.mark and not setup.ignores_age(alert.kind):
        return int(age // 60 * 60)
    return job.post.late_by if job.edit else None


def _mentions(job: Job, late_by: int | None) -> Sequence[str]:
    alert = job.row.alert
    too_late = late_by is not None and alert.kind != Kind.TSUNAMI
    if job.action not in ALARMS or too_late or alert.mark in ("test", "replay"):
        return ()
    return [*alert.mentions, *(each for each in alert.repeats if each not in job.post.pinged)]


def _is_quiet(job: Job, setup: Setup, now: float) -> bool:
    hours = job.destination.settings.quiet_hours
    if hours is None or not hours.cover(now):
        return False
    if job.content.kind == SWARM:
        strongest = (job.content.note or {})["strongest"]
        return strongest is None or Intensity.parse(strongest["intensity"]) < hours.below
    if job.content.cause is None:
        return job.content.kind == "digest"
    # A cancel describes what it withdraws, so it is as loud as that was.
    for alert in (job.row.alert, job.content):
        state = setup.renderer.state(alert, job.telegrams)
        watch = Watch.of_keys(alert.everywhere, alert.places)
        extra_information = any(telegram.type in _NEVER_QUIET_TYPES for telegram in state.live)
        if state.kind is Kind.TSUNAMI or state.warning or extra_information:
            return False
        if wakes(state, watch, hours.below):
            return False
        if job.action == REVISION and (is_giant(state) or outlook(state) is Outlook.WARNINGS):
            return False
    if job.action not in RETRACTIONS:
        return True
    # Whoever was woken hears that it is over.
    before = job.row.alert.since.get("shown", {}).get("intensity", 0)
    return not job.post.pinged and before < hours.below
