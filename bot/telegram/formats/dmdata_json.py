"""Read a telegram in dmdata's JSON.

Early versions of dmdata's schema wrote "Lpgm" for "Lg" in the keys about long-period ground
motion, so both spellings are read.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bot.support.reasons import Reason
from bot.telegram import model
from bot.telegram.errors import TelegramError
from bot.telegram.formats.base import Format, Payload, Skipped
from bot.telegram.formats.head import Head, assemble
from bot.telegram.model import Coded, Range, Telegram
from bot.telegram.observed import Observation, Observed, Period
from bot.telegram.scales import Intensity
from bot.telegram.tsunami import Coast, FirstWave, HighestWave, TideStation, Tsunami
from bot.telegram.types import Kind
from bot.telegram.values import UNREPORTED, Values

Json = Mapping[str, Any]


def _is_true(value: object) -> bool:
    return value in (True, "true", "1")


def _first_present(parent: Json, *keys: str) -> object:
    """Return the value of the first of these keys that the object has."""
    for key in keys:
        if key in parent:
            return parent[key]
    return None


def _quantity(parent: Json, key: str) -> object:
    """Return the number under this key, whether it is bare or in a `{"value": …, "unit": …}`."""
    value = parent.get(key)
    if isinstance(value, dict):
        return value.get("value")
    return value


class DmdataJson(Format):
    """The JSON into which dmdata converts JMA's XML."""

    def recognises(self, payload: Payload) -> bool:
        if not isinstance(payload.json.get("type"), str):
            return False
        return any(key in payload.json for key in ("_schema", "body", "pressDateTime"))

    def read(self, payload: Payload) -> Telegram | Skipped:
        values = Values()
        reader = JsonReader(payload.json, values)
        return assemble(reader.head(), reader.with_body, values, payload.type_hint)


class JsonReader:
    """Reads one telegram's JSON into the model."""

    def __init__(self, root: Json, values: Values) -> None:
        self._root = root
        self._values = values

    def head(self) -> Head:
        get = self._root.get
        cancelled = _is_true(self._part(self._root, "body").get("isCanceled"))
        return Head(
            control_title=get("type"),
            title=get("title"),
            status=get("status"),
            info_type="取消" if cancelled else get("infoType"),
            event_id=self._joined(get("eventId")),
            serial=get("serialNo"),
            pressed_at=get("pressDateTime"),
            reported_at=get("reportDateTime"),
            target_at=get("targetDateTime"),
            valid_until=get("validDateTime"),
            editorial_office=get("editorialOffice"),
            publishing_office=self._joined(get("publishingOffice")),
            info_kind=get("infoKind"),
            info_kind_version=get("infoKindVersion"),
            headline=get("headline"),
        )

    def with_body(self, telegram: Telegram) -> Telegram:
        """Return a copy of the telegram with its body filled in. Only a cancel may have none."""
        if not isinstance(self._root.get("body"), dict) and not telegram.cancel:
            raise TelegramError(Reason("json.no_body", type=telegram.type))
        body = self._part(self._root, "body")
        intensity = self._part(body, "intensity")
        is_forecast = telegram.kind is Kind.EEW
        earthquakes = self._items(body, "earthquakes") or self._items(body, "earthquake")
        return replace(
            telegram,
            text=self._text(body, "text"),
            next_advisory=self._text(body, "nextAdvisory"),
            final=_is_true(body.get("isLastInfo")),
            comments=self._comments(self._part(body, "comments")),
            warning=_is_true(body.get("isWarning")),
            earthquakes=tuple(map(self._earthquake, earthquakes)),
            warned_zones=self._warned_areas(body, "zones"),
            warned_prefectures=self._warned_areas(body, "prefectures"),
            warned_regions=self._warned_areas(body, "regions"),
            forecast=self._forecast(intensity) if is_forecast else None,
            observation=None if is_forecast else self._observation(intensity),
            tsunami=self._tsunami(self._part(body, "tsunami")),
            nankai=self._nankai(self._part(body, "earthquakeInfo")),
            counts=tuple(map(self._count, self._items(body, "earthquakeCounts"))),
        )

    def _part(self, parent: Json, key: str) -> Json:
        """Return the object under this key, or an empty one if there is none.

        A value of any other type is noted as unreadable.
        """
        part = parent.get(key)
        if isinstance(part, dict):
            return part
        if part is not None:
            self._values.note(key, part)
        return {}

    def _items(self, parent: Json, key: str) -> list[Json]:
        """Return the objects in the array under this key. A single object needs no array."""
        listed = parent.get(key)
        if not isinstance(listed, list):
            listed = [listed]
        items: list[Json] = []
        for item in listed:
            if isinstance(item, dict):
                if item:
                    items.append(item)
            elif item is not None:
                self._values.note(key, item)
        return items

    def _joined(self, value: object) -> object:
        """Join an array with spaces, as JMA's XML writes a list. Return other values unchanged."""
        if isinstance(value, list):
            return " ".join(self._values.text(item) or "" for item in value)
        return value

    def _text(self, parent: Json, key: str) -> str | None:
        return self._values.text(parent.get(key))

    def _coded(self, parent: Json, key: str, digits: int = 0) -> Coded | None:
        part = self._part(parent, key)
        return self._values.coded(part.get("code"), part.get("name"), digits)

    def _code_and_name(self, item: Json, digits: int) -> tuple[str, str]:
        """Return a place's code, padded to `digits`, and its name, which defaults to the code."""
        code = self._values.code(item.get("code"), digits)
        return code, self._text(item, "name") or code

    def _earthquake(self, item: Json) -> model.Earthquake:
        values = self._values
        hypocentre = self._part(item, "hypocenter")
        magnitude = self._part(item, "magnitude")
        coordinate = self._part(hypocentre, "coordinate")
        latitude, longitude = values.position(
            _quantity(coordinate, "latitude"), _quantity(coordinate, "longitude")
        )
        depth = values.within(_quantity(hypocentre, "depth"), "depth", 0, 10_000)
        return model.Earthquake(
            origin_time=values.time(item.get("originTime")),
            arrival_time=values.time(item.get("arrivalTime")),
            condition=self._text(item, "condition"),
            name=self._text(hypocentre, "name"),
            code=values.code(hypocentre.get("code"), 3) or None,
            latitude=latitude,
            longitude=longitude,
            datum=self._text(coordinate, "geodeticSystem"),
            depth_km=None if depth is None else round(depth),
            magnitude=values.within(_quantity(item, "magnitude"), "magnitude", -3, 11),
            magnitude_unit=self._text(magnitude, "unit"),
            giant="巨大" in (self._text(magnitude, "condition") or ""),
            detailed=self._coded(hypocentre, "detailed"),
            reduced=self._coded(hypocentre, "reduce"),
            landmark=self._landmark(self._part(hypocentre, "auxiliary")),
            land_or_sea=self._text(hypocentre, "landOrSea"),
            source=self._text(hypocentre, "source"),
            accuracy=self._accuracy(self._part(hypocentre, "accuracy")),
        )

    def _landmark(self, part: Json) -> model.Landmark | None:
        if not part:
            return None
        return model.Landmark(
            text=self._text(part, "text"),
            code=self._text(part, "code"),
            name=self._text(part, "name"),
            direction=self._text(part, "direction"),
            distance_km=self._values.integer(_quantity(part, "distance"), "distance"),
        )

    def _accuracy(self, part: Json) -> model.Accuracy | None:
        if not part:
            return None
        # `epicenters` holds two ranks: the epicentre's, and then the hypocentre's.
        ranks = part.get("epicenters")
        if not isinstance(ranks, list):
            ranks = [ranks]
        epicentre, hypocentre = [*ranks, None, None][:2]
        integer = self._values.integer
        return model.Accuracy(
            epicentre=integer(epicentre, "accuracy"),
            hypocentre=integer(hypocentre, "accuracy"),
            depth=integer(part.get("depth"), "accuracy"),
            magnitude=integer(part.get("magnitudeCalculation"), "accuracy"),
            magnitude_stations=integer(part.get("numberOfMagnitudeCalculation"), "accuracy"),
        )

    def _warned_areas(self, body: Json, key: str) -> tuple[model.WarnedArea, ...]:
        areas = []
        for item in self._items(body, key):
            code, name = self._code_and_name(item, 3)
            kind = self._coded(item, "kind", 2)
            last_kind = self._coded(self._part(item, "kind"), "lastKind", 2)
            areas.append(model.WarnedArea(code, name, kind, last_kind))
        return tuple(areas)

    def _intensity_range(self, parent: Json) -> Range[Intensity] | None:
        bounds = self._part(parent, "forecastMaxInt")
        return self._values.intensity_range(bounds.get("from"), bounds.get("to"))

    def _long_period_range(self, parent: Json) -> Range[int] | None:
        bounds = self._part(parent, "forecastMaxLgInt") or self._part(parent, "forecastMaxLpgmInt")
        return self._values.long_period_range(bounds.get("from"), bounds.get("to"))

    def _forecast(self, part: Json) -> model.Forecast | None:
        if not part:
            return None
        appendix = self._part(part, "appendix")
        long_period_change = _first_present(appendix, "maxLgIntChange", "maxLpgmIntChange")
        return model.Forecast(
            intensity=self._intensity_range(part),
            long_period=self._long_period_range(part),
            intensity_change=self._values.integer(appendix.get("maxIntChange")),
            long_period_change=self._values.integer(long_period_change),
            change_reason=self._values.integer(appendix.get("maxIntChangeReason")),
            regions=tuple(map(self._forecast_region, self._items(part, "regions"))),
        )

    def _forecast_region(self, item: Json) -> model.ForecastRegion:
        kind = self._coded(item, "kind", 2)
        # The kind's code begins with 1 under a warning, and ends in 9 for a PLUM forecast.
        kind_code = ""
        if kind and kind.code:
            kind_code = kind.code
        code, name = self._code_and_name(item, 3)
        return model.ForecastRegion(
            code=code,
            name=name,
            intensity=self._intensity_range(item),
            long_period=self._long_period_range(item),
            kind=kind,
            warning=_is_true(item.get("isWarning")) or kind_code.startswith("1"),
            plum=_is_true(item.get("isPlum")) or kind_code.endswith("9"),
            arrived="到達" in (self._text(item, "condition") or ""),
            arrival_time=self._values.time(item.get("arrivalTime")),
        )

    def _observation(self, part: Json) -> Observation | None:
        if not part:
            return None
        return Observation(
            intensity=self._values.intensity(part.get("maxInt")),
            long_period=self._values.long_period(_first_present(part, "maxLgInt", "maxLpgmInt")),
            long_period_category=self._values.integer(part.get("lgCategory")),
            prefectures=self._places(part, "prefectures", digits=2),
            regions=self._places(part, "regions", digits=3),
            cities=self._places(part, "cities", digits=7),
            stations=self._places(part, "stations", digits=7),
        )

    def _places(self, parent: Json, key: str, digits: int) -> tuple[Observed, ...]:
        return tuple(self._observed(item, digits) for item in self._items(parent, key))

    def _observed(self, item: Json, digits: int) -> Observed:
        """Read one place. A station has `int` and `lgInt`; an area has `maxInt` and `maxLgInt`."""
        values = self._values
        written_intensity = item.get("int", item.get("maxInt"))
        intensity = values.intensity(written_intensity)
        code, name = self._code_and_name(item, digits)
        # Most of a large report's thousands of places have only an intensity, so stop early.
        if intensity is not None and item.keys() <= {"code", "name", "int", "maxInt"}:
            return Observed(code, name, intensity)
        long_period = _first_present(item, "lgInt", "maxLgInt", "lpgmInt", "maxLpgmInt")
        return Observed(
            code=code,
            name=name,
            intensity=intensity,
            unreported=written_intensity in UNREPORTED or item.get("condition") in UNREPORTED,
            revise=self._text(item, "revise"),
            long_period=values.long_period(long_period),
            sva=values.number(_quantity(item, "sva"), "Sva"),
            periods=tuple(map(self._period, self._items(item, "prePeriods"))),
            k=values.number(item.get("k"), "K"),
        )

    def _period(self, item: Json) -> Period:
        return Period(
            seconds=self._values.integer(_quantity(item, "periodicBand")),
            long_period=self._values.long_period(_first_present(item, "lgInt", "lpgmInt")),
            sva=self._values.number(_quantity(item, "sva"), "Sva"),
        )

    def _tsunami(self, part: Json) -> Tsunami | None:
        if not part:
            return None
        return Tsunami(
            forecasts=self._coasts(part, "forecasts"),
            observations=self._coasts(part, "observations"),
            estimations=self._coasts(part, "estimations"),
        )

    def _coasts(self, parent: Json, key: str) -> tuple[Coast, ...]:
        return tuple(map(self._coast, self._items(parent, key)))

    def _coast(self, item: Json) -> Coast:
        kind = self._part(item, "kind")
        last_kind = self._part(kind, "lastKind")
        code, name = self._code_and_name(item, 3)
        return Coast(
            code=code,
            name=name,
            grade=self._values.grade(kind.get("code"), kind.get("name")),
            last_grade=self._values.grade(last_kind.get("code"), last_kind.get("name")),
            kind_code=self._values.code(kind.get("code"), 2) or None,
            first=self._first_wave(self._part(item, "firstHeight")),
            highest=self._highest_wave(self._part(item, "maxHeight")),
            stations=tuple(map(self._tide_station, self._items(item, "stations"))),
        )

    def _tide_station(self, item: Json) -> TideStation:
        code, name = self._code_and_name(item, 5)
        return TideStation(
            code=code,
            name=name,
            sensor=self._text(item, "sensor"),
            high_tide=self._values.time(item.get("highTideDateTime")),
            first=self._first_wave(self._part(item, "firstHeight")),
            highest=self._highest_wave(self._part(item, "maxHeight")),
        )

    def _first_wave(self, part: Json) -> FirstWave | None:
        if not part:
            return None
        return FirstWave(
            arrival_time=self._values.time(part.get("arrivalTime")),
            condition=self._text(part, "condition") or self._text(part, "status"),
            initial=self._text(part, "initial"),
            revise=self._text(part, "revise"),
        )

    def _highest_wave(self, part: Json) -> HighestWave | None:
        if not part:
            return None
        height = self._part(part, "height")
        words = self._values.words
        return HighestWave(
            metres=self._values.number(height.get("value"), "tsunami height"),
            over=_is_true(height.get("over")),
            note=self._text(height, "condition"),
            time=self._values.time(part.get("dateTime")),
            conditions=words(part.get("condition")) + words(part.get("status")),
            revise=self._text(part, "revise"),
        )

    def _nankai(self, part: Json) -> model.NankaiInfo | None:
        if not part:
            return None
        code, name = self._coded(part, "kind") or (None, None)
        return model.NankaiInfo(
            code=code,
            name=name,
            text=self._text(part, "text"),
            appendix=self._text(part, "appendix"),
        )

    def _count(self, item: Json) -> model.Count:
        period = self._part(item, "targetTime")
        numbers = self._part(item, "values")
        return model.Count(
            type=self._text(item, "type"),
            start=self._values.time(period.get("start")),
            end=self._values.time(period.get("end")),
            all=self._values.count(numbers.get("all")),
            felt=self._values.count(numbers.get("felt")),
        )

    def _comments(self, part: Json) -> model.Comments:
        return model.Comments(
            warning=self._fixed_comment(self._part(part, "warning")),
            forecast=self._fixed_comment(self._part(part, "forecast")),
            var=self._fixed_comment(self._part(part, "var")),
            free=self._text(part, "free"),
            uri=self._text(part, "uri"),
        )

    def _fixed_comment(self, part: Json) -> model.FixedComment | None:
        codes = self._values.words(self._joined(part.get("codes")))
        text = self._text(part, "text")
        if not text and not codes:
            return None
        # A code that came as a number has lost its leading zero.
        return model.FixedComment(text, tuple(code.zfill(4) for code in codes))
