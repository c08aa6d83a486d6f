"""The part of `data` about sites: the watched areas as the rules wrote them."""

from collections.abc import Collection, Sequence
from typing import Any

from bot.areas import Area, Level, area_by_key
from bot.engine import Alert, State, Watch
from bot.render.data.schema import SiteData
from bot.render.data.shaking import place_data, strongest_first
from bot.render.wording import Wording
from bot.telegram import Kind

_NO_FIGURES: dict[str, Any] = {
    **dict.fromkeys(("intensity", "intensity_from", "long_period", "arrival_time", "grade")),
    **dict.fromkeys(("judged_by", "long_period_judged_by", "strongest")),
    **dict.fromkeys(("over", "estimated", "warning", "plum", "arrived", "matched"), False),
}


def sites_of(alert: Alert) -> list[Area]:
    """An alert of an older release has only places. Each is then a site of its own."""
    sites = list(filter(None, map(area_by_key, alert.sites)))
    covered = {place for site in sites for place in site.places}
    places = Watch.of_keys(False, alert.places).places
    return sites + [Area.of(place) for place in places if place not in covered]


def site_data(alert: Alert, state: State, wording: Wording) -> list[SiteData]:
    """Those concerned, strongest first."""
    sites, matched = sites_of(alert), set(alert.matched_sites)
    if state.kind is Kind.TSUNAMI:
        return _by_the_sea(sites, matched, state, wording)
    concerned = [place for site in sites for place in site.places if state.concerns(place)]
    ranked = strongest_first(state, concerned, alert.about_long_period)
    rank = {place: position for position, place in enumerate(ranked)}
    found = [
        (min(rank[p] for p in s.places if p in rank), s) for s in sites if rank.keys() & s.places
    ]
    found.sort(key=lambda pair: pair[0])
    return [_shaken(site, site.key in matched, state, wording) for _, site in found]


def without_figures(site: SiteData) -> SiteData:
    return {**site, **_NO_FIGURES}  # type: ignore[typeddict-item]


def unaffected_sites(alert: Alert, state: State, wording: Wording) -> list[str]:
    on_land = [site for site in sites_of(alert) if site.places[0].level is not Level.COAST]
    return [wording.area(s) for s in on_land if not any(map(state.concerns, s.places))]


def _shaken(site: Area, matched: bool, state: State, wording: Wording) -> SiteData:
    if len(site.places) == 1:
        own = place_data(state, site.places[0], wording)
        return {**own, "grade": None, "matched": matched, "strongest": None}
    strongest, swaying = (strongest_first(state, site.places, each)[0] for each in (False, True))
    figures, classes = place_data(state, strongest, wording), place_data(state, swaying, wording)
    # The shaking has come when it has reached any part of the site.
    parts = [place_data(state, place, wording) for place in site.places if state.forecasts]
    times = [part["arrival_time"] for part in parts if part["arrival_time"]]
    arrived, plum = any(part["arrived"] for part in parts), any(part["plum"] for part in parts)
    return {
        **figures,
        "name": wording.area(site),
        "long_period": classes["long_period"],
        "long_period_judged_by": classes["long_period_judged_by"],
        "warning": state.warns(Watch(False, site.places)),
        "arrived": arrived,
        "plum": plum,
        "arrival_time": None if arrived or plum else min(times, default=None),
        "grade": None,
        "matched": matched,
        "strongest": None if figures["judged_by"] else figures["name"],
    }


def _by_the_sea(
    sites: Sequence[Area], matched: Collection[str], state: State, wording: Wording
) -> list[SiteData]:
    touched = [(site, state.coasts_in(Watch(False, site.places))) for site in sites]
    worst = [(site, max(coasts, key=lambda c: c.rank)) for site, coasts in touched if coasts]
    worst.sort(key=lambda pair: pair[1].rank, reverse=True)
    return [
        {
            **_NO_FIGURES,  # type: ignore[typeddict-item]
            "name": wording.area(site),
            "code": site.places[0].code,
            "level": site.places[0].level.value,
            "grade": "unknown" if coast.grade is None else coast.grade.label,
            "matched": site.key in matched,
            "strongest": wording.named(Level.COAST, coast.code, coast.name),
        }
        for site, coast in worst
    ]
