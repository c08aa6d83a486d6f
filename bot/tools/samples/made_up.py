"""Make up a telegram that meets a rule. The rule itself judges each attempt."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from bot.areas import Level, Place, japan
from bot.engine import Rule, state_of
from bot.render.maps.compose import point_of
from bot.telegram import Document, Intensity, Kind, NankaiKind
from bot.tools.samples.telegrams import Json, Sample, class_at, document

# The wording files translate it, under `epicentres`.
EPICENTRE = "架空の震源"
# Of the kinds that show a rule equally well, a test is of the first.
_KINDS = (Kind.EARTHQUAKE, Kind.EEW, Kind.TSUNAMI, Kind.REALTIME, Kind.NANKAI, Kind.NOTICE)
_LEAST_MAGNITUDE, _TSUNAMI_MAGNITUDE, _MAX_MAGNITUDE = 3, 7.5, 10
# Tried in turn for a condition that a program has registered, whose meaning is not known here.
_OTHER_MAGNITUDES, _OTHER_DEPTHS_KM = (6, 7, 8, 9, 4, 3), (0, 100, 400)
# Stands in for "all of Japan".
_SHIZUOKA = "22"


class UnmetRuleError(ValueError):
    """No made-up event meets the rule. The message is the rule's own reason."""

    def __init__(self, rule: Rule, reason: str) -> None:
        super().__init__(reason)
        self.rule = rule


def meeting(rule: Rule, now: datetime, kind: Kind | None = None) -> Document:
    """About the mildest event that the rule matches. It is a drill if the rule takes those."""
    head = {"pressDateTime": now.isoformat(), "status": "訓練" if rule.drills else "通常"}
    reasons = []
    for each in [kind] if kind else most_telling_first(rule):
        for attempt in _attempts(rule, each, now):
            for condition, value in rule.conditions(each):
                attempt["body"] |= condition.sample_body(value, each)
            found = document(attempt | head)
            reason = rule.why_not(state_of(each, [found.telegram]), found.telegram.drill)
            if reason is None:
                return found
            reasons.append(reason)
    raise UnmetRuleError(rule, reasons[0])


def near(place: Place, began_at: datetime) -> Sample:
    north, east = point_of(place)
    return Sample(began_at, round(north - 0.2, 1), round(east + 0.2, 1), EPICENTRE, None, 5.2)


def most_telling_first(rule: Rule) -> list[Kind]:
    """By how many of the rule's conditions a kind has to meet."""

    def asked(kind: Kind) -> int:
        # Those two have a condition by default, whether or not it was written.
        return len(list(rule.conditions(kind))) - (kind in (Kind.TSUNAMI, Kind.NANKAI))

    return sorted((kind for kind in _KINDS if kind in rule.kinds), key=asked, reverse=True)


def _attempts(rule: Rule, kind: Kind, now: datetime) -> Iterator[Json]:
    places = rule.for_kind(kind).watch.places or (japan().prefectures[_SHIZUOKA],)
    anywhere = near(places[0], now)
    if kind is Kind.NOTICE:
        yield anywhere.notice()
    elif kind is Kind.NANKAI:
        yield from (anywhere.nankai(each) for each in NankaiKind if each in rule.nankai)
    elif kind is Kind.TSUNAMI:
        coast = next((coast for place in places for coast in japan().coasts_of(place)), None)
        first = (near(coast, now) if coast else anywhere).growing(_TSUNAMI_MAGNITUDE)
        yield from (each.tsunami(coast, rule.min_tsunami) for each in _varied(first, rule))
    else:
        swaying = rule.min_long_period is not None
        first = _strong_enough(rule, kind, measured_at(places, kind, swaying), now)
        for sample in _varied(first, rule):
            yield _shaking(sample, kind, swaying)


def _varied(sample: Sample, rule: Rule) -> Iterator[Sample]:
    yield sample
    if rule.other_conditions:
        yield from map(sample.growing, _OTHER_MAGNITUDES)
        for depth_km in _OTHER_DEPTHS_KM:
            deeper = replace(sample, depth_km=depth_km)
            yield from (deeper, deeper.growing(sample.magnitude + 2))


def _shaking(sample: Sample, kind: Kind, swaying: bool) -> Json:
    if kind is Kind.EEW:
        return sample.early_warning(1)
    if kind is Kind.REALTIME:
        return sample.realtime()
    report = sample.long_period() if swaying else sample.report()
    # A test must not claim that a real early warning was issued.
    report["body"].pop("comments", None)
    return report


def measured_at(places: Sequence[Place], kind: Kind, swaying: bool) -> list[Place]:
    """What such a telegram lists in the first watched place of which it can say anything."""
    table = japan()
    for place in places:
        if place.level is Level.COAST:
            continue
        if kind is Kind.REALTIME:
            around = place if place in table.with_realtime else table.regions[place.regions[0]]
            found = [each for each in _within(around, Level.STATION) if each in table.with_realtime]
        elif kind is Kind.EEW or swaying:
            found = [table.regions[code] for code in place.regions]
        else:
            found = [] if place in table.realtime_only else _within(place, Level.CITY) or [place]
        if found:
            return found
    return [places[0]]


def _within(place: Place, level: Level) -> list[Place]:
    if place.level is level:
        return [place]
    return [each for part in japan().within(place) for each in _within(part, level)]


def _strong_enough(rule: Rule, kind: Kind, measured: Sequence[Place], now: datetime) -> Sample:
    """The smallest earthquake beside these places that gives one of them what the rule asks."""
    # Early warnings list a region from intensity 4, and warn from 5-.
    listed_from = Intensity.FIVE_LOWER if rule.warning else Intensity.FOUR
    least = max(rule.min_intensity or 0, listed_from if kind is Kind.EEW else Intensity.THREE)
    smallest = max(rule.min_magnitude or 0, _LEAST_MAGNITUDE)
    sample = near_the_middle(measured, now)
    return smallest_reaching(sample, measured, least, smallest, rule.min_long_period or 0)


def near_the_middle(places: Sequence[Place], began_at: datetime) -> Sample:
    """Make an earthquake beside the median place. Islands would pull a mean into the sea."""
    return near(sorted(places, key=point_of)[len(places) // 2], began_at)


def smallest_reaching(
    sample: Sample,
    places: Sequence[Place],
    intensity: int,
    from_magnitude: float,
    long_period: int = 0,
    up_to_magnitude: float = _MAX_MAGNITUDE,
) -> Sample:
    """Raise the magnitude by tenths until one of the places has this intensity and class.

    If no magnitude is enough, return the largest earthquake that was tried.
    """
    for tenths in range(math.ceil(from_magnitude * 10), round(up_to_magnitude * 10) + 1):
        sample = sample.growing(tenths / 10)
        strongest = max(map(sample.intensity_at, places))
        if strongest >= intensity and class_at(strongest) >= long_period:
            break
    return sample
