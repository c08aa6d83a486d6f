"""Narrow an alert to some of its places, so that a rule's wording sees only that rule's places."""

from collections.abc import Sequence
from dataclasses import replace

from bot.engine import Rule, State, Watch
from bot.engine.alert import ThreadAlert
from bot.engine.decide.compare import highest_of
from bot.engine.decide.recipient import Figures, Shaking, WatchedPlaces
from bot.engine.state import watched_coasts
from bot.render.own_wording import WatchedArea, watch_of


def narrowed_alert(
    alert: ThreadAlert, state: State, places: Sequence[WatchedArea], rule: Rule | None
) -> ThreadAlert:
    """Return the alert as it would be if its destination watched only these places.

    If a rule is given, only the sites that meet that rule count as matched.
    """
    watch = watch_of(places, state.kind)
    areas = [place for place in places if place]
    area_keys = tuple(dict.fromkeys(area.key for area in areas))
    if rule is None:
        matched_keys = set(alert.matched_sites).intersection(area_keys)
        about_long_period = alert.about_long_period
    else:
        matched_keys = rule.keys_met(areas, state)
        about_long_period = bool(rule.min_long_period)
    place_keys = tuple(place.key for place in watch.places)
    return replace(
        alert,
        watched=WatchedPlaces(watch.everywhere, place_keys, area_keys),
        matched_sites=tuple(sorted(matched_keys)),
        about_long_period=about_long_period,
        since=_narrowed_figures(alert.since, watch),
    )


def _narrowed_figures(figures: Figures | None, watch: Watch) -> Figures | None:
    """Return the previous message's figures for only the places in `watch`.

    The new message lists its changes against these figures.
    """
    if figures is None or watch.everywhere:
        return figures
    coasts = watched_coasts(watch)
    grades = {code: grade for code, grade in figures.grades.items() if code in coasts}
    return replace(figures, shaking=_narrowed_shaking(figures.shaking, watch), grades=grades)


def _narrowed_shaking(shaking: Shaking | None, watch: Watch) -> Shaking | None:
    if shaking is None:
        return None
    place_keys = [place.key for place in watch.places]
    intensity = highest_of(shaking.intensity_by_place, place_keys)
    long_period = highest_of(shaking.long_period_by_place, place_keys)
    # These places have no earlier figure to compare with. That is always so for an early warning,
    # whose figures are not recorded per place.
    if not intensity and not long_period:
        return None
    return replace(shaking, intensity=intensity, long_period=long_period)
