"""A made-up earthquake as dmdata telegrams of every kind, for `demo`, `test` and `check`."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import orjson

from bot.areas import Place, japan
from bot.render.maps.compose import point_of
from bot.telegram import Document, Grade, Intensity, NankaiKind, read
from bot.telegram.types import TITLE_OF

Json = dict[str, Any]
# Where JMA's measured intensity passes from one step of the scale to the next.
_STEPS = (0.5, 1.5, 2.5, 3.5, 4.5, 5, 5.5, 6, 6.5)
_KM_PER_DEGREE = 111
# A grade's code, and a height in metres that JMA gives with it.
_WAVES = {
    Grade.FORECAST: ("71", "0.2"),
    Grade.ADVISORY: ("62", "1"),
    Grade.WARNING: ("51", "3"),
    Grade.MAJOR: ("52", "5"),
}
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
    found = read(orjson.dumps(telegram))
    assert isinstance(found, Document)
    return found


@dataclass(frozen=True)
class Sample:
    """One made-up earthquake. Each method gives one of its telegrams."""

    began_at: datetime
    latitude: float = 34.7
    longitude: float = 138.5
    name: str = "駿河湾"
    code: str | None = "485"
    magnitude: float = 6.8
    depth_km: int = 20

    def growing(self, magnitude: float) -> "Sample":
        return replace(self, magnitude=magnitude)

    def intensity_at(self, place: Place) -> Intensity:
        """A rough attenuation with distance, which is enough for a plausible map."""
        north, east = point_of(place)
        degrees = math.hypot(north - self.latitude, (east - self.longitude) * 0.82)
        km = math.hypot(degrees * _KM_PER_DEGREE, self.depth_km + 5)
        measured = 1.2 * self.magnitude + 2.1 - 2.7 * math.log10(km) - km / 300
        return Intensity(sum(measured >= step for step in _STEPS))

    def telegram(self, code: str, seconds: float, body: Json, **head: Any) -> Json:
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
        shaken = self._shaken(japan().regions.values(), Intensity.FOUR)
        top = max((value for _, value in shaken), default=Intensity.THREE)
        regions = [
            {
                **_named(place),
                "forecastMaxInt": {"from": value.label, "to": value.label},
                "forecastMaxLgInt": _class_range(value),
                "isWarning": top >= Intensity.FIVE_LOWER,
                "arrivalTime": (self.began_at + timedelta(seconds=45 - 4 * value)).isoformat(),
            }
            for place, value in shaken
        ]
        forecast = {
            "forecastMaxInt": {"from": top.label, "to": top.label},
            "forecastMaxLgInt": _class_range(top),
            "regions": regions,
        }
        body = {"isLastInfo": final, "earthquake": self._hypocentre(), "intensity": forecast}
        return self.telegram("VXSE45", 4 + serial, body, serialNo=serial)

    def flash(self) -> Json:
        regions = self._regions(Intensity.THREE)
        return self.telegram("VXSE51", 90, {"intensity": {"regions": regions}})

    def report(self, serial: int = 1) -> Json:
        table = japan()
        stations = (each for each in table.stations.values() if each not in table.realtime_only)
        intensity = {
            "regions": self._regions(Intensity.ONE),
            "cities": self._observed(table.cities.values(), "maxInt", Intensity.ONE),
            "stations": self._observed(stations, "int", Intensity.ONE),
        }
        text = "この地震による津波の心配はありません。\n"
        text += "この地震について、緊急地震速報を発表しています。"
        comment = {"text": text, "codes": ["0215", "0241"]}
        body = {"earthquake": self._hypocentre(), "intensity": intensity}
        return self.telegram(
            "VXSE53", 180 * serial, body | {"comments": {"forecast": comment}}, serialNo=serial
        )

    def long_period(self) -> Json:
        shaken = self._shaken(japan().regions.values(), Intensity.FOUR)
        regions = [{**_named(p), "maxInt": v.label, "maxLgInt": class_at(v)} for p, v in shaken]
        body = {"earthquake": self._hypocentre(), "intensity": {"regions": regions}}
        return self.telegram("VXSE62", 600, body, serialNo=1)

    def realtime(self) -> Json:
        places = [p for p in japan().stations.values() if p in japan().with_realtime]
        stations = self._observed(places, "int", Intensity.THREE)
        body = {"earthquake": self._hypocentre(), "intensity": {"stations": stations}}
        return self.telegram("VXSE47", 8, body, serialNo=1)

    def tsunami(self, coast: Place | None = None, grade: Grade = Grade.ADVISORY) -> Json:
        code, metres = _WAVES[grade]
        arrival = {"arrivalTime": (self.began_at + timedelta(minutes=10)).isoformat()}
        forecast = {
            **_named(coast or japan().coasts["380"]),
            "kind": {"code": code},
            "firstHeight": arrival if grade > Grade.FORECAST else None,
            "maxHeight": {"height": {"value": metres}},
        }
        body = {"earthquakes": [self._hypocentre()], "tsunami": {"forecasts": [forecast]}}
        return self.telegram("VTSE41", 170, body)

    def nankai(self, kind: NankaiKind = NankaiKind.UNDER_ANALYSIS) -> Json:
        code, named = _NANKAI[kind]
        info = {"kind": named, "text": "これは見本の本文です。"}
        return self.telegram(code, 900, {"earthquakeInfo": info}, headline="見本の見出し")

    def notice(self) -> Json:
        return self.telegram("VZSE40", 900, {"text": "これは見本です。"}, headline="見本のお知らせ")

    def cancel(self, telegram: Json) -> Json:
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

    def _shaken(self, places: Iterable[Place], least: Intensity) -> list[tuple[Place, Intensity]]:
        values = ((place, self.intensity_at(place)) for place in places)
        return sorted((pair for pair in values if pair[1] >= least), key=lambda pair: -pair[1])

    def _regions(self, least: Intensity) -> list[Json]:
        """Each has the intensity of its strongest city."""
        strongest: dict[Place | None, Intensity] = {}
        for city, value in self._shaken(japan().cities.values(), least):
            strongest.setdefault(city.parent, value)
        return [{**_named(place), "maxInt": v.label} for place, v in strongest.items() if place]

    def _observed(self, places: Iterable[Place], key: str, least: Intensity) -> list[Json]:
        return [{**_named(place), key: value.label} for place, value in self._shaken(places, least)]


def _named(place: Place) -> Json:
    return {"code": place.code, "name": place.name}


def class_at(intensity: Intensity) -> int:
    """The long-period class that a sample gives a place of this intensity."""
    return max(0, min(4, intensity - Intensity.THREE))


def _class_range(intensity: Intensity) -> Json | None:
    swaying = str(class_at(intensity))
    return {"from": swaying, "to": swaying} if class_at(intensity) else None
