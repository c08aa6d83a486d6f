"""Build `data` from a thread's state, as seen from a destination's watched places."""

import unicodedata
from datetime import datetime

from bot.engine import Alert, State, Watch
from bot.engine.state import began_at
from bot.engine.state.remarks import remarks, worded_by
from bot.render.payload import shaking, sites, waves
from bot.render.payload.schema import CountData, Data, EarthquakeData
from bot.render.wording import Wording
from bot.telegram import Intensity, Kind, Telegram
from bot.telegram.formats.relays import is_provisional
from bot.telegram.model import Earthquake
from bot.telegram.values import JST


def iso(moment: datetime | None) -> str | None:
    return moment.isoformat() if moment else None


def blank_data(alert: Alert, wording: Wording) -> Data:
    """What is known without a telegram."""
    issued_at = datetime.fromtimestamp(int(alert.pressed_at), JST).isoformat()
    return Data(
        kind=alert.kind,
        action="new",
        event_id=alert.event_id,
        event_ids=_event_ids(alert),
        via=None,
        drill=False,
        mark=alert.mark,  # type: ignore[typeddict-item]
        late=False,
        telegram=None,
        serial=None,
        issued_at=issued_at,
        as_of=issued_at,
        valid_until=None,
        rules=list(alert.rules),
        intensity=None,
        intensity_scale=None,
        long_period=None,
        areas=[],
        sites=[],
        work_list=None,
        changes=[],
        revision=False,
        first_line="",
        more_changes=[],
        text="",
        language=wording.language,
        source=wording.say("source"),
        title=None,
        headline=None,
        free_text=None,
        next_advisory=None,
        comments=[],
        japanese_comments=[],
        final=False,
        warning=False,
        level_method=False,
        correction=False,
        withdrawn_part=None,
        intensities_from=None,
        max_intensity=None,
        max_intensity_or_more=False,
        max_long_period=None,
        long_period_category=None,
        everywhere=alert.everywhere,
        earthquake=earthquake_data(State(Kind.NOTICE, ()), wording),
        earthquakes=[],
        places=[],
        unaffected=[],
        warned_regions=[],
        by_intensity=[],
        by_long_period=[],
        strongest_cities=[],
        unreported_cities=[],
        tsunami=waves.no_tsunami(),
        nankai={"kind": None, "code": None, "name": None},
        counts=[],
        note=dict(alert.note) if alert.note else None,
    )


def note_data(alert: Alert, wording: Wording) -> Data:
    """For what yurebot says of its own accord."""
    data = blank_data(alert, wording)
    if alert.kind == "swarm" and (note := alert.note):
        data["areas"], data["via"] = [note["region"]], next(iter(note["relays"]), None)
        data["intensity"] = note["strongest"] and note["strongest"]["intensity"]
        data["intensity_scale"] = (
            Intensity.parse(data["intensity"]).scale if data["intensity"] else None
        )
    return data


def _event_ids(alert: Alert) -> list[str]:
    """An alert that an older release stored has only `event_id`."""
    if alert.event_ids or alert.cause is None or is_provisional(alert.event_id):
        return list(alert.event_ids)
    return [alert.event_id]


def thread_data(
    alert: Alert, cause: Telegram, state: State, watched: sites.Watched, wording: Wording
) -> Data:
    data = blank_data(alert, wording)
    watch = Watch.of_keys(alert.everywhere, alert.places)
    worded = worded_by(state) or cause
    info = worded.nankai
    earthquake = earthquake_data(state, wording)
    others = [_described(each, state, wording) for each in state.earthquakes[1:]]
    data.update(
        {
            "drill": cause.drill,
            "telegram": cause.type,
            "serial": cause.serial,
            "via": next(iter(state.relays), None),
            "title": worded.title,
            "headline": worded.headline,
            "free_text": (info.text if info else None) or worded.text,
            "next_advisory": worded.next_advisory,
            "final": state.final,
            "correction": cause.correction,
            "withdrawn_part": cause.type if cause.cancel and state.kind is not Kind.EEW else None,
            "as_of": max(cause.pressed_at, state.as_of or cause.pressed_at)
            .replace(microsecond=0)
            .isoformat(),
            "earthquake": earthquake,
            "earthquakes": [earthquake, *others] if state.earthquake else [],
            "nankai": {
                "kind": worded.nankai_kind,
                "code": info.code if info else None,
                "name": info.name if info else None,
            },
            "counts": [
                CountData(type=c.type, start=iso(c.start), end=iso(c.end), all=c.all, felt=c.felt)
                for c in worded.counts
            ],
        }
    )
    _add_comments(data, state, wording)
    if state.kind is Kind.TSUNAMI:
        waves.add_to(data, state, watch, wording)
    elif state.kind not in (Kind.NANKAI, Kind.NOTICE):
        shaking.add_to(data, state, watch, wording, alert.about_long_period)
    sites.add_to(data, alert, state, watched, wording)
    return data


def as_cancel(data: Data, cause: Telegram, alert: Alert, wording: Wording) -> Data:
    """What was cancelled is still named, but no figure remains for a program to act on."""
    cancel = blank_data(alert, wording)
    earthquake = data["earthquake"]
    cancel["earthquake"].update(
        {
            "time": earthquake["time"],
            "epicentre": earthquake["epicentre"],
            "epicentre_code": earthquake["epicentre_code"],
            "assumed": earthquake["assumed"],
            "distant": earthquake["distant"],
            "eruption": earthquake["eruption"],
        }
    )
    cancel.update(
        {
            "drill": cause.drill,
            "telegram": cause.type,
            "serial": cause.serial,
            "via": cause.via,
            "areas": data["areas"],
            "sites": [sites.without_figures(site) for site in data["sites"]],
            "title": data["title"],
            "headline": cause.headline,
            "free_text": cause.text,
            "nankai": data["nankai"],
        }
    )
    return cancel


def _add_comments(data: Data, state: State, wording: Wording) -> None:
    for comment, free, as_of in remarks(state):
        translated, untranslated = ([], [comment.text or ""]) if free else wording.comments(comment)
        if as_of:
            time = wording.time(as_of, "day")
            translated, untranslated = (
                [wording.say("as_of", time=time, text=line) for line in lines]
                for lines in (translated, untranslated)
            )
        data["comments"] += translated
        data["japanese_comments"] += untranslated


def earthquake_data(state: State, wording: Wording) -> EarthquakeData:
    return _described(state.earthquake, state, wording)


def _described(quake: Earthquake | None, state: State, wording: Wording) -> EarthquakeData:
    source = state.located_by
    located = quake if quake and not quake.assumed else None
    # JMA's display rules keep magnitude and depth out of a warning.
    measured = None if state.figures and state.figures.type == "VXSE43" else located
    # A relay gives no magnitude for a giant earthquake either, so that is not JMA's "unknown".
    full = source is not None and not source.via
    return EarthquakeData(
        time=iso(began_at(quake, state)),
        epicentre=wording.epicentre(quake) if quake else None,
        epicentre_code=quake.code if quake else None,
        latitude=located.latitude if located else None,
        longitude=located.longitude if located else None,
        depth_km=measured.depth_km if measured else None,
        depth_condition=measured.depth_condition if measured else None,
        magnitude=measured.magnitude if measured and not measured.giant else None,
        magnitude_unknown=bool(
            measured and measured.magnitude is None and not measured.giant and full
        ),
        giant=bool(measured and measured.giant),
        assumed=bool(quake and quake.assumed),
        single_station=bool(quake and quake.single_station),
        distant=any(telegram.distant for telegram in state.live),
        eruption=bool(source and source.eruption),
        landmark=_narrow(located.landmark.text if located and located.landmark else None),
        agency=_narrow(quake.source if quake else None),
        corrected=bool(source and source.corrects_hypocentre),
        earlier=state.located_earlier,
    )


def _narrow(text: str | None) -> str | None:
    return unicodedata.normalize("NFKC", text) if text else None
