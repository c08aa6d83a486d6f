"""The reader for JMA's XML."""

import re
from collections.abc import Mapping
from dataclasses import replace
from xml.etree.ElementTree import Element

from bot.support.reasons import Reason
from bot.telegram import model
from bot.telegram.errors import TelegramError
from bot.telegram.formats.head import Head
from bot.telegram.formats.jma_xml.stations import LIFTED, lift_stations
from bot.telegram.model import Coded, Range, Telegram
from bot.telegram.observed import Columns, Nesting, Observation, Observed, Period, Within
from bot.telegram.scales import Intensity
from bot.telegram.syntax import parse_xml
from bot.telegram.tsunami import Coast, FirstWave, HighestWave, TideStation, Tsunami
from bot.telegram.types import Kind
from bot.telegram.values import UNREPORTED, Values

_NUMBER = r"([+-]\d{1,7}(?:\.\d{1,20})?)"
_COORDINATE = re.compile(f"{_NUMBER}{_NUMBER}{_NUMBER}?/?")
_ABSENT = Element("absent")
_STATION = "IntensityStation"


def _child(parent: Element, *path: str) -> Element:
    for tag in path:
        found = parent.find(tag)
        if found is None:
            return _ABSENT
        parent = found
    return parent


def _degrees(written: str, digits: int) -> float:
    """ISO 6709: more whole digits than degrees need means that minutes follow."""
    if len(written[1:].partition(".")[0]) <= digits:
        return float(written)
    degrees, minutes = divmod(abs(float(written)), 100)
    return (degrees + minutes / 60) * (-1 if written[0] == "-" else 1)


class XmlReader:
    """Reads one telegram's XML into the model."""

    def __init__(self, xml: str, values: Values) -> None:
        shortened, self._lifted = lift_stations(xml)
        try:
            root = parse_xml(shortened, sum(each.elements for each in self._lifted.values()))
        except TelegramError:
            if not self._lifted:
                raise
            root = parse_xml(xml)  # The whole text decides, and names the right line.
        if root.tag == "feed":
            raise TelegramError(Reason("xml.is_feed"))
        if root.tag != "Report" or not _child(root, "Control", "Title").text:
            raise TelegramError(Reason("xml.no_report", tag=root.tag[:40]))
        self._root = root
        self._values = values

    def head(self) -> Head:
        control, head = _child(self._root, "Control"), _child(self._root, "Head")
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
        body = _child(self._root, "Body")
        if body is _ABSENT and not telegram.cancel:
            raise TelegramError(Reason("xml.no_body", type=telegram.type))
        next_advisory = self._text(body, "NextAdvisory")
        live = telegram.kind in (Kind.EEW, Kind.REALTIME)
        comments = self._comments(_child(body, "Comments"))
        return replace(
            telegram,
            text=self._text(body, "Text"),
            next_advisory=None if live else next_advisory,
            final="最終報" in (next_advisory or ""),
            comments=comments,
            warning=comments.warning is not None and "0201" in comments.warning.codes,
            earthquakes=tuple(map(self._earthquake, body.findall("Earthquake"))),
            warned_zones=self._warned("緊急地震速報（地方予報区）"),
            warned_prefectures=self._warned("緊急地震速報（府県予報区）"),
            warned_regions=self._warned("緊急地震速報（細分区域）"),
            forecast=self._forecast(_child(body, "Intensity", "Forecast")),
            observation=self._observation(_child(body, "Intensity", "Observation"), live),
            tsunami=self._tsunami(_child(body, "Tsunami")),
            nankai=self._nankai(_child(body, "EarthquakeInfo")),
            counts=tuple(map(self._count, _child(body, "EarthquakeCount").findall("Item"))),
        )

    def _text(self, parent: Element, tag: str) -> str | None:
        return self._values.text(parent.findtext(tag))

    def _coded(self, element: Element, prefix: str = "") -> Coded | None:
        find = element.findtext
        return self._values.coded(find(prefix + "Code"), find(prefix + "Name"))

    def _place(self, element: Element) -> tuple[str, str]:
        code, name = element.findtext("Code", ""), element.findtext("Name", "")
        if not (code.isalnum() and name.isalnum()):
            code = self._values.text(code) or ""
            name = self._values.text(name) or code
        return code, name

    def _earthquake(self, element: Element) -> model.Earthquake:
        values = self._values
        hypocentre = _child(element, "Hypocenter")
        area, magnitude = _child(hypocentre, "Area"), _child(element, "Magnitude")
        # A VXSE61 gives a rounded coordinate first and the precise one after it.
        coordinate = (area.findall("Coordinate") or [_ABSENT])[-1]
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
        text = self._values.text(written)
        match = _COORDINATE.fullmatch(text or "")
        if match is None:
            if text:
                self._values.note("coordinate", text)
            return None, None, None
        position = self._values.position(_degrees(match[1], 2), _degrees(match[2], 3))
        return *position, round(abs(float(match[3])) / 1000) if match[3] else None

    def _landmark(self, area: Element) -> model.Landmark | None:
        text = self._text(area, "NameFromMark")
        if text is None:
            return None
        direction = self._text(area, "Direction")
        return model.Landmark(
            text=text,
            code=self._text(area, "MarkCode"),
            name=text.rpartition(f"の{direction}")[0] or None,
            direction=direction,
            distance_km=self._values.integer(area.findtext("Distance"), "distance"),
        )

    def _accuracy(self, element: Element) -> model.Accuracy | None:
        if element is _ABSENT:
            return None
        ranks = (
            _child(element, "Epicenter").get("rank"),
            _child(element, "Epicenter").get("rank2"),
            _child(element, "Depth").get("rank"),
            _child(element, "MagnitudeCalculation").get("rank"),
            element.findtext("NumberOfMagnitudeCalculation"),
        )
        return model.Accuracy(*(self._values.integer(rank, "accuracy") for rank in ranks))

    def _warned(self, level: str) -> tuple[model.WarnedArea, ...]:
        return tuple(
            model.WarnedArea(*self._place(area), *kinds)
            for information in _child(self._root, "Head", "Headline").findall("Information")
            if information.get("type") == level
            for item in information.findall("Item")
            for kinds in [[self._coded(_child(item, tag)) for tag in ("Kind", "LastKind")]]
            for area in _child(item, "Areas").findall("Area")
        )

    def _ranges(self, parent: Element) -> tuple[Range[Intensity] | None, Range[int] | None]:
        values = self._values
        shaking, swaying = _child(parent, "ForecastInt"), _child(parent, "ForecastLgInt")
        return (
            values.intensity_range(shaking.findtext("From"), shaking.findtext("To")),
            values.long_period_range(swaying.findtext("From"), swaying.findtext("To")),
        )

    def _forecast(self, element: Element) -> model.Forecast | None:
        if element is _ABSENT:
            return None
        appendix, integer = _child(element, "Appendix"), self._values.integer
        return model.Forecast(
            *self._ranges(element),
            intensity_change=integer(appendix.findtext("MaxIntChange")),
            long_period_change=integer(appendix.findtext("MaxLgIntChange")),
            change_reason=integer(appendix.findtext("MaxIntChangeReason")),
            regions=tuple(map(self._forecast_region, element.iter("Area"))),
        )

    def _forecast_region(self, area: Element) -> model.ForecastRegion:
        kind = self._coded(_child(area, "Category", "Kind"))
        # The first digit is 1 under a warning; the second is 9 for PLUM.
        digits = (kind.code if kind else None) or ""
        warning, plum = digits[:1] == "1", digits[-1:] == "9"
        arrived = "到達" in area.findtext("Condition", "")
        arrival_time = self._values.time(area.findtext("ArrivalTime"))
        return model.ForecastRegion._make(
            (*self._place(area), *self._ranges(area), kind, warning, plum, arrived, arrival_time)
        )

    def _observation(self, element: Element, realtime: bool) -> Observation | None:
        if element is _ABSENT:
            return None
        levels = {tag: Columns() for tag in ("Pref", "Area", "City", _STATION)}
        self._gather(element, (None, None), levels)
        # A VXSE47 nests its stations in areas that have no values of their own.
        return Observation(
            intensity=self._values.intensity(element.findtext("MaxInt")),
            long_period=self._values.long_period(element.findtext("MaxLgInt")),
            long_period_category=self._values.integer(element.findtext("LgCategory")),
            prefectures=() if realtime else levels["Pref"].places,
            regions=() if realtime else levels["Area"].places,
            cities=() if realtime else levels["City"],
            stations=levels[_STATION],
            holders=Nesting(levels["City"], levels[_STATION]),
        )

    def _gather(self, parent: Element, holders: Within, levels: Mapping[str, Columns]) -> None:
        """Add every place below this element, which lies in `holders`."""
        for each in parent:
            if each.tag == LIFTED and (plain := self._lifted.get(each.text or "")):
                plain.add_to(levels["City"], levels[_STATION], holders)
            elif each.tag == _STATION:
                levels[_STATION].add(self._observed(each), holders)
            elif each.tag in levels:
                levels[each.tag].add(place := self._observed(each), holders)
                within = {"Area": (place[:2], None), "City": (holders[0], place[:2])}
                self._gather(each, within.get(each.tag, holders), levels)
            elif len(each):
                self._gather(each, holders, levels)

    def _observed(self, element: Element) -> Observed:
        find, values = element.findtext, self._values
        written = find("Int") or find("MaxInt", "")
        long_period, sva, k = find("LgInt") or find("MaxLgInt"), find("Sva"), find("K")
        return Observed(
            *self._place(element),
            values.intensity(written),
            unreported=(find("Condition") or written).strip() in UNREPORTED,
            revise=values.text(find("Revise")),
            long_period=values.long_period(long_period) if long_period else None,
            sva=values.number(sva, "Sva") if sva else None,
            periods=self._periods(element) if long_period else (),
            k=values.number(k, "K") if k else None,
        )

    def _periods(self, station: Element) -> tuple[Period, ...]:
        values = self._values
        sva = {band.get("PeriodicBand"): band.text for band in station.findall("SvaPerPeriod")}
        return tuple(
            Period(
                values.integer(band.get("PeriodicBand")),
                values.long_period(band.text),
                values.number(sva.get(band.get("PeriodicBand")), "Sva"),
            )
            for band in station.findall("LgIntPerPeriod")
        )

    def _tsunami(self, element: Element) -> Tsunami | None:
        if element is _ABSENT:
            return None
        parts = (_child(element, tag) for tag in ("Forecast", "Observation", "Estimation"))
        return Tsunami(*(tuple(map(self._coast, part.findall("Item"))) for part in parts))

    def _coast(self, item: Element) -> Coast:
        kind, last = _child(item, "Category", "Kind"), _child(item, "Category", "LastKind")
        return Coast(
            *self._place(_child(item, "Area")),
            grade=self._values.grade(kind.findtext("Code"), kind.findtext("Name")),
            last_grade=self._values.grade(last.findtext("Code"), last.findtext("Name")),
            kind_code=self._text(kind, "Code"),
            first=self._first_wave(_child(item, "FirstHeight")),
            highest=self._highest_wave(_child(item, "MaxHeight")),
            stations=tuple(map(self._tide_station, item.findall("Station"))),
        )

    def _tide_station(self, station: Element) -> TideStation:
        return TideStation(
            *self._place(station),
            sensor=self._text(station, "Sensor"),
            high_tide=self._values.time(station.findtext("HighTideDateTime")),
            first=self._first_wave(_child(station, "FirstHeight")),
            highest=self._highest_wave(_child(station, "MaxHeight")),
        )

    def _first_wave(self, element: Element) -> FirstWave | None:
        if not len(element):
            return None
        return FirstWave(
            arrival_time=self._values.time(element.findtext("ArrivalTime")),
            condition=self._text(element, "Condition"),
            initial=self._text(element, "Initial"),
            revise=self._text(element, "Revise"),
        )

    def _highest_wave(self, element: Element) -> HighestWave | None:
        if not len(element):
            return None
        height = _child(element, "TsunamiHeight")
        description = self._values.text(height.get("description")) or ""
        rising = "上昇中" if height.get("condition") == "上昇中" else None
        return HighestWave(
            metres=self._values.number(height.text, "tsunami height"),
            over=description.endswith(("超", "以上")),
            note=description if description in ("巨大", "高い") else rising,
            time=self._values.time(element.findtext("DateTime")),
            conditions=tuple((self._text(element, "Condition") or "").split()),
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
        def fixed(tag: str) -> model.FixedComment | None:
            comment = _child(element, tag)
            text, codes = self._text(comment, "Text"), self._text(comment, "Code") or ""
            return model.FixedComment(text, tuple(codes.split())) if text or codes else None

        return model.Comments(
            warning=fixed("WarningComment"),
            forecast=fixed("ForecastComment"),
            var=fixed("VarComment"),
            free=self._text(element, "FreeFormComment"),
            uri=self._text(element, "URI"),
        )
