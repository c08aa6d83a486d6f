"""Build a message's `data` from what is known of an event, for one destination's places."""

import unicodedata
from datetime import datetime

from bot.engine import Alert, State
from bot.engine.alert import (
    DigestAlert,
    StateAlert,
    SwarmAlert,
    SwarmContents,
    SystemAlert,
    ThreadAlert,
)
from bot.engine.state import began_at
from bot.engine.state.remarks import remarks, worded_by
from bot.render.payload import shaking, sites, waves
from bot.render.payload.schema import CountData, Data, EarthquakeData
from bot.render.payload.values import blank, iso
from bot.render.wording import Wording
from bot.telegram import Intensity, Kind, Telegram
from bot.telegram.model import Earthquake
from bot.telegram.values import JST


def blank_data(alert: Alert, wording: Wording) -> Data:
    """Return a `Data` with the fields that come from the alert itself. The rest are empty."""
    issued_at = datetime.fromtimestamp(int(alert.pressed_at), JST).isoformat()
    data = blank(Data)
    data["kind"] = str(alert.kind)
    data["action"] = "new"
    data["event_id"] = alert.event_id
    data["mark"] = alert.mark
    data["issued_at"] = issued_at
    data["as_of"] = issued_at
    data["rules"] = alert.rule_names
    data["language"] = wording.language
    data["source"] = wording.say("source")
    match alert:
        case ThreadAlert():
            data["event_ids"] = list(alert.event_ids)
            data["everywhere"] = alert.watched.everywhere
        case SwarmAlert():
            data["note"] = dict(alert.contents)
            _add_swarm(data, alert.contents)
        case DigestAlert() | SystemAlert():
            data["note"] = dict(alert.contents)
        case StateAlert():
            data["note"] = alert.active.as_data()
    return data


def _add_swarm(data: Data, swarm: SwarmContents) -> None:
    """Fill a swarm summary's `areas`, `via` and intensity, as in an earthquake's report."""
    data["areas"] = [swarm["region"]]
    if swarm["relays"]:
        data["via"] = swarm["relays"][0]
    if swarm["strongest"]:
        intensity = swarm["strongest"]["intensity"]
        data["intensity"] = intensity
        data["intensity_scale"] = Intensity.parse(intensity).scale


def thread_data(
    alert: ThreadAlert, cause: Telegram, state: State, watched: sites.Watched, wording: Wording
) -> Data:
    """Build the `data` of a message about one event. `cause` is the telegram that triggered it."""
    data = blank_data(alert, wording)
    _add_cause(data, cause)
    data["correction"] = cause.correction
    data["final"] = state.final
    if state.relays:
        data["via"] = state.relays[0]
    if cause.cancel and state.kind is not Kind.EEW:
        data["withdrawn_part"] = cause.type
    as_of = max(cause.pressed_at, state.as_of or cause.pressed_at)
    data["as_of"] = as_of.replace(microsecond=0).isoformat()

    data["earthquake"] = earthquake_data(state, wording)
    if state.earthquake:
        smaller = [_describe_earthquake(quake, state, wording) for quake in state.earthquakes[1:]]
        data["earthquakes"] = [data["earthquake"], *smaller]

    _add_texts(data, worded_by(state) or cause)
    _add_comments(data, state, wording)
    watch = alert.watched.watch
    if state.kind is Kind.TSUNAMI:
        waves.add_to(data, state, watch, wording)
    elif state.kind not in (Kind.NANKAI, Kind.NOTICE):
        shaking.add_to(data, state, watch, wording, alert.about_long_period)
    sites.add_to(data, alert, state, watched, wording)
    return data


def as_cancel(data: Data, cause: Telegram, alert: ThreadAlert, wording: Wording) -> Data:
    """Return the `data` of a cancel message, given the `data` of the event that is cancelled.

    The result still names the event and its places. It has no intensity or other figure, so that
    no program acts on one by mistake.
    """
    cancel = blank_data(alert, wording)
    _add_cause(cancel, cause)
    cancel["via"] = cause.via
    cancel["headline"] = cause.headline
    cancel["free_text"] = cause.text

    cancel["title"] = data["title"]
    cancel["nankai"] = data["nankai"]
    cancel["areas"] = data["areas"]
    cancel["sites"] = [sites.without_figures(site) for site in data["sites"]]
    for field in ("time", "epicentre", "epicentre_code", "assumed", "distant", "eruption"):
        cancel["earthquake"][field] = data["earthquake"][field]
    return cancel


def _add_cause(data: Data, cause: Telegram) -> None:
    """Fill the fields that identify the telegram which caused the action."""
    data["drill"] = cause.drill
    data["telegram"] = cause.type
    data["serial"] = cause.serial


def _add_texts(data: Data, telegram: Telegram) -> None:
    """Copy a telegram's title, texts, Nankai Trough fields and earthquake counts into `data`."""
    data["title"] = telegram.title
    data["headline"] = telegram.headline
    data["free_text"] = telegram.text
    data["next_advisory"] = telegram.next_advisory
    data["nankai"]["kind"] = telegram.nankai_kind
    if telegram.nankai:
        data["free_text"] = telegram.nankai.text or telegram.text
        data["nankai"]["code"] = telegram.nankai.code
        data["nankai"]["name"] = telegram.nankai.name
    for count in telegram.counts:
        row = CountData(
            type=count.type,
            start=iso(count.start),
            end=iso(count.end),
            all=count.all,
            felt=count.felt,
        )
        data["counts"].append(row)


def _add_comments(data: Data, state: State, wording: Wording) -> None:
    """Add JMA's comments to `data`. One that only an older telegram made gets an "as of" time."""
    for comment, is_free_text, as_of in remarks(state):
        translated: list[str] = []
        if is_free_text:
            untranslated = [comment.text or ""]
        else:
            translated, untranslated = wording.comments(comment)
        data["comments"] += _dated(translated, as_of, wording)
        data["japanese_comments"] += _dated(untranslated, as_of, wording)


def _dated(lines: list[str], as_of: datetime | None, wording: Wording) -> list[str]:
    if as_of is None:
        return lines
    time = wording.time(as_of, "day")
    return [wording.say("as_of", time=time, text=line) for line in lines]


def earthquake_data(state: State, wording: Wording) -> EarthquakeData:
    """Describe the event's earthquake. If a tsunami telegram lists several, use the largest."""
    return _describe_earthquake(state.earthquake, state, wording)


def _describe_earthquake(
    quake: Earthquake | None, state: State, wording: Wording
) -> EarthquakeData:
    data = blank(EarthquakeData)
    data["time"] = iso(began_at(quake, state))
    data["distant"] = any(telegram.distant for telegram in state.live)
    data["earlier"] = state.located_earlier
    if state.located_by:
        data["eruption"] = bool(state.located_by.eruption)
        data["corrected"] = bool(state.located_by.corrects_hypocentre)
    if quake is None:
        return data

    data["epicentre"] = wording.epicentre(quake)
    data["epicentre_code"] = quake.code
    data["assumed"] = quake.assumed
    data["single_station"] = quake.single_station
    data["agency"] = _half_width(quake.source)
    if quake.assumed:
        # An "assumed" hypocentre is JMA's placeholder, so leave out its position and magnitude.
        return data

    data["latitude"] = quake.latitude
    data["longitude"] = quake.longitude
    if quake.landmark:
        data["landmark"] = _half_width(quake.landmark.text)
    if state.figures and state.figures.type == "VXSE43":
        # JMA's display rules keep magnitude and depth out of the public early warning.
        return data

    data["depth_km"] = quake.depth_km
    data["depth_condition"] = quake.depth_condition
    if quake.giant:
        data["giant"] = True
    elif quake.magnitude is not None:
        data["magnitude"] = quake.magnitude
    elif state.located_by and not state.located_by.via:
        # Report the magnitude as unknown only if the telegram came straight from JMA. A relay
        # also omits the magnitude of a giant earthquake, so its silence could mean either.
        data["magnitude_unknown"] = True
    return data


def _half_width(text: str | None) -> str | None:
    """Replace the full-width letters and digits that JMA writes with ordinary ones."""
    if not text:
        return None
    return unicodedata.normalize("NFKC", text)
