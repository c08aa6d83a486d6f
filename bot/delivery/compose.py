"""Stage 3, compose: decide, at the moment of sending, what a message says and whom it pings.

The parameter `wall` is the present time by the wall clock.
"""

import hashlib
from collections.abc import Sequence

from bot.delivery.attempt import Attempt, Form, NoRequest, Postponed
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

# A message says that it is late if it is sent more than this long after JMA issued the telegram.
_LATE_SECONDS = 600
_WITHOUT_FILES = (Action.CANCEL, Action.WITHDRAW, Action.SHRINK)


def compose_request(
    attempt: Attempt, setup: Setup, maps: MapProcess, wall: float
) -> Sending | NoRequest | Postponed:
    """Return the complete message, or a result that says why it is not to be sent now.

    The message includes its files (the map and the CSV file of sites), or links to them.
    """
    if attempt.action is Action.MAP:
        return _compose_map(attempt, setup, maps, wall)
    sending = _with_links(compose(attempt, setup, wall), attempt, setup)
    if repeats_last_post(attempt, sending):
        return NoRequest(attempt, Reason("delivery.unchanged"))
    if attempt.destination.attaches:
        return _with_attachments(sending, attempt, setup, maps)
    if attempt.edit and checksum_of(sending, attempt.destination) == attempt.post.latest.says:
        # The edit would not change the text, but the map may still have changed.
        map_follows = wants_map(attempt, setup, attempt.post)
        return NoRequest(attempt, Reason("delivery.unchanged"), map_follows)
    if sending.has_picture and files_key(attempt, setup) is None:
        # The message should have no files any more, so the edit removes the old ones.
        return sending._replace(has_picture=False)
    return sending


def compose(attempt: Attempt, setup: Setup, wall: float) -> Sending:
    """Return the message's text and mentions, without any files or links."""
    latest = attempt.post.latest
    late_by = _late_by(attempt, setup, wall)
    silent = not attempt.edit and _is_quiet(attempt, setup, wall)
    if attempt.edit:
        mentions = latest.mentions
    elif silent:
        mentions = ()
    else:
        mentions = _mentions(attempt, late_by)
    options = _render_options(attempt, late_by)._replace(
        edit=attempt.edit, site_columns=attempt.destination.settings.site_columns
    )
    options = _with_pinged_areas(options, attempt, mentions)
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


# --- The text ---


def _render_options(attempt: Attempt, late_by: int | None) -> RenderOptions:
    """Return the options for rendering the message. Their action decides the message's label."""
    action = attempt.action
    language = attempt.destination.language
    if action is Action.WITHDRAW:
        return RenderOptions(Action.CANCEL, language, withdrawn=True, active=attempt.active)
    if action is Action.SHRINK:
        return RenderOptions(Action.UPDATE, language, shrunk=True, active=attempt.active)
    if attempt.form is Form.EDIT:
        # An edited message keeps the label that it was posted with. But if an escalation has since
        # been left unposted, the message is relabelled as an escalation.
        action = Action.ESCALATION if attempt.post.skipped_rise else attempt.post.latest.action
    return RenderOptions(action, language, late_by, active=attempt.active)


def _with_pinged_areas(
    options: RenderOptions, attempt: Attempt, mentions: Sequence[str]
) -> RenderOptions:
    """Return the options with the areas whose roles are pinged, so that the text can name them."""
    alert = attempt.thread_alert
    if alert is None or not alert.mentions.areas_of:
        return options
    areas_of = alert.mentions.areas_of
    areas: list[str] = []
    only_areas = True
    for mention in mentions:
        if not attempt.destination.can_mention(mention):
            continue
        if mention in areas_of:
            areas += areas_of[mention]
        else:
            only_areas = False
    return options._replace(pinged=tuple(dict.fromkeys(areas)), pings_only_areas=only_areas)


def _late_by(attempt: Attempt, setup: Setup, wall: float) -> int | None:
    """Return the delay to state in the message, or `None` if the message is not late.

    The delay is in seconds, rounded down to a whole minute.
    """
    alert = attempt.alert
    age = wall - alert.pressed_at
    is_late = (
        age > _LATE_SECONDS
        and not isinstance(alert, StateAlert)
        and not alert.mark
        and not setup.ignores_age(alert.kind)
    )
    if is_late and attempt.action is not Action.MAP:
        return int(age // 60 * 60)
    if attempt.edit:
        return attempt.post.latest.late_by
    return None


def checksum_of(sending: Sending, destination: Destination) -> str:
    """Return a checksum of the message's text, used to tell if a later one says anything new.

    It covers the whole text if the destination can edit, and otherwise only `words_to_compare`.
    """
    message = sending.message
    text = message.marked_text if destination.editable else words_to_compare(message)
    return hashlib.blake2s(text.encode(), digest_size=8).hexdigest()


def repeats_last_post(attempt: Attempt, sending: Sending) -> bool:
    """Return true if an update would post the same words again, in a chat that cannot edit."""
    destination = attempt.destination
    if attempt.action is not Action.UPDATE or destination.editable or not destination.chat:
        return False
    return checksum_of(sending, destination) == attempt.post.latest.says


# --- Mentions and quiet hours ---


def _mentions(attempt: Attempt, late_by: int | None) -> Sequence[str]:
    """Return the mentions that a new post makes."""
    alert = attempt.thread_alert
    if alert is None or alert.mark in ("test", "replay"):
        return ()
    # A late message pings nobody, unless it is about a tsunami.
    if late_by is not None and alert.kind != Kind.TSUNAMI:
        return ()
    if attempt.action in ALARMS:
        # Also ping anyone whom an earlier message should have pinged but never did.
        missed = [name for name in alert.mentions.repeats if name not in attempt.post.pinged]
        return [*alert.mentions.due, *missed]
    # A retraction carries mentions only if an earlier alarm, which may not have arrived, was merged
    # into it. It pings them if the destination has no message about the event yet, or if the danger
    # is still alarming.
    still_news = not attempt.post.standing or alert.need.danger >= ALARMING_INTENSITY
    if attempt.action in RETRACTIONS and still_news:
        return alert.mentions.due
    return ()


def _is_quiet(attempt: Attempt, setup: Setup, wall: float) -> bool:
    """Return true if the destination's quiet hours make this post arrive without a sound."""
    hours = attempt.destination.settings.quiet_hours
    if hours is None or not hours.cover(wall):
        return False
    alert = attempt.alert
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
    """Return true if this post about an event is minor enough to be silent in quiet hours."""
    # For a cancel, `state` describes the event as it was before the cancel. So a cancel makes a
    # sound if the cancelled alert would have.
    state = setup.renderer.state(alert, attempt.telegrams)
    extra_information = any(telegram.type in EXTRA_INFORMATION for telegram in state.live)
    if state.kind is Kind.TSUNAMI or state.warning or extra_information:
        return False
    if breaks_quiet_hours(state, alert.watched.watch, quiet_below):
        return False
    if attempt.action not in RETRACTIONS:
        # An early warning makes a sound if its forecast was strong while the message was queued,
        # even if it has fallen since. A second rise to that level would not be an escalation, so no
        # later post would wake anybody.
        was_strong = state.kind is Kind.EEW and alert.earlier_danger >= quiet_below
        return not was_strong
    # Readers who were woken by an earlier post are woken by its retraction too.
    if attempt.post.pinged:
        return False
    if alert.since and alert.since.shaking and alert.since.shaking.intensity >= quiet_below:
        return False
    # A revision also makes a sound if the earthquake is giant, or tsunami warnings are in force.
    is_grave = is_giant(state) or outlook(state) is Outlook.WARNINGS
    return not (is_grave and attempt.action is Action.REVISION)


# --- The files: the map and the list of sites ---


def _compose_map(
    attempt: Attempt, setup: Setup, maps: MapProcess, wall: float
) -> Sending | NoRequest | Postponed:
    """Compose the request that adds the map and the list of sites to a message already posted."""
    picture = None
    scene = scene_for(attempt, setup)
    if scene:
        seconds = maps.seconds_until_drawn(scene)
        if seconds:
            # Put this request back while the map is drawn, so that no text has to wait behind it.
            return Postponed(attempt, seconds)
        picture = maps.picture(scene).result()
    site_list = _site_list_for(attempt, setup)
    if not picture and not site_list:
        return NoRequest(attempt, Reason("delivery.no_map"))
    return compose(attempt, setup, wall)._replace(picture=picture, site_list=site_list)


def _with_attachments(
    sending: Sending, attempt: Attempt, setup: Setup, maps: MapProcess
) -> Sending | Postponed:
    """Attach the files, for a destination that cannot add them later.

    If the map is still being drawn, an update waits for it. Any other message goes without it.
    """
    sending = sending._replace(site_list=_site_list_for(attempt, setup))
    scene = scene_for(attempt, setup)
    if scene is None:
        return sending
    seconds = maps.seconds_until_drawn(scene)
    if not seconds:
        return sending._replace(picture=maps.picture(scene).result())
    if attempt.post.standing and attempt.action is Action.UPDATE:
        return Postponed(attempt, seconds)
    return sending


def _with_links(sending: Sending, attempt: Attempt, setup: Setup) -> Sending:
    """Add links to the map and the CSV file of sites, for a destination that cannot edit.

    Nothing is added unless `server.public_url` is set.
    """
    public_url = setup.config.settings.server.public_url
    if not public_url or attempt.destination.editable:
        return sending
    root = public_url.rstrip("/")
    name = f"{attempt.row.id}-{sending.id}"
    if scene_for(attempt, setup):
        sending = sending._replace(map_url=f"{root}/maps/{name}.png")
    if _site_list_for(attempt, setup):
        sending = sending._replace(site_list_url=f"{root}/sites/{name}.csv")
    return sending


def scene_for(attempt: Attempt, setup: Setup) -> Scene | None:
    """Return a description of the map to draw for this message, or `None` if it has no map."""
    alert = attempt.thread_alert
    if alert is None or not attempt.destination.wants_map or attempt.action in _WITHOUT_FILES:
        return None
    return setup.renderer.scene(alert, attempt.telegrams, attempt.destination.language)


def _site_list_for(attempt: Attempt, setup: Setup) -> bytes | None:
    """Return the CSV file of the operator's affected sites, or `None` if the message has none."""
    alert = attempt.thread_alert
    if alert is None or attempt.action in _WITHOUT_FILES:
        return None
    destination = attempt.destination
    columns = destination.settings.site_columns
    return setup.renderer.site_list(alert, attempt.telegrams, destination.language, columns)


def files_key(attempt: Attempt, setup: Setup) -> str | None:
    """Return a fingerprint of the map and the list of sites, or `None` if there is neither."""
    key = ""
    scene = scene_for(attempt, setup)
    if scene:
        key += scene.key
    site_list = _site_list_for(attempt, setup)
    if site_list:
        key += hashlib.blake2s(site_list, digest_size=8).hexdigest()
    return key or None


def wants_map(attempt: Attempt, setup: Setup, post: Post) -> bool:
    """Return true if a further request should attach a new map or CSV file of sites.

    The files would go on the latest message that `post` records.
    """
    destination = attempt.destination
    if not destination.editable:
        return False
    if attempt.action in AFTER_A_POST or attempt.form is Form.INTERIM_EDIT:
        return False
    # Some destinations queue maps separately, and show each as a message of its own. There, an edit
    # is followed by a new map only if the update is major.
    if destination.map_lane != destination.lane and attempt.edit and not attempt.is_major:
        return False
    key = files_key(attempt, setup)
    return key is not None and key != post.latest.map
