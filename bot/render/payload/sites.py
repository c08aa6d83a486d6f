"""The part of `data` about sites: the operator's own, and the areas as the rules wrote them."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from bot.areas import Area, Level, Place, Site, area_by_key, japan
from bot.engine import Alert, Rule, State, Watch
from bot.render.payload.schema import Data, SiteData
from bot.render.payload.shaking import place_data, strongest_first
from bot.render.payload.work_list import work_list
from bot.render.wording import Wording
from bot.telegram import Intensity, Kind

_NO_FIGURES: dict[str, Any] = {
    **dict.fromkeys(("intensity", "intensity_from", "long_period", "arrival_time", "grade")),
    **dict.fromkeys(("judged_by", "long_period_judged_by", "strongest", "intensity_scale")),
    **dict.fromkeys(("over", "estimated", "warning", "plum", "arrived", "matched"), False),
    "unknown": False,
}
# More named sites than this, or more areas, are grouped and no longer have a line each.
_FEW_NAMED, _FEW_AREAS = 6, 20
_Ranked = dict[str, tuple[int, SiteData]]


class Watched(NamedTuple):
    """An alert's sites, and the intensity from which a region's silent city is not called safe."""

    sites: Sequence[Area]
    doubtful_from: int = Intensity.FOUR

    @classmethod
    def of(cls, alert: Alert, rules: Sequence[Rule]) -> "Watched":
        """Only cities are stored. The rules in force say which named sites are in them."""
        named: dict[str, dict[Site, None]] = {}
        for site in (site for rule in rules for site in rule.sites):
            named.setdefault(site.key, {})[site] = None
        sites = [each for area in areas_of(alert) for each in named.get(area.key) or [area]]
        thresholds = [rule.min_intensity for rule in rules if rule.min_intensity]
        return cls(sites, min(thresholds, default=Intensity.FOUR))

    @property
    def named(self) -> int:
        return sum(isinstance(site, Site) for site in self.sites)

    @property
    def is_long(self) -> bool:
        return len(self.sites) > _FEW_AREAS or self.named > _FEW_NAMED


def areas_of(alert: Alert) -> list[Area]:
    """An alert of an older release has only places. Each is then an area of its own."""
    areas = list(filter(None, map(area_by_key, alert.sites)))
    covered = {place for area in areas for place in area.places}
    places = Watch.of_keys(False, alert.places).places
    return areas + [Area.of(place) for place in places if place not in covered]


def add_to(data: Data, alert: Alert, state: State, watched: Watched, wording: Wording) -> None:
    """`sites` are those concerned, strongest first. Each city is judged once for all in it."""
    areas = {site.key: site.area if isinstance(site, Site) else site for site in watched.sites}
    if state.kind is Kind.TSUNAMI:
        ranked = _by_the_sea(areas, state, wording)
    else:
        ranked = _by_shaking(areas, state, alert.about_long_period, wording)
    if state.kind is Kind.EARTHQUAKE and (watched.named or watched.is_long):
        _add_unknown(ranked, areas, state, watched.doubtful_from, wording)
    matched, found = set(alert.matched_sites), []
    own = {key: _about(area, key in matched) for key, area in areas.items() if key in ranked}
    for site in watched.sites:
        if (key := site.key) in ranked:
            rank, figures = ranked[key]
            entry = {**figures, **own[key]}
            if isinstance(site, Site):
                entry |= {"name": site.name, "city": figures["name"], "details": site.details}
            found.append((rank, entry))
    data["sites"] = [entry for _, entry in sorted(found, key=itemgetter(0))]  # type: ignore[misc]
    if state.kind not in (Kind.TSUNAMI, Kind.NANKAI, Kind.NOTICE):
        on_land = (site for site in watched.sites if site.places[0].level is not Level.COAST)
        data["unaffected"] = [wording.area(site) for site in on_land if site.key not in ranked]
    if watched.is_long and state.kind not in (Kind.NANKAI, Kind.NOTICE) and not state.level_method:
        data["work_list"] = work_list(data["sites"], len(watched.sites), alert.about_long_period)


def named_sites_of(entries: Sequence[SiteData], sites: Sequence[Area]) -> list[Site | None]:
    """Find each entry's site by its `details` object, because two sites may share a name."""
    by_details = {id(site.details): site for site in sites if isinstance(site, Site)}
    return [by_details.get(id(entry["details"])) for entry in entries]


def with_only_columns(data: Data, sites: Sequence[Area], columns: Sequence[str]) -> Data:
    """A copy of `data` in which each site's `details` are just these columns of its row."""
    entries = []
    for entry, site in zip(data["sites"], named_sites_of(data["sites"], sites), strict=True):
        shown = entry.copy()
        shown["details"] = {name: site.cells.get(name, "") for name in columns} if site else {}
        entries.append(shown)
    return {**data, "sites": entries}


def without_figures(site: SiteData) -> SiteData:
    return {**site, **_NO_FIGURES}  # type: ignore[typeddict-item]


def _about(area: Area, matched: bool) -> dict[str, Any]:
    inland = not japan().shore_of(area)
    return {"matched": matched, "inland": inland, "city": None, "details": {}}


def _by_shaking(areas: dict[str, Area], state: State, by_class: bool, wording: Wording) -> _Ranked:
    concerned = [place for area in areas.values() for place in area.places if state.concerns(place)]
    rank = {place: n for n, place in enumerate(strongest_first(state, concerned, by_class))}
    return {
        key: (min(ranks), _shaken(area, state, wording))
        for key, area in areas.items()
        if (ranks := [rank[place] for place in area.places if place in rank])
    }


def _add_unknown(
    ranked: _Ranked, areas: dict[str, Area], state: State, least: int, wording: Wording
) -> None:
    """A city may be silent because its station was knocked out."""

    def shook_around(place: Place) -> bool:
        local = place.level in (Level.CITY, Level.STATION)
        return local and state.intensity.regions.get(place.regions[0], 0) >= least

    last = max((rank for rank, _ in ranked.values()), default=0) + 1
    for key, area in areas.items():
        rank, figures = ranked.get(key, (last, None))
        silent = figures is None or figures["estimated"] or not figures["intensity"]
        if silent and any(map(shook_around, area.places)):
            ranked[key] = rank, {**(figures or _shaken(area, state, wording)), "unknown": True}


def _shaken(area: Area, state: State, wording: Wording) -> SiteData:
    if len(area.places) == 1:
        return {**_NO_FIGURES, **place_data(state, area.places[0], wording)}  # type: ignore[typeddict-item]
    strongest, swaying = (strongest_first(state, area.places, each)[0] for each in (False, True))
    figures, classes = place_data(state, strongest, wording), place_data(state, swaying, wording)
    # The shaking has come when it has reached any part of the area.
    parts = [place_data(state, place, wording) for place in area.places if state.forecasts]
    times = [part["arrival_time"] for part in parts if part["arrival_time"]]
    arrived, plum = any(part["arrived"] for part in parts), any(part["plum"] for part in parts)
    return {
        **_NO_FIGURES,  # type: ignore[typeddict-item]
        **figures,
        "name": wording.area(area),
        "long_period": classes["long_period"],
        "long_period_judged_by": classes["long_period_judged_by"],
        "warning": state.warns(Watch(False, area.places)),
        "arrived": arrived,
        "plum": plum,
        "arrival_time": None if arrived or plum else min(times, default=None),
        "strongest": None if figures["judged_by"] else figures["name"],
    }


def _by_the_sea(areas: dict[str, Area], state: State, wording: Wording) -> _Ranked:
    table = japan()
    touched = (
        (key, state.coasts_in(Watch(False, table.by_the_sea(a)))) for key, a in areas.items()
    )
    worst = {key: max(coasts, key=lambda coast: coast.rank) for key, coasts in touched if coasts}
    order = sorted({coast.rank for coast in worst.values()}, reverse=True)
    return {
        key: (
            order.index(coast.rank),
            {
                **_NO_FIGURES,  # type: ignore[typeddict-item]
                "name": wording.area(areas[key]),
                "code": areas[key].places[0].code,
                "level": areas[key].places[0].level.value,
                "grade": "unknown" if coast.grade is None else coast.grade.label,
                "strongest": wording.named(Level.COAST, coast.code, coast.name),
            },
        )
        for key, coast in worst.items()
    }
