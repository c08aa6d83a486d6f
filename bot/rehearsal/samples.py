"""A made-up earthquake as dmdata telegrams of every kind, for `demo`, `test` and `check`."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import orjson

from bot.areas import Place, japan
from bot.telegram import Document, Intensity, read
from bot.telegram.types import TITLE_OF

Json = dict[str, Any]
# Where JMA's measured intensity passes from one step of the scale to the next.
_STEPS = (0.5, 1.5, 2.5, 3.5, 4.5, 5, 5.5, 6, 6.5)
_KM_PER_DEGREE = 111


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

    def growing(self, magnitude: float) -> "Sample":
        return replace(self, magnitude=magnitude)

    def intensity_at(self, place: Place) -> Intensity:
        """A rough attenuation with distance, which is enough for a plausible map."""
        north, east = place.point or (0, 0)
        degrees = math.hypot(north - self.latitude, (east - self.longitude) * 0.82)
        km = math.hypot(degrees * _KM_PER_DEGREE, 25)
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
                "forecastMaxLgInt": {"from": "1", "to": "1"} if value > Intensity.FOUR else None,
                "isWarning": top >= Intensity.FIVE_LOWER,
                "arrivalTime": (self.began_at + timedelta(seconds=45 - 4 * value)).isoformat(),
            }
            for place, value in shaken
        ]
        forecast = {"forecastMaxInt": {"from": top.label, "to": top.label}, "regions": regions}
        body = {"isLastInfo": final, "earthquake": self._hypocentre(), "intensity": forecast}
        return self.telegram("VXSE45", 4 + serial, body, serialNo=serial)

    def flash(self) -> Json:
        regions = self._regions(Intensity.THREE)
        return self.telegram("VXSE51", 90, {"intensity": {"regions": regions}})

    def report(self, serial: int = 1) -> Json:
        table = japan()
        intensity = {
            "regions": self._regions(Intensity.ONE),
            "cities": self._observed(table.cities.values(), "maxInt", Intensity.ONE),
            "stations": self._observed(table.stations.values(), "int", Intensity.ONE),
        }
        comment = {"text": "この地震について、緊急地震速報を発表しています。", "codes": ["0241"]}
        body = {"earthquake": self._hypocentre(), "intensity": intensity}
        return self.telegram(
            "VXSE53", 180 * serial, body | {"comments": {"forecast": comment}}, serialNo=serial
        )

    def long_period(self) -> Json:
        shaken = self._shaken(japan().regions.values(), Intensity.FOUR)
        regions = [{**_named(p), "maxInt": v.label, "maxLgInt": min(4, v - 3)} for p, v in shaken]
        body = {"earthquake": self._hypocentre(), "intensity": {"regions": regions}}
        return self.telegram("VXSE62", 600, body, serialNo=1)

    def realtime(self) -> Json:
        places = [p for p in japan().stations.values() if p in japan().with_realtime]
        stations = self._observed(places, "int", Intensity.THREE)
        body = {"earthquake": self._hypocentre(), "intensity": {"stations": stations}}
        return self.telegram("VXSE47", 8, body, serialNo=1)

    def tsunami(self) -> Json:
        coast = {
            **_named(japan().coasts["380"]),
            "kind": {"code": "62"},
            "firstHeight": {"arrivalTime": (self.began_at + timedelta(minutes=10)).isoformat()},
            "maxHeight": {"height": {"value": "1"}},
        }
        body = {"earthquakes": [self._hypocentre()], "tsunami": {"forecasts": [coast]}}
        return self.telegram("VTSE41", 170, body)

    def nankai(self) -> Json:
        info = {"kind": {"code": "111", "name": "調査中"}, "text": "これは見本の本文です。"}
        return self.telegram("VYSE50", 900, {"earthquakeInfo": info}, headline="見本の見出し")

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
                "depth": {"value": 20},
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
