"""The part of `data` about sites.

A site is either one of the operator's named sites, such as a shop, or an area as a rule wrote it.
"""

from collections.abc import Mapping, Sequence
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple, cast

from bot.areas import Area, Level, Place, Site, area_by_key, japan
from bot.engine import Rule, State, Watch
from bot.engine.alert import ThreadAlert
from bot.render.payload.schema import Data, SiteData
from bot.render.payload.shaking import arrival_in, forecasts_for, place_data, strongest_first
from bot.render.payload.values import iso
from bot.render.payload.waves import coast_name, grade_label
from bot.render.payload.work_list import work_list
from bot.render.wording import Wording
from bot.telegram import Intensity, Kind

# A site's entry starts with these values, and a cancel resets the entry to them.
_NO_FIGURES: dict[str, Any] = {
    "intensity": None,
    "intensity_from": None,
    "long_period": None,
    "arrival_time": None,
    "grade": None,
    "judged_by": None,
    "long_period_judged_by": None,
    "strongest": None,
    "intensity_scale": None,
    "over": False,
    "estimated": False,
    "warning": False,
    "plum": False,
    "arrived": False,
    "matched": False,
    "unknown": False,
}
# A message gives each site a line of its own up to these counts. Above them it groups the sites.
_MAX_NAMED_SITE_LINES = 6
MAX_AREA_LINES = 20


class Watched(NamedTuple):
    """The sites that an alert is about."""

    sites: Sequence[Area]
    # If a region reaches this intensity, a city in it with no reading is shown as "unknown"
    # instead of "unaffected".
    doubtful_from: int = Intensity.FOUR

    @classmethod
    def of(cls, alert: ThreadAlert, rules: Sequence[Rule]) -> "Watched":
        """Find an alert's sites. The alert stores only areas, so named sites come from `rules`."""
        # The inner dictionaries serve as ordered sets.
        named_by_area: dict[str, dict[Site, None]] = {}
        for rule in rules:
            for site in rule.sites:
                named_by_area.setdefault(site.key, {})[site] = None

        sites: list[Area] = []
        for area in areas_of(alert.watched.sites):
            sites.extend(named_by_area.get(area.key, [area]))
        thresholds = [rule.min_intensity for rule in rules if rule.min_intensity]
        return cls(sites, min(thresholds, default=Intensity.FOUR))

    @property
    def named_count(self) -> int:
        return sum(isinstance(site, Site) for site in self.sites)

    @property
    def is_long(self) -> bool:
        """True if there are too many sites to give each a line of its own."""
        return len(self.sites) > MAX_AREA_LINES or self.named_count > _MAX_NAMED_SITE_LINES


class _Ranked(NamedTuple):
    """An entry of `data["sites"]`, and its position. The lowest rank is the strongest."""

    rank: int
    entry: SiteData


def areas_of(keys: Sequence[str]) -> list[Area]:
    """Look up areas by their keys. A key that the table of places lacks is skipped."""
    areas = []
    for key in keys:
        if area := area_by_key(key):
            areas.append(area)
    return areas


def add_to(
    data: Data, alert: ThreadAlert, state: State, watched: Watched, wording: Wording
) -> None:
    """Fill `sites`, `unaffected` and `work_list` in `data`. Sites in one area share its figures."""
    areas = {}
    for site in watched.sites:
        areas[site.key] = site.area if isinstance(site, Site) else site

    if state.kind is Kind.TSUNAMI:
        ranked = _rank_by_tsunami(areas, state, wording)
    else:
        ranked = _rank_by_shaking(areas, state, alert.about_long_period, wording)
    if state.kind is Kind.EARTHQUAKE and (watched.named_count or watched.is_long):
        _mark_unknown(ranked, areas, state, watched.doubtful_from, wording)
    data["sites"] = _site_entries(watched.sites, ranked, set(alert.matched_sites))

    if state.kind in (Kind.NANKAI, Kind.NOTICE):
        return
    if state.kind is not Kind.TSUNAMI:
        for site in watched.sites:
            on_land = site.places[0].level is not Level.COAST
            if on_land and site.key not in ranked:
                data["unaffected"].append(wording.area(site))
    if watched.is_long and not state.level_method:
        data["work_list"] = work_list(data["sites"], len(watched.sites), alert.about_long_period)


def named_sites_of(entries: Sequence[SiteData], sites: Sequence[Area]) -> list[Site | None]:
    """Return the operator's `Site` for each entry, or `None` for an entry that is a plain area.

    Two sites may share a name, so this compares the identity of their `details` objects.
    """
    by_details = {id(site.details): site for site in sites if isinstance(site, Site)}
    return [by_details.get(id(entry["details"])) for entry in entries]


def with_only_columns(data: Data, sites: Sequence[Area], columns: Sequence[str]) -> Data:
    """Return a copy of `data` in which each site's `details` has only these spreadsheet columns."""
    entries = []
    for entry, site in zip(data["sites"], named_sites_of(data["sites"], sites), strict=True):
        shown = entry.copy()
        shown["details"] = {}
        if site:
            shown["details"] = {column: site.cells.get(column, "") for column in columns}
        entries.append(shown)
    return {**data, "sites": entries}


def without_figures(site: SiteData) -> SiteData:
    """Return a copy of a site's entry that names the site but says nothing of the event."""
    return cast("SiteData", {**site, **_NO_FIGURES})


def _site_entries(
    sites: Sequence[Area], ranked_areas: Mapping[str, _Ranked], matched_keys: set[str]
) -> list[SiteData]:
    """Give each site a copy of its area's entry, and return the copies strongest first."""
    ranked_sites = []
    for site in sites:
        if site.key not in ranked_areas:
            continue
        rank, area_entry = ranked_areas[site.key]
        entry = area_entry.copy()
        entry["matched"] = site.key in matched_keys
        if isinstance(site, Site):
            entry["name"] = site.name
            entry["city"] = area_entry["name"]
            # Do not copy `details`: `named_sites_of` uses its `id()` to find the site again.
            entry["details"] = cast("dict[str, str]", site.details)
        ranked_sites.append((rank, entry))
    ranked_sites.sort(key=itemgetter(0))
    return [entry for _, entry in ranked_sites]


def _entry_without_figures(area: Area, wording: Wording) -> SiteData:
    entry = {
        **_NO_FIGURES,
        "name": wording.area(area),
        "code": area.places[0].code,
        "level": area.places[0].level.value,
        "inland": not japan().shore_of(area),
        "city": None,
        "details": {},
    }
    return cast("SiteData", entry)


def _rank_by_shaking(
    areas: Mapping[str, Area], state: State, by_class: bool, wording: Wording
) -> dict[str, _Ranked]:
    """Rank the areas by their strongest shaking. Omit an area with no shaking and no warning."""
    concerned: list[Place] = []
    for area in areas.values():
        concerned.extend(filter(state.concerns, area.places))
    ordered = strongest_first(state, concerned, by_class)
    rank_of_place = {place: rank for rank, place in enumerate(ordered)}

    ranked = {}
    for key, area in areas.items():
        ranks = [rank_of_place[place] for place in area.places if place in rank_of_place]
        if ranks:
            ranked[key] = _Ranked(min(ranks), _shaking_entry(area, state, wording))
    return ranked


def _mark_unknown(
    ranked: dict[str, _Ranked],
    areas: Mapping[str, Area],
    state: State,
    doubtful_from: int,
    wording: Wording,
) -> None:
    """Mark an area as `unknown` if it has no measured intensity although its region shook hard.

    The shaking may have knocked the area's station out. An area that is not yet in `ranked` is
    added, with the last rank.
    """
    last_rank = max((rank for rank, _ in ranked.values()), default=0) + 1
    for key, area in areas.items():
        if not _region_reached(area, state, doubtful_from):
            continue
        if key not in ranked:
            ranked[key] = _Ranked(last_rank, _shaking_entry(area, state, wording))
            ranked[key].entry["unknown"] = True
        elif ranked[key].entry["estimated"] or not ranked[key].entry["intensity"]:
            ranked[key].entry["unknown"] = True


def _region_reached(area: Area, state: State, intensity: int) -> bool:
    """Return True if the area has a city or a station whose region reached this intensity."""
    for place in area.places:
        is_local = place.level in (Level.CITY, Level.STATION)
        if is_local and state.intensity.regions.get(place.regions[0], 0) >= intensity:
            return True
    return False


def _shaking_entry(area: Area, state: State, wording: Wording) -> SiteData:
    """Describe the shaking in an area. An area of several places takes their highest values."""
    strongest = area.places[0]
    if len(area.places) > 1:
        strongest = strongest_first(state, area.places, by_class=False)[0]
    entry = _entry_without_figures(area, wording)
    entry.update(cast("SiteData", place_data(state, strongest, wording)))
    if len(area.places) == 1:
        return entry

    if not entry["judged_by"]:
        entry["strongest"] = entry["name"]
    entry["name"] = wording.area(area)
    entry["warning"] = state.warns(Watch(False, area.places))

    highest_class = strongest_first(state, area.places, by_class=True)[0]
    class_data = place_data(state, highest_class, wording)
    entry["long_period"] = class_data["long_period"]
    entry["long_period_judged_by"] = class_data["long_period_judged_by"]

    forecasts = []
    for place in area.places:
        forecasts += forecasts_for(state, place)
    entry["arrived"], entry["plum"], arrival_time = arrival_in(forecasts)
    entry["arrival_time"] = iso(arrival_time)
    return entry


def _rank_by_tsunami(
    areas: Mapping[str, Area], state: State, wording: Wording
) -> dict[str, _Ranked]:
    """Rank each area by its worst coast. An area is left out if JMA lists none of its coasts."""
    worst_coasts = {}
    for key, area in areas.items():
        coasts = state.coasts_in(Watch.of_area(area, Kind.TSUNAMI))
        if coasts:
            worst_coasts[key] = max(coasts, key=attrgetter("rank"))
    worst_first = sorted({coast.rank for coast in worst_coasts.values()}, reverse=True)

    ranked = {}
    for key, coast in worst_coasts.items():
        entry = _entry_without_figures(areas[key], wording)
        entry["grade"] = grade_label(coast)
        entry["strongest"] = coast_name(coast, wording)
        ranked[key] = _Ranked(worst_first.index(coast.rank), entry)
    return ranked
