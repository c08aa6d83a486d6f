"""Convert a telegram's raw values, such as times and intensities. Every format uses this module.

A value that cannot be read becomes None and is noted as a problem, so that the alert is still sent.
"""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta, timezone
from typing import TypeVar

from bot.telegram.model import Coded, Range, Value
from bot.telegram.scales import GRADE_BY_CODE, GRADE_BY_NAME, INTENSITY_BY_LABEL, Grade, Intensity

JST = timezone(timedelta(hours=9), "JST")
# dmdata and JMA write these in place of an intensity when a station has not reported, but is
# presumed to have had 5- or more.
UNREPORTED = ("!5-", "震度５弱以上未入電")

T = TypeVar("T")
_UNKNOWN = ("不明", "NaN", "nan")
_MAX_PROBLEMS = 20
_MAX_NUMBER = 1e9
# Control and direction characters are removed: they could garble a terminal or reorder a message.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_LONG_PERIOD_BY_LABEL = {"0": 0, "1": 1, "2": 2, "3": 3, "4": 4}


def _all_ranges(scale: Mapping[str, Value]) -> dict[tuple[str, str], Range[Value]]:
    """Return every range on a scale, keyed by its two bounds as a telegram writes them."""
    ranges = {}
    for lower in scale:
        for upper in scale:
            ranges[lower, upper] = Range(scale[lower], scale[upper])
        ranges[lower, "over"] = Range(scale[lower], None, over=True)
    return ranges


# The usual `Range` objects are built once, for speed: an early warning has up to 188 regions, with
# two ranges each.
_INTENSITY_RANGES = _all_ranges(INTENSITY_BY_LABEL)
_LONG_PERIOD_RANGES = _all_ranges(_LONG_PERIOD_BY_LABEL)


class Values:
    """Reads the values of one telegram, and lists the unreadable ones in `problems`.

    A method's `what` argument names the value in that list.
    """

    def __init__(self) -> None:
        self.problems: list[str] = []
        # These two caches speed up reading an early warning, in which many regions have the same
        # arrival time and the same kind code.
        self._time_cache: dict[str, datetime] = {}
        self._coded_cache: dict[tuple[str, str, int], Coded | None] = {}

    def note(self, what: str, value: object) -> None:
        """Record that a value could not be read."""
        if len(self.problems) < _MAX_PROBLEMS:
            self.problems.append(f"unreadable {what} {repr(value)[:60]}")

    def text(self, value: object) -> str | None:
        """Return a string or a number as trimmed, printable text, or None if that is empty."""
        if isinstance(value, str):
            if not value.isprintable():
                value = _UNPRINTABLE.sub("", value)
            return value.strip() or None
        if value is None:
            return None
        if isinstance(value, int | float) and not isinstance(value, bool):
            return str(value).removesuffix(".0")
        self.note("text", value)
        return None

    def words(self, value: object) -> tuple[str, ...]:
        """Split a text at its white space, which is how JMA writes a list."""
        text = self.text(value) or ""
        return tuple(text.split())

    def code(self, value: object, digits: int) -> str:
        """Return a code padded with zeros to `digits` digits, or "" if the code is missing.

        The padding restores the leading zeros of a code that came as a number.
        """
        text = self.text(value)
        if text is None:
            return ""
        return text.zfill(digits)

    def coded(self, code: object, name: object, digits: int = 0) -> Coded | None:
        """Return a code with its name, or None if both are missing."""
        if not (isinstance(code, str) and isinstance(name, str)):
            return self._read_coded(code, name, digits)
        key = (code, name, digits)
        if key not in self._coded_cache:
            self._coded_cache[key] = self._read_coded(code, name, digits)
        return self._coded_cache[key]

    def _read_coded(self, code: object, name: object, digits: int) -> Coded | None:
        coded = Coded(self.code(code, digits) or None, self.text(name))
        if coded.code is None and coded.name is None:
            return None
        return coded

    def number(self, value: object, what: str = "number") -> float | None:
        return self._parse(value, what, _parse_number)

    def within(self, value: object, what: str, least: float, most: float) -> float | None:
        """Read a number that must lie between `least` and `most`, inclusive."""
        number = self.number(value, what)
        if number is not None and not least <= number <= most:
            self.note(what, value)
            return None
        return number

    def integer(self, value: object, what: str = "number") -> int | None:
        number = self.number(value, what)
        if number is None:
            return None
        return round(number)

    def count(self, value: object) -> int | None:
        """Read a number of earthquakes. JMA writes -1 for those that it did not count."""
        number = self.integer(value, "count")
        if number is None or number < 0:
            return None
        return number

    def time(self, value: object) -> datetime | None:
        """Read an ISO 8601 time and return it in JST, which is assumed if it names no zone."""
        if not isinstance(value, str):
            return self._parse(value, "time", _parse_time)
        if value in self._time_cache:
            return self._time_cache[value]
        moment = self._parse(value, "time", _parse_time)
        if moment is not None:
            self._time_cache[value] = moment
        return moment

    def intensity(self, value: object) -> Intensity | None:
        """Read an intensity. A marker in `UNREPORTED` gives None, and is not noted as a problem."""
        if isinstance(value, str) and value in INTENSITY_BY_LABEL:
            return INTENSITY_BY_LABEL[value]
        if self.text(value) in UNREPORTED:
            return None
        return self._parse(value, "intensity", Intensity.parse)

    def long_period(self, value: object) -> int | None:
        """Read a class of long-period ground motion."""
        if isinstance(value, str) and value in _LONG_PERIOD_BY_LABEL:
            return _LONG_PERIOD_BY_LABEL[value]
        number = self.within(value, "long-period class", 0, 4)
        if number is None:
            return None
        return int(number)

    def intensity_range(self, lower: object, upper: object) -> Range[Intensity] | None:
        return self._range(lower, upper, self.intensity, _INTENSITY_RANGES)

    def long_period_range(self, lower: object, upper: object) -> Range[int] | None:
        return self._range(lower, upper, self.long_period, _LONG_PERIOD_RANGES)

    def grade(self, code: object, name: object) -> Grade | None:
        """Read a tsunami grade from its code, or from its name in case JMA has added a code."""
        code_text = self.code(code, 2)
        if code_text in GRADE_BY_CODE:
            return GRADE_BY_CODE[code_text]
        name_text = self.text(name) or ""
        for word, grade in GRADE_BY_NAME.items():
            if word in name_text:
                return grade
        if code_text or name_text:
            self.note("tsunami grade", f"{code_text} {name_text}")
        return None

    def position(self, latitude: object, longitude: object) -> tuple[float | None, float | None]:
        """Read a latitude and a longitude. If either is unknown, both are None."""
        north = self.within(latitude, "latitude", -90, 90)
        east = self.within(longitude, "longitude", -180, 180)
        if north is None or east is None:
            return None, None
        return round(north, 4), round(east, 4)

    def _range(
        self,
        lower: object,
        upper: object,
        read_bound: Callable[[object], Value | None],
        usual_ranges: Mapping[tuple[str, str], Range[Value]],
    ) -> Range[Value] | None:
        """Read the bounds of a forecast. An upper bound of "over" means "`lower` or more"."""
        if isinstance(lower, str) and isinstance(upper, str) and (lower, upper) in usual_ranges:
            return usual_ranges[lower, upper]
        if lower is None and upper is None:
            return None
        if isinstance(upper, str) and upper.strip() == "over":
            bounds = Range(read_bound(lower), None, over=True)
        else:
            bounds = Range(read_bound(lower), read_bound(upper))
        if bounds.value is None:
            return None
        return bounds

    def _parse(self, value: object, what: str, parse: Callable[[str], T]) -> T | None:
        """Apply `parse` to the value's text, after converting full-width characters to ASCII."""
        text = self.text(value)
        if text is None or text in _UNKNOWN:
            return None
        if not text.isascii():
            text = unicodedata.normalize("NFKC", text)
        try:
            return parse(text)
        except (ValueError, OverflowError):
            self.note(what, value)
            return None


def _parse_number(text: str) -> float:
    number = float(text)
    if not math.isfinite(number) or abs(number) > _MAX_NUMBER:
        raise ValueError(text)
    return number


def _parse_time(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    if not 1900 < moment.year < 3000:
        raise ValueError(text)
    if moment.tzinfo is None:
        return moment.replace(tzinfo=JST)
    return moment.astimezone(JST)
