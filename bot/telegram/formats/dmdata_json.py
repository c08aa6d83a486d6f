"""dmdata's JSON."""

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


def _true(value: object) -> bool:
    return value in (True, "true", "1")


class DmdataJson(Format):
    def recognises(self, payload: Payload) -> bool:
        marks = payload.json.keys() & {"_schema", "body", "pressDateTime"}
        return isinstance(payload.json.get("type"), str) and bool(marks)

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
        return Head(
            control_title=get("type"),
            title=get("title"),
            status=get("status"),
            info_type="取消" if self._says_cancelled() else get("infoType"),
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
        if not isinstance(self._root.get("body"), dict) and not telegram.cancel:
            raise TelegramError(Reason("json.no_body", type=telegram.type))
        body = self._part(self._root, "body")
        intensity = self._part(body, "intensity")
        forecasts = telegram.kind is Kind.EEW
        earthquakes = self._items(body, "earthquakes") or self._items(body, "earthquake")
        return replace(
            telegram,
            text=self._text(body, "text"),
            next_advisory=self._text(body, "nextAdvisory"),
            final=_true(body.get("isLastInfo")),
            comments=self._comments(self._part(body, "comments")),
            warning=_true(body.get("isWarning")),
            earthquakes=tuple(map(self._earthquake, earthquakes)),
            warned_zones=self._warned(body, "zones"),
            warned_prefectures=self._warned(body, "prefectures"),
            warned_regions=self._warned(body, "regions"),
            forecast=self._forecast(intensity) if intensity and forecasts else None,
            observation=self._observation(intensity) if intensity and not forecasts else None,
            tsunami=self._tsunami(self._part(body, "tsunami")),
            nankai=self._nankai(self._part(body, "earthquakeInfo")),
            counts=tuple(map(self._count, self._items(body, "earthquakeCounts"))),
        )

    def _says_cancelled(self) -> bool:
        return _true(self._part(self._root, "body").get("isCanceled"))

    def _part(self, parent: Json, key: str) -> Json:
        part = parent.get(key)
        if isinstance(part, dict):
            return part
        if part is not None:
            self._values.note(key, part)
        return {}

    def _items(self, parent: Json, key: str) -> list[Json]:
        found = parent.get(key)
        listed = found if isinstance(found, list) else [found]
        for item in listed:
            if item is not None and not isinstance(item, dict):
                self._values.note(key, item)
        return [item for item in listed if item and isinstance(item, dict)]

    def _joined(self, value: object) -> object:
        if isinstance(value, list):
            return " ".join(self._values.text(item) or "" for item in value)
        return value

    def _text(self, parent: Json, key: str) -> str | None:
        return self._values.text(parent.get(key))

    @staticmethod
    def _value(parent: Json, key: str) -> object:
        """The number of a `{"value": …, "unit": …}`, or a bare one."""
        found = parent.get(key)
        return found.get("value") if isinstance(found, dict) else found

    def _coded(self, parent: Json, key: str, digits: int = 0) -> Coded | None:
        part = self._part(parent, key)
        return self._values.coded(part.get("code"), part.get("name"), digits)

    def _place(self, item: Json, digits: int) -> tuple[str, str]:
        code = self._values.code(item.get("code"), digits)
        return code, self._text(item, "name") or code

    def _earthquake(self, item: Json) -> model.Earthquake:
        values = self._values
        hypocentre, magnitude = self._part(item, "hypocenter"), self._part(item, "magnitude")
        coordinate = self._part(hypocentre, "coordinate")
        latitude, longitude = values.position(
            self._value(coordinate, "latitude"), self._value(coordinate, "longitude")
        )
        depth = values.within(self._value(hypocentre, "depth"), "depth", 0, 10_000)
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
            magnitude=values.within(self._value(item, "magnitude"), "magnitude", -3, 11),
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
            distance_km=self._values.integer(self._value(part, "distance"), "distance"),
        )

    def _accuracy(self, part: Json) -> model.Accuracy | None:
        if not part:
            return None
        pair = part.get("epicenters")
        ranks = (
            *[*(pair if isinstance(pair, list) else [pair]), None, None][:2],
            part.get("depth"),
            part.get("magnitudeCalculation"),
            part.get("numberOfMagnitudeCalculation"),
        )
        return model.Accuracy(*(self._values.integer(rank, "accuracy") for rank in ranks))

    def _warned(self, body: Json, level: str) -> tuple[model.WarnedArea, ...]:
        return tuple(
            model.WarnedArea(
                *self._place(item, 3),
                kind=self._coded(item, "kind", 2),
                last_kind=self._coded(self._part(item, "kind"), "lastKind", 2),
            )
            for item in self._items(body, level)
        )

    def _ranges(self, parent: Json) -> tuple[Range[Intensity] | None, Range[int] | None]:
        values = self._values
        shaking = self._part(parent, "forecastMaxInt")
        # Early versions of the schema wrote "Lpgm" for "Lg".
        swaying = self._part(parent, "forecastMaxLgInt") or self._part(parent, "forecastMaxLpgmInt")
        return (
            values.intensity_range(shaking.get("from"), shaking.get("to")),
            values.long_period_range(swaying.get("from"), swaying.get("to")),
        )

    def _forecast(self, part: Json) -> model.Forecast:
        appendix, integer = self._part(part, "appendix"), self._values.integer
        swaying = appendix.get("maxLgIntChange", appendix.get("maxLpgmIntChange"))
        return model.Forecast(
            *self._ranges(part),
            intensity_change=integer(appendix.get("maxIntChange")),
            long_period_change=integer(swaying),
            change_reason=integer(appendix.get("maxIntChangeReason")),
            regions=tuple(map(self._forecast_region, self._items(part, "regions"))),
        )

    def _forecast_region(self, item: Json) -> model.ForecastRegion:
        kind = self._coded(item, "kind", 2)
        digits = (kind.code if kind else None) or ""
        return model.ForecastRegion(
            *self._place(item, 3),
            *self._ranges(item),
            kind=kind,
            warning=_true(item.get("isWarning")) or digits.startswith("1"),
            plum=_true(item.get("isPlum")) or digits.endswith("9"),
            arrived="到達" in (self._text(item, "condition") or ""),
            arrival_time=self._values.time(item.get("arrivalTime")),
        )

    def _observation(self, part: Json) -> Observation:
        def level(key: str, digits: int) -> tuple[Observed, ...]:
            return tuple(self._observed(item, digits) for item in self._items(part, key))

        return Observation(
            intensity=self._values.intensity(part.get("maxInt")),
            long_period=self._values.long_period(part.get("maxLgInt", part.get("maxLpgmInt"))),
            long_period_category=self._values.integer(part.get("lgCategory")),
            prefectures=level("prefectures", 2),
            regions=level("regions", 3),
            cities=level("cities", 7),
            stations=level("stations", 7),
        )

    def _observed(self, item: Json, digits: int) -> Observed:
        values, get = self._values, item.get
        written = get("int", get("maxInt"))
        intensity = values.intensity(written)
        if intensity is not None and item.keys() <= {"code", "name", "int", "maxInt"}:
            return Observed(*self._place(item, digits), intensity)
        swaying = get("lgInt", get("maxLgInt", get("lpgmInt", get("maxLpgmInt"))))
        return Observed(
            *self._place(item, digits),
            intensity,
            unreported=written in UNREPORTED or get("condition") in UNREPORTED,
            revise=self._text(item, "revise"),
            long_period=values.long_period(swaying),
            sva=values.number(self._value(item, "sva"), "Sva"),
            periods=tuple(map(self._period, self._items(item, "prePeriods"))),
            k=values.number(get("k"), "K"),
        )

    def _period(self, item: Json) -> Period:
        return Period(
            self._values.integer(self._value(item, "periodicBand")),
            self._values.long_period(item.get("lgInt", item.get("lpgmInt"))),
            self._values.number(self._value(item, "sva"), "Sva"),
        )

    def _tsunami(self, part: Json) -> Tsunami | None:
        if not part:
            return None
        keys = ("forecasts", "observations", "estimations")
        return Tsunami(*(tuple(map(self._coast, self._items(part, key))) for key in keys))

    def _coast(self, item: Json) -> Coast:
        kind = self._part(item, "kind")
        last = self._part(kind, "lastKind")
        return Coast(
            *self._place(item, 3),
            grade=self._values.grade(kind.get("code"), kind.get("name")),
            last_grade=self._values.grade(last.get("code"), last.get("name")),
            kind_code=self._values.code(kind.get("code"), 2) or None,
            first=self._first_wave(self._part(item, "firstHeight")),
            highest=self._highest_wave(self._part(item, "maxHeight")),
            stations=tuple(map(self._tide_station, self._items(item, "stations"))),
        )

    def _tide_station(self, item: Json) -> TideStation:
        return TideStation(
            *self._place(item, 5),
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
        conditions = (self._text(part, key) or "" for key in ("condition", "status"))
        return HighestWave(
            metres=self._values.number(height.get("value"), "tsunami height"),
            over=_true(height.get("over")),
            note=self._text(height, "condition"),
            time=self._values.time(part.get("dateTime")),
            conditions=tuple(" ".join(conditions).split()),
            revise=self._text(part, "revise"),
        )

    def _nankai(self, part: Json) -> model.NankaiInfo | None:
        if not part:
            return None
        code, name = self._coded(part, "kind") or (None, None)
        return model.NankaiInfo(code, name, self._text(part, "text"), self._text(part, "appendix"))

    def _count(self, item: Json) -> model.Count:
        period, numbers = self._part(item, "targetTime"), self._part(item, "values")
        return model.Count(
            type=self._text(item, "type"),
            start=self._values.time(period.get("start")),
            end=self._values.time(period.get("end")),
            all=self._values.count(numbers.get("all")),
            felt=self._values.count(numbers.get("felt")),
        )

    def _comments(self, part: Json) -> model.Comments:
        def fixed(key: str) -> model.FixedComment | None:
            comment = self._part(part, key)
            listed = self._values.text(self._joined(comment.get("codes"))) or ""
            text, codes = self._text(comment, "text"), [code.zfill(4) for code in listed.split()]
            return model.FixedComment(text, tuple(codes)) if text or codes else None

        return model.Comments(
            warning=fixed("warning"),
            forecast=fixed("forecast"),
            var=fixed("var"),
            free=self._text(part, "free"),
            uri=self._text(part, "uri"),
        )
