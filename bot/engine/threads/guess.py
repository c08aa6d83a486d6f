"""Guesses which thread a telegram belongs to, when the telegram or the thread has no event id.

A wrong guess that joins two earthquakes hides one of them until JMA's own telegram comes. A wrong
guess that splits one earthquake only repeats an alert. So every test here leans towards splitting.

The types are the intensity flash (VXSE51), the hypocentre report (VXSE52), the full report with
both (VXSE53), and the tsunami warning (VTSE41). Distances are in degrees of latitude and longitude.
"""

import math
from collections.abc import Iterable
from datetime import datetime, timedelta

from bot.areas import japan
from bot.engine.state import EVERYWHERE, of_type
from bot.engine.state.combine import state_of
from bot.engine.threads.copies import minute_in, minute_of, observed_regions, regions_of
from bot.engine.threads.thread import Thread
from bot.telegram import Grade, Intensity, Kind, Telegram
from bot.telegram.model import Earthquake

# Two epicentres this close together count as the same position.
_SAME_SPOT_DEGREES = 0.01
# A report's epicentre may lie this far from the one in an earlier report of the same earthquake.
_REVISED_DEGREES = 0.35
# A report's epicentre may lie this far from the one in the earthquake's early warning.
_FORECAST_DEGREES = 1.5
# A deep earthquake may be felt most strongly this far from its epicentre.
_FELT_DEGREES = 4
# JMA issues a flash, or a second report, only for shaking of at least this intensity.
_FLASH_INTENSITY = Intensity.THREE

# A new warning joins a thread under an advisory or worse for this long after its last telegram.
_TSUNAMI_SILENCE = timedelta(hours=24)
# A telegram that lifts a tsunami warning, or that arrives out of order, joins a thread whose last
# telegram is at most this far from it in time.
_TSUNAMI_SPAN = timedelta(hours=96)
# A new telegram joins a thread with only a tsunami forecast for this long after its last telegram.
_FORECAST_SPAN = timedelta(hours=3)


def likely_thread(telegram: Telegram, threads: Iterable[Thread]) -> Thread | None:
    """Return the thread that the telegram most likely belongs to, or `None` if it fits none.

    All of `threads` must be of the telegram's kind.
    """
    candidates = [thread for thread in threads if thread.standing]
    if telegram.kind is Kind.TSUNAMI:
        return _likely_tsunami_thread(telegram, candidates)
    fitting = [thread for thread in candidates if _fits(telegram, thread)]
    if not fitting:
        fitting = [thread for thread in candidates if _follows_cancel_of(telegram, thread)]
    return min(fitting, key=lambda thread: _mismatch(telegram, thread), default=None)


def likely_early_warning(thread: Thread, threads: Iterable[Thread]) -> Thread | None:
    """Return the early warning for an earthquake thread that has no event id yet.

    Return `None` if there is any doubt: several early warnings fit, or another earthquake does.
    """
    reports = _reports(thread)
    minutes = _minutes(thread)
    warnings = []
    for other in threads:
        if other.drill != thread.drill or other.id == thread.id:
            continue
        if other.kind not in (Kind.EARTHQUAKE, Kind.EEW) or minutes.isdisjoint(_minutes(other)):
            continue
        if not all(_lies_near_thread(report, other) for report in reports):
            continue
        if other.kind is Kind.EARTHQUAKE:
            return None
        warnings.append(other)
    if len(warnings) != 1:
        return None
    return warnings[0]


def _fits(telegram: Telegram, thread: Thread) -> bool:
    """Return whether the telegram's time fits the thread, and no report in it contradicts it."""
    if minute_of(telegram) not in _minutes(thread) and not _fits_a_minute_off(telegram, thread):
        return False
    return all(_may_be_same_earthquake(telegram, report) for report in _reports(thread))


def _mismatch(telegram: Telegram, thread: Thread) -> tuple[bool, bool, int, float, str]:
    """Return a sort key that is lowest for the thread that fits the telegram best."""
    # A thread that has no telegram of this type yet is probably waiting for this one.
    already_has_type = telegram.type in _types(thread)
    is_other_minute = minute_of(telegram) not in _minutes(thread)

    own_top = max(_intensities_by_prefecture(telegram).values(), default=0)
    thread_intensities: list[Intensity] = []
    for report in _reports(thread):
        thread_intensities += _intensities_by_prefecture(report).values()
    intensity_gap = 0
    if own_top and thread_intensities:
        intensity_gap = abs(own_top - max(thread_intensities))

    distance = _distance_to_thread(telegram, thread)
    return already_has_type, is_other_minute, intensity_gap, distance, thread.id


def _reports(thread: Thread) -> list[Telegram]:
    """Return the thread's current telegrams, without cancels and late supplements (VXSE61, 62)."""
    reports = []
    for telegram in thread.standing:
        if not telegram.cancel and telegram.type not in ("VXSE61", "VXSE62"):
            reports.append(telegram)
    return reports


def _minutes(thread: Thread) -> set[int]:
    """Return the Unix minutes that a telegram may give as the time of the thread's earthquake."""
    minutes = {minute_of(telegram) for telegram in thread.standing if not telegram.cancel}
    # An event id is the time of detection, as YYYYMMDDhhmmss. If a flash was detected in the last
    # seconds of a minute, the report that follows it may give the next minute.
    in_last_seconds = any(
        event_id.isdigit() and event_id[12:] >= "57" for event_id in thread.event_ids
    )
    if in_last_seconds and _types(thread) == {"VXSE51"}:
        minutes |= {minute + 1 for minute in minutes}
    return minutes


def _types(thread: Thread) -> set[str]:
    return {telegram.type for telegram in thread.standing}


def _follows_cancel_of(telegram: Telegram, thread: Thread) -> bool:
    """Return whether the thread is about the same minute, and was cancelled before this telegram.

    Adding the telegram to such a thread is safe, because no report is left there to override it.
    """
    for standing in thread.standing:
        if not standing.cancel or standing.ranked_at >= telegram.ranked_at:
            return False
    # The cancelled reports are gone, but their keys still say in which minute the thread began.
    return minute_of(telegram) in map(minute_in, thread.copies.confirmed)


def _fits_a_minute_off(telegram: Telegram, thread: Thread) -> bool:
    """Return whether the telegram may belong to the thread, although its time is a minute off.

    JMA may revise the time in the first report after a flash, or in any report of a distant quake.
    """
    minute = minute_of(telegram)
    if _minutes(thread).isdisjoint((minute - 1, minute + 1)):
        return False
    if telegram.distant:
        return True
    flashes = of_type(_reports(thread), "VXSE51")
    if not flashes or telegram.type == "VXSE51":
        return False
    if {telegram.type, "VXSE53"} & _types(thread):
        return False
    return all(flash.ranked_at < telegram.ranked_at for flash in flashes)


def _may_be_same_earthquake(first: Telegram, second: Telegram) -> bool:
    """Return whether two telegrams with the same minute can be about the same earthquake."""
    earlier, later = sorted((first, second), key=lambda telegram: telegram.ranked_at)
    if earlier.distant or later.distant:
        return earlier.distant == later.distant
    if earlier.type == later.type:
        if later.type == "VXSE51" and regions_of(earlier).isdisjoint(regions_of(later)):
            return False
        if later.correction or _differ_at_most_in_magnitude(earlier, later):
            return True
    if earlier.earthquake and later.earthquake and not _hypocentres_agree(earlier, later):
        return False
    return _shaking_agrees(earlier, later)


def _hypocentres_agree(earlier: Telegram, later: Telegram) -> bool:
    """Return whether the later telegram's hypocentre can be a revision of the earlier one's."""
    before = earlier.earthquake
    after = later.earthquake
    assert before and after
    same_name = _epicentre_name(before) == _epicentre_name(after)
    distance = _distance(earlier, later)
    if earlier.type == "VXSE52" and later.type == "VXSE53":
        return same_name or distance <= _REVISED_DEGREES
    if not same_name:
        return False
    # A second report repeats the first one's hypocentre, unless the earthquake was a strong one.
    if _top_intensity(earlier) >= Intensity.FIVE_LOWER:
        return distance <= _REVISED_DEGREES
    return distance <= _SAME_SPOT_DEGREES and before.magnitude == after.magnitude


def _shaking_agrees(earlier: Telegram, later: Telegram) -> bool:
    """Return whether the intensities in two telegrams can come from the same earthquake."""
    before = _intensities_by_prefecture(earlier)
    after = _intensities_by_prefecture(later)
    if not (before and after):
        # There are no intensities to compare. The caller has already compared two hypocentres.
        if earlier.earthquake and later.earthquake:
            return True
        return _distance(earlier, later) <= _FELT_DEGREES
    if before.keys().isdisjoint(after):
        return False
    if earlier.type != later.type:
        # A report may be far weaker than its flash, whose stations can be wrong, and a flash may
        # come late. So ask only that the shaking was strong enough for JMA to issue both.
        return _top_intensity(later) >= _FLASH_INTENSITY
    if earlier.type == "VXSE53" and _top_intensity(earlier) >= Intensity.FIVE_LOWER:
        # Even a lower maximum fits here. A faulty station is more likely than two strong
        # earthquakes at one spot in one minute.
        return True
    # Stations report one after another, so a second telegram of a type only adds to the first.
    return _FLASH_INTENSITY <= _top_intensity(earlier) <= _top_intensity(later)


def _differ_at_most_in_magnitude(first: Telegram, second: Telegram) -> bool:
    """Return whether two telegrams have the same hypocentre and the same stations' intensities."""
    if first.earthquake is None or second.earthquake is None:
        return False
    if _hypocentre(first.earthquake) != _hypocentre(second.earthquake):
        return False
    return _station_intensities(first) == _station_intensities(second)


def _hypocentre(quake: Earthquake) -> tuple[object, ...]:
    return _epicentre_name(quake), quake.latitude, quake.longitude, quake.depth_km


def _epicentre_name(quake: Earthquake) -> str | None:
    if quake.detailed:
        return quake.detailed.name
    return quake.name


def _station_intensities(telegram: Telegram) -> set[tuple[str, Intensity | None]] | None:
    if telegram.observation is None:
        return None
    return {(station.code, station.intensity) for station in telegram.observation.stations}


def _top_intensity(telegram: Telegram) -> int:
    """Return the highest intensity that the telegram states or lists, or 0 if it has none."""
    if telegram.observation is None:
        return 0
    stated = telegram.observation.intensity or 0
    return max([stated, *_intensities_by_prefecture(telegram).values()])


def _intensities_by_prefecture(telegram: Telegram) -> dict[str, Intensity]:
    """Return the highest intensity in each prefecture that the telegram reports shaking in."""
    highest: dict[str, Intensity] = {}
    for region in observed_regions(telegram):
        if region.intensity:
            prefecture = japan().prefecture_of_region(region.code, region.name) or region.name
            highest[prefecture] = max(region.intensity, highest.get(prefecture, Intensity.ZERO))
    return highest


def _position(telegram: Telegram) -> tuple[float, float] | None:
    """Return the position of the epicentre, or else that of the region that shook most."""
    quake = telegram.earthquake
    if quake and quake.latitude is not None and quake.longitude is not None:
        return quake.latitude, quake.longitude
    regions = observed_regions(telegram)
    if not regions:
        return None
    strongest = max(regions, key=lambda region: region.intensity or 0)
    if place := japan().regions.get(strongest.code):
        return place.point
    return None


def _distance(first: Telegram, second: Telegram) -> float:
    """Return the distance between two telegrams' positions, or 0 if either is unknown."""
    here = _position(first)
    there = _position(second)
    if here is None or there is None:
        return 0
    return math.dist(here, there)


def _distance_to_thread(telegram: Telegram, thread: Thread) -> float:
    return min((_distance(telegram, report) for report in _reports(thread)), default=0)


def _lies_near_thread(report: Telegram, thread: Thread) -> bool:
    """Return whether the report is near enough to the thread to be about the same earthquake."""
    distance = _distance_to_thread(report, thread)
    if report.earthquake and any(telegram.earthquake for telegram in thread.standing):
        return distance <= _FORECAST_DEGREES
    # Without a hypocentre, a position is only where the shaking was strongest.
    return distance <= _FELT_DEGREES


def _likely_tsunami_thread(telegram: Telegram, threads: list[Thread]) -> Thread | None:
    """Return the tsunami thread that the telegram continues.

    A VTSE41 gives the state of the whole country, so only time matters here, and not place.
    """
    lifts_all = telegram.type == "VTSE41" and not _highest_grade([telegram])
    newer_threads = []
    open_threads = []
    for thread in threads:
        silence = telegram.ranked_at - _last_ranked_at(thread)
        if -_TSUNAMI_SPAN <= silence <= timedelta(0):
            newer_threads.append(thread)
        elif timedelta(0) < silence <= _time_open(thread, lifts_all):
            open_threads.append(thread)
    # A late telegram joins the thread that already has newer ones. If it began a thread of its own,
    # nothing would ever replace it, and its warning would never be lifted.
    if newer_threads:
        return min(newer_threads, key=_last_ranked_at)
    return max(open_threads, key=_last_ranked_at, default=None)


def _last_ranked_at(thread: Thread) -> datetime:
    return max(telegram.ranked_at for telegram in thread.standing)


def _time_open(thread: Thread, for_lifting: bool) -> timedelta:
    """Return for how long after its last telegram a tsunami thread accepts another one."""
    state = state_of(Kind.TSUNAMI, thread.standing)
    grade = state.grade_in(EVERYWHERE)
    if grade >= Grade.ADVISORY:
        # Accept a new warning for a shorter time than a telegram that lifts the warning. Otherwise,
        # if we missed the lifting, a new tsunami's warning would be taken for the old one's.
        return _TSUNAMI_SPAN if for_lifting else _TSUNAMI_SILENCE
    was_lifted = any((coast.last_grade or 0) >= Grade.ADVISORY for coast in state.coasts.values())
    if grade is Grade.FORECAST and not was_lifted:
        return _FORECAST_SPAN
    return timedelta(0)


def _highest_grade(telegrams: Iterable[Telegram]) -> Grade:
    return state_of(Kind.TSUNAMI, telegrams).grade_in(EVERYWHERE)
