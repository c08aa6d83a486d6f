"""Stage 3, compose: settle, at the moment of sending, what a message says and whom it wakes."""

import hashlib
from collections.abc import Sequence

from bot.delivery.job import Form, Job, Needless, Postponed
from bot.delivery.post import Post
from bot.destinations import Sending
from bot.engine import Watch
from bot.engine.actions.figures import is_giant, wakes
from bot.engine.actions.urgency import EXTRA_INFORMATION
from bot.engine.state.remarks import Outlook, outlook
from bot.pipeline.queueing import SWARM, is_urgent
from bot.pipeline.setup import Setup
from bot.render.maps.process import MapProcess
from bot.render.maps.scene import Scene
from bot.render.renderer import RenderOptions
from bot.store.delivery import AFTER_A_POST, ALARMS, RETRACTIONS, DeliveryAction
from bot.telegram import Intensity, Kind

LATE_SECONDS = 600
_WITHOUT_MAP = (DeliveryAction.CANCEL, DeliveryAction.WITHDRAW, DeliveryAction.SHRINK)


def compose_request(
    job: Job, setup: Setup, maps: MapProcess, now: float
) -> Sending | Needless | Postponed:
    """The message, with its map or a link to it."""
    if job.action is DeliveryAction.MAP:
        return _with_map(job, setup, maps, now)
    sending = with_map_link(compose(job, setup, now), job, setup)
    if job.edit and digest_of(sending) == job.post.latest.says:
        return Needless(job, "the message says so already", wants_map(job, setup, job.post))
    if sending.has_picture and scene_for(job, setup) is None:
        return sending._replace(has_picture=False)
    return sending


def _with_map(
    job: Job, setup: Setup, maps: MapProcess, now: float
) -> Sending | Needless | Postponed:
    if scene := scene_for(job, setup):
        # The lane is given back meanwhile, so that text never waits for a picture.
        if seconds := maps.seconds_until_drawn(scene):
            return Postponed(job, seconds)
        if picture := maps.picture(scene).result():
            return compose(job, setup, now)._replace(picture=picture)
    return Needless(job, "the map could not be drawn")


def compose(job: Job, setup: Setup, now: float) -> Sending:
    """The message's text and mentions. `now` is the wall time."""
    latest, late_by = job.post.latest, _late_by(job, setup, now)
    options = _options(job, late_by)
    silent = not job.edit and _is_quiet(job, setup, now)
    return Sending(
        id=job.row.uid,
        message=setup.renderer.message(job.alert, job.telegrams, options),
        mentions=latest.mentions if job.edit else () if silent else _mentions(job, late_by),
        silent=silent,
        previous=latest.reference,
        edit=job.edit,
        plain=job.row.plain,
        has_picture=job.edit and latest.map is not None,
        urgent=not job.edit and is_urgent(job.action, job.alert),
    )


def _options(job: Job, late_by: int | None) -> RenderOptions:
    language = job.destination.language
    if job.action is DeliveryAction.WITHDRAW:
        return RenderOptions(DeliveryAction.CANCEL.value, language, withdrawn=True)
    if job.action is DeliveryAction.SHRINK:
        return RenderOptions(DeliveryAction.UPDATE.value, language, replaced=True)
    # An edit keeps the label that its message opened with, unless it shows a later rise.
    opening = DeliveryAction.ESCALATION if job.post.unsaid else job.post.latest.action
    return RenderOptions(str(opening if job.form is Form.EDIT else job.action), language, late_by)


def scene_for(job: Job, setup: Setup) -> Scene | None:
    if not job.destination.wants_map or job.action in _WITHOUT_MAP:
        return None
    return setup.renderer.scene(job.alert, job.telegrams, job.destination.language)


def digest_of(sending: Sending) -> str:
    return hashlib.blake2s(sending.message.marked_text.encode(), digest_size=8).hexdigest()


def wants_map(job: Job, setup: Setup, post: Post) -> bool:
    destination = job.destination
    if not destination.editable or job.action in AFTER_A_POST or job.form is Form.INTERIM_EDIT:
        return False
    # An upload is a message of its own, so it is repeated only for a major update.
    if destination.map_lane != destination.lane and job.edit and not job.alert.major:
        return False
    scene = scene_for(job, setup)
    return scene is not None and scene.key != post.latest.map


def with_map_link(sending: Sending, job: Job, setup: Setup) -> Sending:
    """For destinations to which no picture can be added."""
    public_url = setup.config.settings.server.public_url
    if not public_url or job.destination.editable or scene_for(job, setup) is None:
        return sending
    return sending._replace(map_url=f"{public_url.rstrip('/')}/maps/{job.row.id}-{sending.id}.png")


def _late_by(job: Job, setup: Setup, now: float) -> int | None:
    alert, age = job.alert, now - job.alert.pressed_at
    is_late = age > LATE_SECONDS and not alert.mark and not setup.ignores_age(alert.kind)
    if is_late and job.action is not DeliveryAction.MAP:
        return int(age // 60 * 60)
    return job.post.latest.late_by if job.edit else None


def _mentions(job: Job, late_by: int | None) -> Sequence[str]:
    alert = job.alert
    too_late = late_by is not None and alert.kind != Kind.TSUNAMI
    if job.action not in ALARMS or too_late or alert.mark in ("test", "replay"):
        return ()
    return [*alert.mentions, *(each for each in alert.repeats if each not in job.post.pinged)]


def _is_quiet(job: Job, setup: Setup, now: float) -> bool:
    alert, hours = job.alert, job.destination.settings.quiet_hours
    if hours is None or not hours.cover(now):
        return False
    if alert.kind == SWARM:
        strongest = (alert.note or {})["strongest"]
        return strongest is None or Intensity.parse(strongest["intensity"]) < hours.below
    if alert.cause is None:
        return alert.kind == "digest"
    # A cancel describes what it withdraws, so it is as loud as that was.
    state = setup.renderer.state(alert, job.telegrams)
    extra_information = any(telegram.type in EXTRA_INFORMATION for telegram in state.live)
    if state.kind is Kind.TSUNAMI or state.warning or extra_information:
        return False
    if wakes(state, Watch.of_keys(alert.everywhere, alert.places), hours.below):
        return False
    if job.action not in RETRACTIONS:
        return True
    grave = is_giant(state) or outlook(state) is Outlook.WARNINGS
    # Whoever was woken hears that it is over.
    woken = job.post.pinged or alert.since.get("shown", {}).get("intensity", 0) >= hours.below
    return not (woken or (grave and job.action is DeliveryAction.REVISION))
