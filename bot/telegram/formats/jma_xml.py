"""Read a telegram in JMA's own XML."""

import re
from dataclasses import replace
from xml.etree.ElementTree import Element

from bot.support.reasons import Reason
from bot.telegram import model
from bot.telegram.errors import TelegramError
from bot.telegram.formats.base import Format, Payload, Skipped
from bot.telegram.formats.head import Head, assemble
from bot.telegram.model import Coded, Range, Telegram
from bot.telegram.observed import CodeAndName, Observation, Observed, Period, Within
from bot.telegram.scales import Intensity
from bot.telegram.syntax import parse_xml
from bot.telegram.tsunami import HEIGHT_WORDS, Coast, FirstWave, HighestWave, TideStation, Tsunami
from bot.telegram.types import Kind
from bot.telegram.values import UNREPORTED, Values

_SIGNED_NUMBER = r"([+-]\d{1,7}(?:\.\d{1,20})?)"
# A coordinate is a latitude, a longitude and perhaps a height in metres: +37.5+137.2-10000/.
_COORDINATE = re.compile(f"{_SIGNED_NUMBER}{_SIGNED_NUMBER}{_SIGNED_NUMBER}?/?")
# This empty element stands in for a missing one, so that whatever is read from it is None.
_ABSENT = Element("absent")
# An early warning has this fixed comment only if it is a warning, and not just a forecast.
_BEWARE_OF_STRONG_SHAKING = "0201"


class JmaXml(Format):
    """JMA's XML, as its feed and dmdata deliver it."""

    def recognises(self, payload: Payload) -> bool:
        return payload.text.startswith("<")

    def read(self, payload: Payload) -> Telegram | Skipped:
        values = Values()
        reader = XmlReader(payload.text, values)
        return assemble(reader.head(), reader.with_body, values, payload.type_hint)


def _child(parent: Element, *path: str) -> Element:
    """Return the first element along this path of tags, or `_ABSENT` if there is none."""
    element = parent
    for tag in path:
        child = element.find(tag)
        if child is None:
            return _ABSENT
        element = child
    return element


def _degrees(written: str, degree_digits: int) -> float:
    """Convert a signed ISO 6709 angle to degrees.

    If the angle has more than `degree_digits` digits before its point, the last two are minutes.
    """
    whole_part = written[1:].partition(".")[0]
    if len(whole_part) <= degree_digits:
        return float(written)
    degrees, minutes = divmod(abs(float(written)), 100)
    angle = degrees + minutes / 60
    return -angle if written.startswith("-") else angle


class _Places:
    """The places of an `Observation` element, collected by tag while its tree is walked."""

    def __init__(self) -> None:
        self.by_tag: dict[str, list[Observed]] = {
            "Pref": [],
            "Area": [],
            "City": [],
            "IntensityStation": [],
        }
        self.holders: dict[CodeAndName, Within] = {}


class XmlReader:
    """Reads one telegram's XML into the model."""

    def __init__(self, xml: str, values: Values) -> None:
        root = parse_xml(xml)
        if root.tag == "feed":
            raise TelegramError(Reason("xml.is_feed"))
        if root.tag != "Report" or not _child(root, "Control", "Title").text:
            raise TelegramError(Reason("xml.no_report", tag=root.tag[:40]))
        self._root = root
        self._values = values

    def head(self) -> Head:
        control = _child(self._root, "Control")
        head = _child(self._root, "Head")
        return Head(
            control_title=control.findtext("Title"),
            title=head.findtext("Title"),
            status=control.findtext("Status"),
            info_type=head.findtext("InfoType"),
            event_id=head.findtext("EventID"),
            serial=head.findtext("Serial"),
            pressed_at=control.findtext("DateTime"),
            reported_at=head.findtext("ReportDateTime"),
            target_at=head.findtext("TargetDateTime"),
            valid_until=head.findtext("ValidDateTime"),
            editorial_office=control.findtext("EditorialOffice"),
            publishing_office=control.findtext("PublishingOffice"),
            info_kind=head.findtext("InfoKind"),
            info_kind_version=head.findtext("InfoKindVersion"),
            headline=_child(head, "Headline", "Text").text,
        )

    def with_body(self, telegram: Telegram) -> Telegram:
        """Return a copy of the telegram with its body filled in. Only a cancel may have none."""
        body = _child(self._root, "Body")
        if body is _ABSENT and not telegram.cancel:
            raise TelegramError(Reason("xml.no_body", type=telegram.type))
        next_advisory = self._text(body, "NextAdvisory")
        # Early warnings and realtime intensities use NextAdvisory only to mark their final report.
        is_live = telegram.kind in (Kind.EEW, Kind.REALTIME)
        comments = self._comments(_child(body, "Comments"))
        warning_codes = comments.warning.codes if comments.warning else ()
        return replace(
            telegram,
            text=self._text(body, "Text"),
            next_advisory=None if is_live else next_advisory,
            final="最終報" in (next_advisory or ""),
            comments=comments,
            warning=_BEWARE_OF_STRONG_SHAKING in warning_codes,
            earthquakes=tuple(map(self._earthquake, body.findall("Earthquake"))),
            warned_zones=self._warned_areas("緊急地震速報（地方予報区）"),
            warned_prefectures=self._warned_areas("緊急地震速報（府県予報区）"),
            warned_regions=self._warned_areas("緊急地震速報（細分区域）"),
            forecast=self._forecast(_child(body, "Intensity", "Forecast")),
            observation=self._observation(_child(body, "Intensity", "Observation"), is_live),
            tsunami=self._tsunami(_child(body, "Tsunami")),
            nankai=self._nankai(_child(body, "EarthquakeInfo")),
            counts=tuple(map(self._count, _child(body, "EarthquakeCount").findall("Item"))),
        )

    def _text(self, parent: Element, tag: str) -> str | None:
        return self._values.text(parent.findtext(tag))

    def _coded(self, element: Element, prefix: str = "") -> Coded | None:
        """Read the children `Code` and `Name`, whose tags may begin with a prefix."""
        code = element.findtext(prefix + "Code")
        name = element.findtext(prefix + "Name")
        return self._values.coded(code, name)

    def _code_and_name(self, place: Element) -> tuple[str, str]:
        """Return a place's code and name. If the name is missing, the code is used as the name."""
        code = self._values.text(place.findtext("Code")) or ""
        name = self._values.text(place.findtext("Name")) or code
        return code, name

    def _earthquake(self, element: Element) -> model.Earthquake:
        values = self._values
        hypocentre = _child(element, "Hypocenter")
        area = _child(hypocentre, "Area")
        magnitude = _child(element, "Magnitude")
        # Take the last coordinate: a VXSE61 gives a rounded one first, and then the precise one.
        coordinates = area.findall("Coordinate")
        coordinate = coordinates[-1] if coordinates else _ABSENT
        latitude, longitude, depth_km = self._coordinate(coordinate.text)
        return model.Earthquake(
            origin_time=values.time(element.findtext("OriginTime")),
            arrival_time=values.time(element.findtext("ArrivalTime")),
            condition=self._text(element, "Condition"),
            name=self._text(area, "Name"),
            code=self._text(area, "Code"),
            latitude=latitude,
            longitude=longitude,
            datum=values.text(coordinate.get("datum")),
            depth_km=depth_km,
            magnitude=values.within(magnitude.text, "magnitude", -3, 11),
            magnitude_unit=values.text(magnitude.get("type")),
            giant="巨大" in magnitude.get("description", ""),
            detailed=self._coded(area, "Detailed"),
            reduced=self._coded(area, "Reduce"),
            landmark=self._landmark(area),
            land_or_sea=self._text(area, "LandOrSea"),
            source=self._text(hypocentre, "Source"),
            accuracy=self._accuracy(_child(hypocentre, "Accuracy")),
        )

    def _coordinate(self, written: str | None) -> tuple[float | None, float | None, int | None]:
        """Return the latitude, the longitude and the depth in kilometres."""
        text = self._values.text(written)
        if text is None:
            return None, None, None
        match = _COORDINATE.fullmatch(text)
        if match is None:
            self._values.note("coordinate", text)
            return None, None, None
        north, east, height_metres = match.groups()
        latitude, longitude = self._values.position(_degrees(north, 2), _degrees(east, 3))
        if height_metres is None:
            return latitude, longitude, None
        return latitude, longitude, round(abs(float(height_metres)) / 1000)

    def _landmark(self, area: Element) -> model.Landmark | None:
        text = self._text(area, "NameFromMark")
        if text is None:
            return None
        direction = self._text(area, "Direction")
        return model.Landmark(
            text=text,
            code=self._text(area, "MarkCode"),
            # The name is the part before the direction: 輪島 in 輪島の東北東３０ｋｍ付近.
            name=text.rpartition(f"の{direction}")[0] or None,
            direction=direction,
            distance_km=self._values.integer(area.findtext("Distance"), "distance"),
        )

    def _accuracy(self, element: Element) -> model.Accuracy | None:
        if element is _ABSENT:
            return None
        integer = self._values.integer
        epicentre = _child(element, "Epicenter")
        stations = element.findtext("NumberOfMagnitudeCalculation")
        return model.Accuracy(
            epicentre=integer(epicentre.get("rank"), "accuracy"),
            hypocentre=integer(epicentre.get("rank2"), "accuracy"),
            depth=integer(_child(element, "Depth").get("rank"), "accuracy"),
            magnitude=integer(_child(element, "MagnitudeCalculation").get("rank"), "accuracy"),
            magnitude_stations=integer(stations, "accuracy"),
        )

    def _warned_areas(self, information_type: str) -> tuple[model.WarnedArea, ...]:
        """Return the areas that the headline lists under this type of `Information`."""
        areas = []
        for information in _child(self._root, "Head", "Headline").findall("Information"):
            if information.get("type") != information_type:
                continue
            for item in information.findall("Item"):
                kind = self._coded(_child(item, "Kind"))
                last_kind = self._coded(_child(item, "LastKind"))
                for area in _child(item, "Areas").findall("Area"):
                    code, name = self._code_and_name(area)
                    areas.append(model.WarnedArea(code, name, kind, last_kind))
        return tuple(areas)

    def _intensity_range(self, parent: Element) -> Range[Intensity] | None:
        bounds = _child(parent, "ForecastInt")
        return self._values.intensity_range(bounds.findtext("From"), bounds.findtext("To"))

    def _long_period_range(self, parent: Element) -> Range[int] | None:
        bounds = _child(parent, "ForecastLgInt")
        return self._values.long_period_range(bounds.findtext("From"), bounds.findtext("To"))

    def _forecast(self, element: Element) -> model.Forecast | None:
        if element is _ABSENT:
            return None
        appendix = _child(element, "Appendix")
        return model.Forecast(
            intensity=self._intensity_range(element),
            long_period=self._long_period_range(element),
            intensity_change=self._values.integer(appendix.findtext("MaxIntChange")),
            long_period_change=self._values.integer(appendix.findtext("MaxLgIntChange")),
            change_reason=self._values.integer(appendix.findtext("MaxIntChangeReason")),
            regions=tuple(map(self._forecast_region, element.iter("Area"))),
        )

    def _forecast_region(self, area: Element) -> model.ForecastRegion:
        code, name = self._code_and_name(area)
        kind = self._coded(_child(area, "Category", "Kind"))
        # The kind's code begins with 1 under a warning, and ends in 9 for a PLUM forecast.
        kind_code = ""
        if kind and kind.code:
            kind_code = kind.code
        arrival_time = self._values.time(area.findtext("ArrivalTime"))
        return model.ForecastRegion(
            code=code,
            name=name,
            intensity=self._intensity_range(area),
            long_period=self._long_period_range(area),
            kind=kind,
            warning=kind_code.startswith("1"),
            plum=kind_code.endswith("9"),
            arrived="到達" in area.findtext("Condition", ""),
            arrival_time=arrival_time,
        )

    def _observation(self, element: Element, stations_only: bool) -> Observation | None:
        if element is _ABSENT:
            return None
        places = _Places()
        self._collect_places(element, (None, None), places)
        observation = Observation(
            intensity=self._values.intensity(element.findtext("MaxInt")),
            long_period=self._values.long_period(element.findtext("MaxLgInt")),
            long_period_category=self._values.integer(element.findtext("LgCategory")),
            prefectures=tuple(places.by_tag["Pref"]),
            regions=tuple(places.by_tag["Area"]),
            cities=tuple(places.by_tag["City"]),
            stations=tuple(places.by_tag["IntensityStation"]),
            holders=places.holders,
        )
        if stations_only:
            # A VXSE47 nests its stations in areas that have no values of their own.
            return replace(observation, prefectures=(), regions=(), cities=())
        return observation

    def _collect_places(self, parent: Element, holders: Within, places: _Places) -> None:
        """Add every place below `parent` to `places`.

        `holders` are the region and the city that the children of `parent` lie in.
        """
        for element in parent:
            tag = element.tag
            if tag not in places.by_tag:
                # An unknown element may still have places inside it.
                if len(element):
                    self._collect_places(element, holders, places)
                continue
            place = self._observed(element)
            places.by_tag[tag].append(place)
            code_and_name = (place.code, place.name)
            if tag == "IntensityStation":
                places.holders[code_and_name] = holders
            elif tag == "City":
                places.holders[code_and_name] = holders
                region, _ = holders
                self._collect_places(element, (region, code_and_name), places)
            elif tag == "Area":
                self._collect_places(element, (code_and_name, None), places)
            else:
                self._collect_places(element, holders, places)

    def _observed(self, element: Element) -> Observed:
        """Read one place. A station has `Int` and `LgInt`; an area has `MaxInt` and `MaxLgInt`."""
        values = self._values
        code, name = self._code_and_name(element)
        written_intensity = element.findtext("Int") or element.findtext("MaxInt", "")
        intensity = values.intensity(written_intensity)
        condition = element.findtext("Condition")
        revise = element.findtext("Revise")
        long_period = element.findtext("LgInt") or element.findtext("MaxLgInt")
        sva = element.findtext("Sva")
        k = element.findtext("K")
        # Most of a large report's thousands of places have only an intensity, so stop early.
        if intensity is not None and not (condition or revise or long_period or sva or k):
            return Observed(code, name, intensity)
        return Observed(
            code=code,
            name=name,
            intensity=intensity,
            unreported=(condition or written_intensity).strip() in UNREPORTED,
            revise=values.text(revise),
            long_period=values.long_period(long_period),
            sva=values.number(sva, "Sva"),
            periods=self._periods(element) if long_period else (),
            k=values.number(k, "K"),
        )

    def _periods(self, station: Element) -> tuple[Period, ...]:
        sva_by_band = {sva.get("PeriodicBand"): sva.text for sva in station.findall("SvaPerPeriod")}
        periods = []
        for long_period in station.findall("LgIntPerPeriod"):
            band = long_period.get("PeriodicBand")
            period = Period(
                seconds=self._values.integer(band),
                long_period=self._values.long_period(long_period.text),
                sva=self._values.number(sva_by_band.get(band), "Sva"),
            )
            periods.append(period)
        return tuple(periods)

    def _tsunami(self, element: Element) -> Tsunami | None:
        if element is _ABSENT:
            return None
        return Tsunami(
            forecasts=self._coasts(_child(element, "Forecast")),
            observations=self._coasts(_child(element, "Observation")),
            estimations=self._coasts(_child(element, "Estimation")),
        )

    def _coasts(self, parent: Element) -> tuple[Coast, ...]:
        return tuple(map(self._coast, parent.findall("Item")))

    def _coast(self, item: Element) -> Coast:
        code, name = self._code_and_name(_child(item, "Area"))
        kind = _child(item, "Category", "Kind")
        last_kind = _child(item, "Category", "LastKind")
        return Coast(
            code=code,
            name=name,
            grade=self._values.grade(kind.findtext("Code"), kind.findtext("Name")),
            last_grade=self._values.grade(last_kind.findtext("Code"), last_kind.findtext("Name")),
            kind_code=self._text(kind, "Code"),
            first=self._first_wave(_child(item, "FirstHeight")),
            highest=self._highest_wave(_child(item, "MaxHeight")),
            stations=tuple(map(self._tide_station, item.findall("Station"))),
        )

    def _tide_station(self, station: Element) -> TideStation:
        code, name = self._code_and_name(station)
        return TideStation(
            code=code,
            name=name,
            sensor=self._text(station, "Sensor"),
            high_tide=self._values.time(station.findtext("HighTideDateTime")),
            first=self._first_wave(_child(station, "FirstHeight")),
            highest=self._highest_wave(_child(station, "MaxHeight")),
        )

    def _first_wave(self, element: Element) -> FirstWave | None:
        if len(element) == 0:
            return None
        return FirstWave(
            arrival_time=self._values.time(element.findtext("ArrivalTime")),
            condition=self._text(element, "Condition"),
            initial=self._text(element, "Initial"),
            revise=self._text(element, "Revise"),
        )

    def _highest_wave(self, element: Element) -> HighestWave | None:
        if len(element) == 0:
            return None
        height = _child(element, "TsunamiHeight")
        description = self._values.text(height.get("description")) or ""
        note = None
        if description in HEIGHT_WORDS:
            note = description
        elif height.get("condition") == "上昇中":
            note = "上昇中"
        return HighestWave(
            metres=self._values.number(height.text, "tsunami height"),
            over=description.endswith(("超", "以上")),
            note=note,
            time=self._values.time(element.findtext("DateTime")),
            conditions=self._values.words(element.findtext("Condition")),
            revise=self._text(element, "Revise"),
        )

    def _nankai(self, element: Element) -> model.NankaiInfo | None:
        if element is _ABSENT:
            return None
        kind = _child(element, "InfoSerial")
        return model.NankaiInfo(
            code=self._text(kind, "Code"),
            name=self._text(kind, "Name"),
            text=self._text(element, "Text"),
            appendix=self._text(element, "Appendix"),
        )

    def _count(self, item: Element) -> model.Count:
        return model.Count(
            type=self._values.text(item.get("type")),
            start=self._values.time(item.findtext("StartTime")),
            end=self._values.time(item.findtext("EndTime")),
            all=self._values.count(item.findtext("Number")),
            felt=self._values.count(item.findtext("FeltNumber")),
        )

    def _comments(self, element: Element) -> model.Comments:
        return model.Comments(
            warning=self._fixed_comment(_child(element, "WarningComment")),
            forecast=self._fixed_comment(_child(element, "ForecastComment")),
            var=self._fixed_comment(_child(element, "VarComment")),
            free=self._text(element, "FreeFormComment"),
            uri=self._text(element, "URI"),
        )

    def _fixed_comment(self, element: Element) -> model.FixedComment | None:
        text = self._text(element, "Text")
        codes = self._values.words(element.findtext("Code"))
        if not text and not codes:
            return None
        return model.FixedComment(text, codes)
