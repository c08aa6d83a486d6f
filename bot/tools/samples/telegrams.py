"""Write telegrams of every kind about a made-up earthquake, in dmdata's JSON format."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import orjson

from bot.areas import Place, japan
from bot.render.maps.compose import point_of
from bot.telegram import Document, Grade, Intensity, NankaiKind, read
from bot.telegram.comments import NO_TSUNAMI, TSUNAMI_COMMENTS
from bot.telegram.types import TITLE_OF

Json = dict[str, Any]
# At each of these values, an instrument's reading passes to the next step of JMA's intensity scale.
_INTENSITY_THRESHOLDS = (0.5, 1.5, 2.5, 3.5, 4.5, 5, 5.5, 6, 6.5)
_KM_PER_DEGREE = 111
# In central Japan, a degree of longitude is this fraction of a degree of latitude.
_LONGITUDE_SCALE = 0.82
# A sample tsunami strikes the coast of Shizuoka, unless other coasts are given.
_DEFAULT_COAST = "380"
# JMA's fixed comment with this code says that an early warning was issued for the earthquake.
_EARLY_WARNING_ISSUED = "0241"
# This table gives JMA's code for each tsunami grade, and a typical wave height in metres.
_WAVES = {
    Grade.FORECAST: ("71", "0.2"),
    Grade.ADVISORY: ("62", "1"),
    Grade.WARNING: ("51", "3"),
    Grade.MAJOR: ("52", "5"),
}
# This table gives each kind of Nankai Trough information its telegram type and JMA's keyword.
_NANKAI = {
    NankaiKind.UNDER_ANALYSIS: ("VYSE50", {"code": "111", "name": "調査中"}),
    NankaiKind.MEGATHRUST_ALERT: ("VYSE50", {"code": "120", "name": "巨大地震警戒"}),
    NankaiKind.MEGATHRUST_ATTENTION: ("VYSE50", {"code": "130", "name": "巨大地震注意"}),
    NankaiKind.ANALYSIS_COMPLETE: ("VYSE50", {"code": "190", "name": "調査終了"}),
    NankaiKind.REGULAR_COMMENTARY: ("VYSE52", {"code": "200", "name": "定例解説"}),
    NankaiKind.EXTRA_COMMENTARY: ("VYSE51", {"code": "210", "name": "臨時解説"}),
    NankaiKind.SUBSEQUENT_EARTHQUAKE: ("VYSE60", None),
}


def document(telegram: Json) -> Document:
    """Parse a made-up telegram with the same reader as a real one."""
    parsed = read(orjson.dumps(telegram))
    assert isinstance(parsed, Document)
    return parsed


@dataclass(frozen=True)
class Sample:
    """One made-up earthquake, with a method for each telegram that JMA could issue about it."""

    began_at: datetime
    latitude: float = 34.7
    longitude: float = 138.5
    # JMA's name and code for the epicentre's region. The default is Suruga Bay.
    name: str = "駿河湾"
    code: str | None = "485"
    magnitude: float = 6.8
    depth_km: int = 20

    def with_magnitude(self, magnitude: float) -> "Sample":
        return replace(self, magnitude=magnitude)

    def intensity_at(self, place: Place) -> Intensity:
        """Estimate a place's intensity. The formula is rough, but enough for a plausible map."""
        latitude, longitude = point_of(place)
        north = latitude - self.latitude
        east = (longitude - self.longitude) * _LONGITUDE_SCALE
        km = math.hypot(math.hypot(north, east) * _KM_PER_DEGREE, self.depth_km + 5)
        reading = 1.2 * self.magnitude + 2.1 - 2.7 * math.log10(km) - km / 300
        return Intensity(bisect_right(_INTENSITY_THRESHOLDS, reading))

    def _telegram(self, code: str, seconds: float, body: Json, **head: Any) -> Json:
        """Wrap a body in a telegram of type `code`, issued `seconds` after the earthquake began."""
        pressed_at = (self.began_at + timedelta(seconds=seconds)).isoformat(timespec="seconds")
        return {
            "type": TITLE_OF[code],
            "title": TITLE_OF[code].removesuffix("a"),
            "status": "通常",
            "infoType": "発表",
            "pressDateTime": pressed_at,
            "targetDateTime": self.began_at.isoformat(timespec="seconds"),
            "eventId": f"{self.began_at:%Y%m%d%H%M%S}",
            "body": body,
            **head,
        }

    def early_warning(self, serial: int, final: bool = False) -> Json:
        """Build an early warning, which lists the regions that expect intensity 4 or more."""
        intensities = self._intensities(japan().regions.values(), Intensity.FOUR)
        highest = max(intensities.values(), default=Intensity.THREE)
        regions = []
        for region, intensity in intensities.items():
            # The shaking arrives sooner where it is stronger.
            arrives_at = self.began_at + timedelta(seconds=45 - 4 * intensity)
            regions.append(
                {
                    **_code_and_name(region),
                    **_forecast_of(intensity),
                    "isWarning": highest >= Intensity.FIVE_LOWER,
                    "arrivalTime": arrives_at.isoformat(),
                }
            )
        forecast = {**_forecast_of(highest), "regions": regions}
        body = {"isLastInfo": final, "earthquake": self._hypocentre(), "intensity": forecast}
        return self._telegram("VXSE45", 4 + serial, body, serialNo=serial)

    def flash(self) -> Json:
        """Build an intensity flash (震度速報), which lists the regions with intensity 3 or more."""
        regions = self._observed_regions(Intensity.THREE)
        return self._telegram("VXSE51", 90, {"intensity": {"regions": regions}})

    def report(self) -> Json:
        """Build the full report, with the intensities of regions, cities and stations."""
        table = japan()
        stations = []
        for station in table.stations.values():
            if station not in table.realtime_only:
                stations.append(station)
        intensity = {
            "regions": self._observed_regions(Intensity.ONE),
            "cities": self._observed(table.cities.values(), "maxInt", Intensity.ONE),
            "stations": self._observed(stations, "int", Intensity.ONE),
        }
        sentences = [
            TSUNAMI_COMMENTS[NO_TSUNAMI].text,
            "この地震について、緊急地震速報を発表しています。",
        ]
        comment = {"text": "\n".join(sentences), "codes": [NO_TSUNAMI, _EARLY_WARNING_ISSUED]}
        body = {
            "earthquake": self._hypocentre(),
            "intensity": intensity,
            "comments": {"forecast": comment},
        }
        return self._telegram("VXSE53", 180, body, serialNo=1)

    def long_period(self) -> Json:
        """Build a report of long-period ground motion, which makes tall buildings sway."""
        intensities = self._intensities(japan().regions.values(), Intensity.FOUR)
        regions = []
        for region, intensity in intensities.items():
            figures = {"maxInt": intensity.label, "maxLgInt": long_period_class(intensity)}
            regions.append({**_code_and_name(region), **figures})
        body = {"earthquake": self._hypocentre(), "intensity": {"regions": regions}}
        return self._telegram("VXSE62", 600, body, serialNo=1)

    def realtime(self) -> Json:
        """Build a telegram of the intensities that stations report while the ground shakes."""
        table = japan()
        places = [station for station in table.stations.values() if station in table.with_realtime]
        stations = self._observed(places, "int", Intensity.THREE)
        body = {"earthquake": self._hypocentre(), "intensity": {"stations": stations}}
        return self._telegram("VXSE47", 8, body, serialNo=1)

    def tsunami(self, coasts: Sequence[Place] = (), grade: Grade = Grade.ADVISORY) -> Json:
        """Build a tsunami telegram that gives each of these coasts the same grade."""
        code, metres = _WAVES[grade]
        # JMA gives an arrival time only from the grade of an advisory up.
        first_wave = None
        if grade > Grade.FORECAST:
            first_wave = {"arrivalTime": (self.began_at + timedelta(minutes=10)).isoformat()}
        forecasts = []
        for coast in coasts or [japan().coasts[_DEFAULT_COAST]]:
            forecasts.append(
                {
                    **_code_and_name(coast),
                    "kind": {"code": code},
                    "firstHeight": first_wave,
                    "maxHeight": {"height": {"value": metres}},
                }
            )
        body = {"earthquakes": [self._hypocentre()], "tsunami": {"forecasts": forecasts}}
        return self._telegram("VTSE41", 170, body)

    def nankai(self, kind: NankaiKind = NankaiKind.UNDER_ANALYSIS) -> Json:
        """Build a telegram of Nankai Trough earthquake information, with a placeholder text."""
        code, keyword = _NANKAI[kind]
        info = {"kind": keyword, "text": "これは見本の本文です。"}
        return self._telegram(code, 900, {"earthquakeInfo": info}, headline="見本の見出し")

    def notice(self) -> Json:
        """Build a general notice from JMA, with a placeholder text."""
        body = {"text": "これは見本です。"}
        return self._telegram("VZSE40", 900, body, headline="見本のお知らせ")

    def cancel(self, telegram: Json) -> Json:
        """Build the telegram that cancels another one."""
        return {**telegram, "infoType": "取消", "body": {"text": "先ほどの情報を取り消します。"}}

    def _hypocentre(self) -> Json:
        position = {"latitude": {"value": self.latitude}, "longitude": {"value": self.longitude}}
        return {
            "originTime": self.began_at.isoformat(timespec="seconds"),
            "hypocenter": {
                "name": self.name,
                "code": self.code,
                "coordinate": position,
                "depth": {"value": self.depth_km},
            },
            "magnitude": {"value": self.magnitude},
        }

    def _intensities(self, places: Iterable[Place], least: Intensity) -> dict[Place, Intensity]:
        """Return the intensity of each place that reaches `least`, the strongest first."""
        reached = []
        for place in places:
            intensity = self.intensity_at(place)
            if intensity >= least:
                reached.append((place, intensity))
        reached.sort(key=lambda pair: pair[1], reverse=True)
        return dict(reached)

    def _observed_regions(self, least: Intensity) -> list[Json]:
        """List the regions that reach `least`. A region has the intensity of its strongest city."""
        regions: dict[Place, Json] = {}
        for city, intensity in self._intensities(japan().cities.values(), least).items():
            region = city.parent
            if region and region not in regions:
                regions[region] = {**_code_and_name(region), "maxInt": intensity.label}
        return list(regions.values())

    def _observed(self, places: Iterable[Place], key: str, least: Intensity) -> list[Json]:
        """List the places that reach `least`, each with its intensity under `key`."""
        observed = []
        for place, intensity in self._intensities(places, least).items():
            observed.append({**_code_and_name(place), key: intensity.label})
        return observed


def long_period_class(intensity: Intensity) -> int:
    """Return the long-period class, from 0 to 4, that a sample gives a place of this intensity."""
    return max(0, min(4, intensity - Intensity.THREE))


def _code_and_name(place: Place) -> Json:
    return {"code": place.code, "name": place.name}


def _forecast_of(intensity: Intensity) -> Json:
    """Return an early warning's fields for the expected intensity and long-period class."""
    expected_class = long_period_class(intensity)
    class_range = None
    if expected_class:
        class_range = {"from": str(expected_class), "to": str(expected_class)}
    return {
        "forecastMaxInt": {"from": intensity.label, "to": intensity.label},
        "forecastMaxLgInt": class_range,
    }
