"""Make up a telegram that matches a rule, by generating candidates until one matches."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from bot.areas import Level, Place, japan
from bot.engine import Rule, state_of
from bot.render.maps.compose import point_of
from bot.telegram import Document, Intensity, Kind, NankaiKind
from bot.tools.samples.telegrams import Json, Sample, document, long_period_class

# This name means "fictional epicentre". The wording files translate it, under `epicentres`.
EPICENTRE = "架空の震源"
# If several kinds of telegram test a rule equally well, they are tried in this order.
_PREFERRED_KINDS = (
    Kind.EARTHQUAKE,
    Kind.EEW,
    Kind.TSUNAMI,
    Kind.REALTIME,
    Kind.NANKAI,
    Kind.NOTICE,
)
_MIN_MAGNITUDE = 3
_MAX_MAGNITUDE = 10
_TSUNAMI_MAGNITUDE = 7.5
# These magnitudes and depths are tried in turn if a rule has a custom condition, because this
# module cannot know what such a condition asks for.
_OTHER_MAGNITUDES = (6, 7, 8, 9, 4, 3)
_OTHER_DEPTHS_KM = (0, 100, 400)
# A rule that watches all of Japan is tested with an event in this prefecture.
_SHIZUOKA = "22"


class UnmetRuleError(ValueError):
    """No made-up event meets the rule. The message says why the first candidate did not match."""

    def __init__(self, rule: Rule, reason: str) -> None:
        super().__init__(reason)
        self.rule = rule


def telegram_meeting(rule: Rule, now: datetime, kind: Kind | None = None) -> Document:
    """Return a telegram of roughly the mildest event that meets a rule, or raise `UnmetRuleError`.

    If the rule accepts drills, the telegram has the status of a drill (訓練).
    """
    head = {"pressDateTime": now.isoformat(), "status": "訓練" if rule.drills else "通常"}
    kinds = [kind] if kind else kinds_to_test(rule)
    reasons = []
    for tried_kind in kinds:
        for candidate in _candidates(rule, tried_kind, now):
            # A condition may supply fields that a telegram needs in order to meet it.
            for condition, value in rule.conditions(tried_kind):
                candidate["body"] |= condition.sample_body(value, tried_kind)
            parsed = document(candidate | head)
            state = state_of(tried_kind, [parsed.telegram])
            reason = rule.why_not(state, parsed.telegram.drill)
            if reason is None:
                return parsed
            reasons.append(reason)
    raise UnmetRuleError(rule, reasons[0])


def kinds_to_test(rule: Rule) -> list[Kind]:
    """Return a rule's kinds of telegram. The kind with the most conditions to meet comes first."""

    def condition_count(kind: Kind) -> int:
        count = len(list(rule.conditions(kind)))
        # A rule always has one default condition for tsunami and Nankai telegrams. Don't count it.
        if kind in (Kind.TSUNAMI, Kind.NANKAI):
            return count - 1
        return count

    kinds = [kind for kind in _PREFERRED_KINDS if kind in rule.kinds]
    return sorted(kinds, key=condition_count, reverse=True)


def _candidates(rule: Rule, kind: Kind, now: datetime) -> Iterator[Json]:
    """Yield telegrams of one kind that may meet the rule, the likeliest first."""
    places = rule.for_kind(kind).watch.places or (japan().prefectures[_SHIZUOKA],)
    if kind is Kind.NOTICE:
        yield near(places[0], now).notice()
    elif kind is Kind.NANKAI:
        for nankai_kind in NankaiKind:
            if nankai_kind in rule.nankai:
                yield near(places[0], now).nankai(nankai_kind)
    elif kind is Kind.TSUNAMI:
        yield from _tsunami_candidates(rule, places, now)
    else:
        long_period = rule.min_long_period is not None
        reported = reported_places(places, kind, long_period)
        for sample in _variations(_strong_enough(rule, kind, reported, now), rule):
            yield _shaking_telegram(sample, kind, long_period)


def _tsunami_candidates(rule: Rule, places: Sequence[Place], now: datetime) -> Iterator[Json]:
    """Yield tsunami telegrams for the first coast of these places, or for a default coast."""
    coasts: list[Place] = []
    for place in places:
        coasts.extend(japan().coasts_of(place))
    origin = coasts[0] if coasts else places[0]
    earthquake = near(origin, now).with_magnitude(_TSUNAMI_MAGNITUDE)
    for sample in _variations(earthquake, rule):
        yield sample.tsunami(coasts[:1], rule.min_tsunami)


def _variations(sample: Sample, rule: Rule) -> Iterator[Sample]:
    """Yield the sample. If the rule has custom conditions, also vary its magnitude and depth."""
    yield sample
    if not rule.other_conditions:
        return
    for magnitude in _OTHER_MAGNITUDES:
        yield sample.with_magnitude(magnitude)
    for depth_km in _OTHER_DEPTHS_KM:
        at_depth = replace(sample, depth_km=depth_km)
        yield at_depth
        yield at_depth.with_magnitude(sample.magnitude + 2)


def _shaking_telegram(sample: Sample, kind: Kind, long_period: bool) -> Json:
    if kind is Kind.EEW:
        return sample.early_warning(1)
    if kind is Kind.REALTIME:
        return sample.realtime()
    if long_period:
        return sample.long_period()
    report = sample.report()
    # The sample's comments say that an early warning was issued, which a test must not claim.
    del report["body"]["comments"]
    return report


def reported_places(places: Sequence[Place], kind: Kind, long_period: bool = False) -> list[Place]:
    """Return the stations, cities or regions that a telegram of this kind would list for a place.

    The place is the first of `places` that such a telegram can cover. If it can cover none, return
    just `places[0]`. `long_period` means that the telegram is a report of long-period shaking.
    """
    for place in places:
        reported = _reported_for(place, kind, long_period)
        if reported:
            return reported
    return [places[0]]


def _reported_for(place: Place, kind: Kind, long_period: bool) -> list[Place]:
    table = japan()
    if place.level is Level.COAST:
        return []
    if kind is Kind.REALTIME:
        # Only some stations report in real time. If the place has none, use those of its region.
        if place not in table.with_realtime:
            place = table.regions[place.regions[0]]
        stations = _places_within(place, Level.STATION)
        return [station for station in stations if station in table.with_realtime]
    if kind is Kind.EEW or long_period:
        return [table.regions[code] for code in place.regions]
    if place in table.realtime_only:
        return []
    return _places_within(place, Level.CITY) or [place]


def _places_within(place: Place, level: Level) -> list[Place]:
    """Return the places of one level inside a place, or the place itself if it has that level."""
    if place.level is level:
        return [place]
    places = []
    for part in japan().within(place):
        places += _places_within(part, level)
    return places


def _strong_enough(rule: Rule, kind: Kind, places: Sequence[Place], now: datetime) -> Sample:
    """Return the smallest nearby earthquake that meets the rule's thresholds in one of `places`."""
    # An early warning lists a region from intensity 4, and counts as a warning from 5-lower.
    if kind is not Kind.EEW:
        lowest_intensity = Intensity.THREE
    elif rule.warning:
        lowest_intensity = Intensity.FIVE_LOWER
    else:
        lowest_intensity = Intensity.FOUR
    return smallest_reaching(
        near_the_middle(places, now),
        places,
        intensity=max(rule.min_intensity or 0, lowest_intensity),
        from_magnitude=max(rule.min_magnitude or 0, _MIN_MAGNITUDE),
        long_period=rule.min_long_period or 0,
    )


def near(place: Place, began_at: datetime) -> Sample:
    """Make up a moderate earthquake a little south-east of a place."""
    latitude, longitude = point_of(place)
    return Sample(
        began_at,
        latitude=round(latitude - 0.2, 1),
        longitude=round(longitude + 0.2, 1),
        name=EPICENTRE,
        code=None,
        magnitude=5.2,
    )


def near_the_middle(places: Sequence[Place], began_at: datetime) -> Sample:
    """Make up an earthquake beside the place that has the median latitude.

    The mean position is not used, because remote islands would pull it far out to sea.
    """
    south_to_north = sorted(places, key=point_of)
    return near(south_to_north[len(places) // 2], began_at)


def smallest_reaching(
    sample: Sample,
    places: Sequence[Place],
    intensity: int,
    from_magnitude: float,
    long_period: int = 0,
    up_to_magnitude: float = _MAX_MAGNITUDE,
) -> Sample:
    """Return the sample at the least magnitude that gives one of `places` this much shaking.

    The magnitude rises by tenths until both `intensity` and the `long_period` class are reached.
    If no magnitude is enough, return the largest earthquake that was tried.
    """
    for tenths in range(math.ceil(from_magnitude * 10), round(up_to_magnitude * 10) + 1):
        sample = sample.with_magnitude(tenths / 10)
        strongest = max(map(sample.intensity_at, places))
        if strongest >= intensity and long_period_class(strongest) >= long_period:
            break
    return sample
