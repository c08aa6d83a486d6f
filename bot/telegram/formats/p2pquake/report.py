"""Read P2PQuake's earthquake reports (code 551), each made from a VXSE51, VXSE52 or VXSE53."""

from dataclasses import replace

from bot.areas import Level, Place, japan
from bot.telegram.comments import NO_TSUNAMI, WARNINGS_IN_FORCE, tsunami_comment
from bot.telegram.formats import relays
from bot.telegram.formats.p2pquake import scales
from bot.telegram.formats.relays import Json
from bot.telegram.model import Comments, Earthquake, FixedComment, Telegram
from bot.telegram.observed import Observation, Observed
from bot.telegram.scales import Intensity
from bot.telegram.values import Values

# This maps P2PQuake's `issue.type` to JMA's telegram type.
REPORT_TYPES = {
    "ScalePrompt": "VXSE51",
    "Destination": "VXSE52",
    "DetailScale": "VXSE53",
    "ScaleAndDestination": "VXSE53",
    "Foreign": "VXSE53",
}
# P2PQuake replaces JMA's fixed comments on tsunami with words. These tables map the words back to
# the comments' codes. Any other word gives no comment.
_DOMESTIC_TSUNAMI = {
    "None": NO_TSUNAMI,
    "NonEffective": "0212",
    "Watch": WARNINGS_IN_FORCE,
    "Warning": WARNINGS_IN_FORCE,
    "Checking": "0217",
}
_DOMESTIC_TSUNAMI_OF_DISTANT_QUAKE = _DOMESTIC_TSUNAMI | {"None": "0230", "Checking": "0229"}
_FOREIGN_TSUNAMI = {
    "None": NO_TSUNAMI,
    "WarningPacificWide": "0221",
    "WarningPacific": "0222",
    "WarningIndianWide": "0224",
    "WarningIndian": "0225",
    "WarningNearby": "0226",
    "NonEffectiveNearby": "0227",
    "Potential": "0228",
}


def with_report(telegram: Telegram, message: Json, values: Values) -> Telegram:
    """Return a copy of the telegram with the body of an earthquake's report filled in."""
    quake = relays.part(message, "earthquake")
    detected_at = relays.moment(quake.get("time"), values)
    distant = relays.part(message, "issue").get("type") == "Foreign"
    earthquakes: tuple[Earthquake, ...] = ()
    if telegram.type != "VXSE51":
        earthquakes = (
            scales.hypocentre(quake, values, origin_time=None, arrival_time=detected_at),
        )
    maximum = scales.intensity(quake.get("maxScale"), values)
    return replace(
        telegram,
        title="遠地地震に関する情報" if distant else telegram.title,
        target_at=detected_at,
        earthquakes=earthquakes,
        observation=_observation(relays.items(message, "points"), maximum, values),
        comments=Comments(
            forecast=_tsunami_comment(quake, distant),
            free=values.text(relays.part(message, "comments").get("freeFormComment")),
        ),
    )


def _tsunami_comment(quake: Json, distant: bool) -> FixedComment | None:
    if distant:
        tables = {
            "domesticTsunami": _DOMESTIC_TSUNAMI_OF_DISTANT_QUAKE,
            "foreignTsunami": _FOREIGN_TSUNAMI,
        }
    else:
        tables = {"domesticTsunami": _DOMESTIC_TSUNAMI}
    codes = []
    for key, code_by_word in tables.items():
        word = quake.get(key)
        if isinstance(word, str) and word in code_by_word:
            codes.append(code_by_word[word])
    if not codes:
        return None
    return tsunami_comment(*codes)


class _AreaMaxima:
    """Collects the highest intensity in each city, region and prefecture from a report's points."""

    def __init__(self) -> None:
        self._highest: dict[Place, Intensity] = {}
        # The cities in which a station has not reported its intensity. The dict serves as a set
        # that keeps the report's order.
        self._unreported_cities: dict[Place, None] = {}

    def add(self, area: Place, point: Observed) -> None:
        """Record the intensity of a point (a station or a region) for an area that contains it."""
        if point.intensity:
            self._highest[area] = max(point.intensity, self._highest.get(area, point.intensity))
        elif point.unreported and area.level is Level.CITY:
            self._unreported_cities[area] = None

    def at_level(self, level: Level) -> tuple[Observed, ...]:
        """Return the areas of one level, the strongest first."""
        areas = sorted(self._highest, key=self._highest.__getitem__, reverse=True)
        areas += [city for city in self._unreported_cities if city not in self._highest]
        observed = []
        for area in areas:
            if area.level is not level:
                continue
            intensity = self._highest.get(area)
            # A city with a missing reading is marked "unreported" only if none of its stations
            # had 5- or more. JMA's own telegrams do the same.
            is_strong = intensity is not None and intensity >= Intensity.FIVE_LOWER
            unreported = area in self._unreported_cities and not is_strong
            observed.append(Observed(area.code, area.name, intensity, unreported))
        return tuple(observed)


def _observation(
    points: list[Json], maximum: Intensity | None, values: Values
) -> Observation | None:
    """Read a report's points, which are regions or stations.

    For a VXSE53, P2PQuake lists only stations, so the highest intensity of each city, region and
    prefecture is worked out here.
    """
    listed: dict[Level, list[Observed]] = {Level.REGION: [], Level.STATION: []}
    maxima = _AreaMaxima()
    for point in points:
        name = values.text(point.get("addr"))
        if name is None:
            continue
        level = Level.REGION if point.get("isArea") is True else Level.STATION
        observed = Observed(
            code=relays.code_of(level, name),
            name=name,
            intensity=scales.intensity(point.get("scale"), values),
            unreported=point.get("scale") == scales.UNREPORTED,
        )
        listed[level].append(observed)
        area = _smallest_area_around(level, name, values.text(point.get("pref")) or "")
        while area is not None:
            maxima.add(area, observed)
            area = area.parent
    if maximum is None and not any(listed.values()):
        return None
    return Observation(
        intensity=maximum,
        long_period=None,
        long_period_category=None,
        prefectures=maxima.at_level(Level.PREFECTURE),
        regions=tuple(listed[Level.REGION]) + maxima.at_level(Level.REGION),
        cities=maxima.at_level(Level.CITY),
        stations=tuple(listed[Level.STATION]),
    )


def _smallest_area_around(level: Level, name: str, prefecture_name: str) -> Place | None:
    """Return the city that contains the named station, or the prefecture that contains the region.

    For a station that is not in the table of places, the result is the city that its name begins
    with, or else its prefecture.
    """
    table = japan()
    place = table.named(level, name)
    if place and place.parent:
        return place.parent
    prefecture = table.named(Level.PREFECTURE, prefecture_name)
    if level is Level.STATION:
        city = table.city_by_station_name(name)
        if city and prefecture in (None, city.prefecture):
            return city
    return prefecture
