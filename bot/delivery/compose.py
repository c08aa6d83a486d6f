"""Stage 3, compose: settle, at the moment of sending, what a message says and whom it wakes."""

import hashlib
from collections.abc import Sequence

from bot.delivery.attempt import Attempt, Form, Postponed, Skipped
from bot.delivery.post import Post
from bot.destinations import Destination, Sending
from bot.engine import Action
from bot.engine.alert import DigestAlert, StateAlert, SwarmAlert, SystemAlert, ThreadAlert
from bot.engine.decide.actions import AFTER_A_POST, ALARMS, RETRACTIONS
from bot.engine.decide.urgency import ALARMING_INTENSITY, EXTRA_INFORMATION, breaks_quiet_hours
from bot.engine.decide.view import is_giant
from bot.engine.state.remarks import Outlook, outlook
from bot.pipeline.setup import Setup
from bot.queue.model import is_urgent
from bot.render.maps.process import MapProcess
from bot.render.maps.scene import Scene
from bot.render.own_wording import words_to_compare
from bot.render.renderer import RenderOptions
from bot.support.reasons import Reason
from bot.telegram import Intensity, Kind

LATE_SECONDS = 600
_WITHOUT_MAP = (Action.CANCEL, Action.WITHDRAW, Action.SHRINK)


def compose_request(
    attempt: Attempt, setup: Setup, maps: MapProcess, now: float
) -> Sending | Skipped | Postponed:
    """The message, with its map or a link to it."""
    if attempt.action is Action.MAP:
        return _with_map(attempt, setup, maps, now)
    sending = with_links(compose(attempt, setup, now), attempt, setup)
    if repeats_last_post(attempt, sending):
        return Skipped(attempt, Reason("delivery.unchanged"))
    if attempt.destination.attaches:
        return _with_attachments(sending, attempt, setup, maps)
    if attempt.edit and checksum_of(sending, attempt.destination) == attempt.post.latest.says:
        return Skipped(
            attempt, Reason("delivery.unchanged"), wants_map(attempt, setup, attempt.post)
        )
    if sending.has_picture and files_key(attempt, setup) is None:
        return sending._replace(has_picture=False)
    return sending


def repeats_last_post(attempt: Attempt, sending: Sending) -> bool:
    """Whether an update would post a chat the words of its last post again."""
    destination = attempt.destination
    if attempt.action is not Action.UPDATE or destination.editable or not destination.chat:
        return False
    return checksum_of(sending, destination) == attempt.post.latest.says


def _with_map(
    attempt: Attempt, setup: Setup, maps: MapProcess, now: float
) -> Sending | Skipped | Postponed:
    scene, picture = scene_for(attempt, setup), None
    if scene:
        # The lane is given back meanwhile, so that text never waits for a picture.
        if seconds := maps.seconds_until_drawn(scene):
            return Postponed(attempt, seconds)
        picture = maps.picture(scene).result()
    if (site_list := site_list_for(attempt, setup)) or picture:
        return compose(attempt, setup, now)._replace(picture=picture, site_list=site_list)
    return Skipped(attempt, Reason("delivery.no_map"))


def _with_attachments(
    sending: Sending, attempt: Attempt, setup: Setup, maps: MapProcess
) -> Sending | Postponed:
    """A first message, or an urgent one, has its map only if that is ready."""
    sending = sending._replace(site_list=site_list_for(attempt, setup))
    if (scene := scene_for(attempt, setup)) is None:
        return sending
    if not (seconds := maps.seconds_until_drawn(scene)):
        return sending._replace(picture=maps.picture(scene).result())
    may_wait = attempt.post.standing and attempt.action is Action.UPDATE
    return Postponed(attempt, seconds) if may_wait else sending


def compose(attempt: Attempt, setup: Setup, now: float) -> Sending:
    """The message's text and mentions. `now` is the wall time."""
    latest, late_by = attempt.post.latest, _late_by(attempt, setup, now)
    silent = not attempt.edit and _is_quiet(attempt, setup, now)
    mentions = latest.mentions if attempt.edit else () if silent else _mentions(attempt, late_by)
    columns = attempt.destination.settings.site_columns
    options = _options(attempt, late_by)._replace(edit=attempt.edit, site_columns=columns)
    if attempt.thread_alert and (areas_of := attempt.thread_alert.mentions.areas_of):
        made = list(filter(attempt.destination.can_mention, mentions))
        areas = dict.fromkeys(key for mention in made for key in areas_of.get(mention, ()))
        alone = all(mention in areas_of for mention in made)
        options = options._replace(pinged=tuple(areas), pings_only_areas=alone)
    return Sending(
        id=attempt.row.uid,
        message=setup.renderer.message(attempt.alert, attempt.telegrams, options),
        mentions=mentions,
        silent=silent,
        previous=latest.reference,
        edit=attempt.edit,
        plain=attempt.row.plain,
        has_picture=attempt.edit and latest.map is not None,
        urgent=not attempt.edit and is_urgent(attempt.action, attempt.alert),
    )


def _options(attempt: Attempt, late_by: int | None) -> RenderOptions:
    action = attempt.action
    language, active, post = attempt.destination.language, attempt.active, attempt.post
    if action is Action.WITHDRAW:
        return RenderOptions(Action.CANCEL, language, withdrawn=True, active=active)
    if action is Action.SHRINK:
        return RenderOptions(Action.UPDATE, language, replaced=True, active=active)
    if attempt.form is Form.EDIT:
        # An edit keeps the label that its message opened with, unless it shows a later rise.
        action = Action.ESCALATION if post.skipped_rise else post.latest.action
    return RenderOptions(action, language, late_by, active=active)


def scene_for(attempt: Attempt, setup: Setup) -> Scene | None:
    alert = attempt.thread_alert
    if alert is None or not attempt.destination.wants_map or attempt.action in _WITHOUT_MAP:
        return None
    return setup.renderer.scene(alert, attempt.telegrams, attempt.destination.language)


def site_list_for(attempt: Attempt, setup: Setup) -> bytes | None:
    alert = attempt.thread_alert
    if alert is None or attempt.action in _WITHOUT_MAP:
        return None
    language, columns = attempt.destination.language, attempt.destination.settings.site_columns
    return setup.renderer.site_list(alert, attempt.telegrams, language, columns)


def files_key(attempt: Attempt, setup: Setup) -> str | None:
    """It changes with the map and with the list of sites, which are added together."""
    scene, site_list = scene_for(attempt, setup), site_list_for(attempt, setup)
    of_list = hashlib.blake2s(site_list, digest_size=8).hexdigest() if site_list else ""
    return (scene.key if scene else "") + of_list or None


def checksum_of(sending: Sending, destination: Destination) -> str:
    """Sum the whole text if the destination can edit, and otherwise only the message's words."""
    message = sending.message
    text = message.marked_text if destination.editable else words_to_compare(message)
    return hashlib.blake2s(text.encode(), digest_size=8).hexdigest()


def wants_map(attempt: Attempt, setup: Setup, post: Post) -> bool:
    destination = attempt.destination
    if (
        not destination.editable
        or attempt.action in AFTER_A_POST
        or attempt.form is Form.INTERIM_EDIT
    ):
        return False
    # An upload is a message of its own, so it is repeated only for a major update.
    if destination.map_lane != destination.lane and attempt.edit and not attempt.is_major:
        return False
    return files_key(attempt, setup) not in (None, post.latest.map)


def with_links(sending: Sending, attempt: Attempt, setup: Setup) -> Sending:
    """For destinations to which no file can be added."""
    public_url = setup.config.settings.server.public_url
    if not public_url or attempt.destination.editable:
        return sending
    root, name = public_url.rstrip("/"), f"{attempt.row.id}-{sending.id}"
    return sending._replace(
        map_url=f"{root}/maps/{name}.png" if scene_for(attempt, setup) else None,
        site_list_url=f"{root}/sites/{name}.csv" if site_list_for(attempt, setup) else None,
    )


def _late_by(attempt: Attempt, setup: Setup, now: float) -> int | None:
    alert, age = attempt.alert, now - attempt.alert.pressed_at
    is_late = (
        age > LATE_SECONDS
        and not isinstance(alert, StateAlert)
        and not alert.mark
        and not setup.ignores_age(alert.kind)
    )
    if is_late and attempt.action is not Action.MAP:
        return int(age // 60 * 60)
    return attempt.post.latest.late_by if attempt.edit else None


def _mentions(attempt: Attempt, late_by: int | None) -> Sequence[str]:
    alert = attempt.thread_alert
    if alert is None:
        return ()
    too_late = late_by is not None and alert.kind != Kind.TSUNAMI
    if too_late or alert.mark in ("test", "replay"):
        return ()
    if attempt.action not in ALARMS:
        # A fall has some only if it stands for an alarm that may never have arrived.
        still_news = not attempt.post.standing or alert.need.danger >= ALARMING_INTENSITY
        return alert.mentions.due if attempt.action in RETRACTIONS and still_news else ()
    unmade = [mention for mention in alert.mentions.repeats if mention not in attempt.post.pinged]
    return [*alert.mentions.due, *unmade]


def _is_quiet(attempt: Attempt, setup: Setup, now: float) -> bool:
    alert, hours = attempt.alert, attempt.destination.settings.quiet_hours
    if hours is None or not hours.cover(now):
        return False
    match alert:
        case ThreadAlert():
            return _is_too_slight_to_wake(attempt, alert, setup, hours.below)
        case SwarmAlert():
            strongest = alert.contents["strongest"]
            return strongest is None or Intensity.parse(strongest["intensity"]) < hours.below
        case DigestAlert():
            return True
        case SystemAlert() | StateAlert():
            return False


def _is_too_slight_to_wake(
    attempt: Attempt, alert: ThreadAlert, setup: Setup, quiet_below: Intensity
) -> bool:
    """Return true if a post about a thread makes no sound during quiet hours."""
    # A cancel describes what it withdraws, so it is as loud as that was.
    state = setup.renderer.state(alert, attempt.telegrams)
    extra_information = any(telegram.type in EXTRA_INFORMATION for telegram in state.live)
    if state.kind is Kind.TSUNAMI or state.warning or extra_information:
        return False
    if breaks_quiet_hours(state, alert.watched.watch, quiet_below):
        return False
    if attempt.action not in RETRACTIONS:
        # If a forecast that has fallen meanwhile returns, that is no new high and wakes nobody.
        return not (state.kind is Kind.EEW and alert.earlier_danger >= quiet_below)
    grave = is_giant(state) or outlook(state) is Outlook.WARNINGS
    # Whoever was woken hears that it is over.
    posted = alert.since.shaking if alert.since else None
    woken = attempt.post.pinged or (posted is not None and posted.intensity >= quiet_below)
    return not (woken or (grave and attempt.action is Action.REVISION))
