"""Which thread a telegram belongs to, where it or the thread has no event id.

A wrong guess that joins two earthquakes hides one of them until JMA's own copy comes, and one that
parts a single earthquake only repeats it. So each test leans towards parting.
"""

import math
from collections.abc import Iterable
from datetime import timedelta

from bot.areas import japan
from bot.engine.state import EVERYWHERE
from bot.engine.state.combine import state_of
from bot.engine.threads.copies import minute_in, minute_of, regions_of
from bot.engine.threads.thread import Thread
from bot.telegram import Grade, Intensity, Kind, Telegram
from bot.telegram.model import Earthquake

# How far a report's hypocentre may lie from that of the VXSE52, or the early warning, before it.
_REVISED_DEGREES, _FORECAST_DEGREES = 0.35, 1.5
# A deep earthquake is felt most strongly this far from its epicentre.
_FELT_DEGREES = 4
# JMA issues a flash, and a second report, only from this intensity.
_FLASH_INTENSITY = Intensity.THREE
_TSUNAMI_SILENCE, _TSUNAMI_SPAN, _FORECAST_SPAN = (timedelta(hours=h) for h in (24, 96, 3))


def likely_thread(telegram: Telegram, threads: Iterable[Thread]) -> Thread | None:
    """`threads` are of the telegram's kind."""
    candidates = [thread for thread in threads if thread.standing]
    if telegram.kind is Kind.TSUNAMI:
        return _tsunami_thread(telegram, candidates)
    minute = minute_of(telegram)
    fitting = [
        thread
        for thread in candidates
        if (minute in _minutes(thread) or _a_minute_off(telegram, thread))
        and all(_agree(telegram, each) for each in _reports(thread))
    ]
    top = max(_intensities(telegram).values(), default=0)

    def unlikeness(thread: Thread) -> tuple[bool, bool, int, float, str]:
        theirs = [value for each in _reports(thread) for value in _intensities(each).values()]
        gap = abs(top - max(theirs)) if top and theirs else 0
        # One that still lacks this type is waiting for it.
        has_type = telegram.type in _types(thread)
        return has_type, minute not in _minutes(thread), gap, _distance(telegram, thread), thread.id

    fitting = fitting or [thread for thread in candidates if _follows_its_cancel(telegram, thread)]
    return min(fitting, key=unlikeness, default=None)


def likely_warning(thread: Thread, threads: Iterable[Thread]) -> Thread | None:
    """The early warning of an earthquake that has no event id yet, if there is no doubt."""
    reports, minutes = _reports(thread), _minutes(thread)
    rivals, warnings = 0, []
    for other in threads:
        if other.drill != thread.drill or other.id == thread.id:
            continue
        if other.kind is Kind.EARTHQUAKE and not minutes.isdisjoint(_minutes(other)):
            rivals += all(_within(report, other, _FORECAST_DEGREES) for report in reports)
        elif other.kind is Kind.EEW and not minutes.isdisjoint(_minutes(other)):
            warnings += [other] * all(_within(each, other, _FORECAST_DEGREES) for each in reports)
    return warnings[0] if len(warnings) == 1 and not rivals else None


def _reports(thread: Thread) -> list[Telegram]:
    return [t for t in thread.standing if not t.cancel and t.type not in ("VXSE61", "VXSE62")]


def _minutes(thread: Thread) -> set[int]:
    minutes = {minute_of(t) for t in thread.standing if not t.cancel}
    # An event id is the second of detection. At a minute's very end, a report may give the next.
    last_seconds = any(each.isdigit() and each[12:] >= "57" for each in thread.event_ids)
    if last_seconds and _types(thread) == {"VXSE51"}:
        minutes |= {minute + 1 for minute in minutes}
    return minutes


def _types(thread: Thread) -> set[str]:
    return {telegram.type for telegram in thread.standing}


def _follows_its_cancel(telegram: Telegram, thread: Thread) -> bool:
    """Nothing of it stands, so it hides nothing. Its keys still tell its minute."""
    over = all(each.cancel and each.ranked_at < telegram.ranked_at for each in thread.standing)
    return over and minute_of(telegram) in map(minute_in, thread.copies.confirmed)


def _a_minute_off(telegram: Telegram, thread: Thread) -> bool:
    """A flash has the time of detection, which a report revises. So does a second distant one."""
    if not any(abs(minute_of(telegram) - minute) == 1 for minute in _minutes(thread)):
        return False
    if telegram.distant:
        return True
    flashes = [each for each in _reports(thread) if each.type == "VXSE51"]
    if not flashes or telegram.type == "VXSE51" or {telegram.type, "VXSE53"} & _types(thread):
        return False
    return all(flash.ranked_at < telegram.ranked_at for flash in flashes)


def _agree(one: Telegram, other: Telegram) -> bool:
    """Whether two telegrams of one minute can be about the same earthquake."""
    earlier, later = sorted((one, other), key=lambda telegram: telegram.ranked_at)
    if earlier.distant or later.distant:
        return earlier.distant == later.distant
    if earlier.type == later.type == "VXSE51" and not regions_of(one) & regions_of(other):
        return False
    if earlier.type == later.type and (
        later.correction or _differ_in_magnitude_alone(earlier, later)
    ):
        return True
    if earlier.earthquake and later.earthquake and not _same_source(earlier, later):
        return False
    before, after = _intensities(earlier), _intensities(later)
    if not (before and after):
        return bool(earlier.earthquake and later.earthquake) or _near(earlier, later, _FELT_DEGREES)
    if before.keys().isdisjoint(after):
        return False
    if earlier.type == later.type:
        # Stations report in one after another, so a second of its type adds to the first. Two
        # strong earthquakes at one spot in one minute are less likely than a faulty station.
        strong = _top(earlier) >= Intensity.FIVE_LOWER and earlier.type == "VXSE53"
        return strong or _FLASH_INTENSITY <= _top(earlier) <= _top(later)
    # A report may be far below its flash, whose stations can be wrong, and a flash may come late.
    return _top(later) >= _FLASH_INTENSITY


def _same_source(earlier: Telegram, later: Telegram) -> bool:
    assert earlier.earthquake and later.earthquake
    before, after = earlier.earthquake, later.earthquake
    if earlier.type == "VXSE52" and later.type == "VXSE53":
        return _name(before) == _name(after) or _near(earlier, later, _REVISED_DEGREES)
    # A second report repeats the first one's hypocentre, unless the earthquake was a strong one.
    strong = _top(earlier) >= Intensity.FIVE_LOWER
    same = _near(earlier, later, 0.01) and before.magnitude == after.magnitude
    return _name(before) == _name(after) and (
        same or (strong and _near(earlier, later, _REVISED_DEGREES))
    )


def _differ_in_magnitude_alone(one: Telegram, other: Telegram) -> bool:
    def but_magnitude(telegram: Telegram) -> object:
        quake, seen = telegram.earthquake, telegram.observation
        source = quake and (_name(quake), quake.latitude, quake.longitude, quake.depth_km)
        return source, seen and {(each.code, each.intensity) for each in seen.stations}

    return bool(one.earthquake) and but_magnitude(one) == but_magnitude(other)


def _name(quake: Earthquake) -> str | None:
    return quake.detailed.name if quake.detailed else quake.name


def _top(telegram: Telegram) -> int:
    stated = telegram.observation.intensity if telegram.observation else None
    return max([stated or 0, *_intensities(telegram).values()])


def _intensities(telegram: Telegram) -> dict[str, Intensity]:
    """The highest in each prefecture."""
    regions = telegram.observation.regions if telegram.observation else ()
    felt = sorted(
        (region.intensity, region.code, region.name) for region in regions if region.intensity
    )
    return {japan().prefecture_of_region(code, name) or name: value for value, code, name in felt}


def _position(telegram: Telegram) -> tuple[float, float] | None:
    """The epicentre, or else the strongest region."""
    quake = telegram.earthquake
    if quake and quake.latitude is not None and quake.longitude is not None:
        return quake.latitude, quake.longitude
    regions = telegram.observation.regions if telegram.observation else ()
    strongest = max(regions, key=lambda region: region.intensity or 0, default=None)
    place = japan().regions.get(strongest.code) if strongest else None
    return place.point if place else None


def _degrees(one: Telegram, other: Telegram) -> float:
    here, there = _position(one), _position(other)
    return math.dist(here, there) if here and there else 0


def _near(one: Telegram, other: Telegram, degrees: float) -> bool:
    return _degrees(one, other) <= degrees


def _distance(telegram: Telegram, thread: Thread) -> float:
    return min((_degrees(telegram, each) for each in _reports(thread)), default=0)


def _within(telegram: Telegram, thread: Thread, degrees: float) -> bool:
    located = telegram.earthquake and any(each.earthquake for each in thread.standing)
    return _distance(telegram, thread) <= (degrees if located else _FELT_DEGREES)


def _tsunami_thread(telegram: Telegram, threads: list[Thread]) -> Thread | None:
    """A VTSE41 is the state of the whole country, so it carries on the thread in force."""

    def pressed_after(thread: Thread) -> timedelta:
        return max(each.ranked_at for each in thread.standing) - telegram.ranked_at

    # One that is out of date must not open a thread, where it would stand for good.
    newer = [t for t in threads if timedelta(0) <= pressed_after(t) <= _TSUNAMI_SPAN]
    if newer:
        return min(newer, key=pressed_after)
    lifts = telegram.type == "VTSE41" and not _grade([telegram])
    open_ = [t for t in threads if timedelta(0) < -pressed_after(t) <= _stays_open(t, lifts)]
    return max(open_, key=pressed_after, default=None)


def _stays_open(thread: Thread, for_lifting: bool) -> timedelta:
    """How long after its last telegram. A lifting that we missed must not hide a new warning."""
    grade = _grade(thread.standing)
    if grade >= Grade.ADVISORY:
        return _TSUNAMI_SPAN if for_lifting else _TSUNAMI_SILENCE
    coasts = state_of(Kind.TSUNAMI, thread.standing).coasts.values()
    was_lifted = any((coast.last_grade or 0) >= Grade.ADVISORY for coast in coasts)
    return _FORECAST_SPAN if grade is Grade.FORECAST and not was_lifted else timedelta(0)


def _grade(telegrams: Iterable[Telegram]) -> Grade:
    return state_of(Kind.TSUNAMI, telegrams).grade_in(EVERYWHERE)
