"""Single values as both readers meet them. What cannot be read becomes unknown, and is noted."""

import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta, timezone
from typing import TypeVar

from bot.telegram.model import Coded, Range, Value
from bot.telegram.scales import GRADE_BY_CODE, GRADE_BY_NAME, INTENSITY_BY_LABEL, Grade, Intensity

JST = timezone(timedelta(hours=9), "JST")
UNREPORTED = ("!5-", "震度５弱以上未入電")

T = TypeVar("T")
_UNKNOWN = ("不明", "NaN", "nan")
_MAX_PROBLEMS = 20
_MAX_NUMBER = 1e9
# Control and direction characters could garble a terminal or reorder a message.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_CLASS_BY_LABEL = {str(number): number for number in range(5)}


def _ranges(scale: Mapping[str, Value]) -> dict[tuple[str, str], Range[Value]]:
    return {
        (lower, upper): Range(scale[lower], scale.get(upper), upper == "over")
        for lower in scale
        for upper in (*scale, "over")
    }


# An early warning has two ranges for each of up to 188 regions, nearly all of them among these.
_INTENSITY_RANGES, _CLASS_RANGES = _ranges(INTENSITY_BY_LABEL), _ranges(_CLASS_BY_LABEL)


class Values:
    """Reads the values of one telegram, and collects the `problems` that it meets."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        # An early warning's regions repeat a few times and kinds, so each is read once.
        self._times: dict[str, datetime] = {}
        self._pairs: dict[tuple[str, str, int], Coded | None] = {}

    def note(self, what: str, value: object) -> None:
        if len(self.problems) < _MAX_PROBLEMS:
            self.problems.append(f"unreadable {what} {repr(value)[:60]}")

    def text(self, value: object) -> str | None:
        if isinstance(value, str):
            return (value if value.isprintable() else _UNPRINTABLE.sub("", value)).strip() or None
        if isinstance(value, int | float) and not isinstance(value, bool):
            return str(value).removesuffix(".0")
        if value is not None:
            self.note("text", value)
        return None

    def code(self, value: object, digits: int) -> str:
        """A code that came as a number has lost its leading zeros."""
        text = self.text(value)
        return text.zfill(digits) if text else ""

    def coded(self, code: object, name: object, digits: int = 0) -> Coded | None:
        if not (isinstance(code, str) and isinstance(name, str)):
            return self._pair(code, name, digits)
        if (key := (code, name, digits)) not in self._pairs:
            self._pairs[key] = self._pair(*key)
        return self._pairs[key]

    def _pair(self, code: object, name: object, digits: int) -> Coded | None:
        pair = Coded(self.code(code, digits) or None, self.text(name))
        return pair if any(pair) else None

    def number(self, value: object, what: str = "number") -> float | None:
        return self._parse(value, what, _finite)

    def within(self, value: object, what: str, least: float, most: float) -> float | None:
        number = self.number(value, what)
        if number is not None and not least <= number <= most:
            self.note(what, value)
            return None
        return number

    def integer(self, value: object, what: str = "number") -> int | None:
        number = self.number(value, what)
        return None if number is None else round(number)

    def count(self, value: object) -> int | None:
        """JMA writes -1 for what it did not count."""
        number = self.integer(value, "count")
        return None if number is None or number < 0 else number

    def time(self, value: object) -> datetime | None:
        if not isinstance(value, str):
            return self._parse(value, "time", _moment)
        moment = self._times.get(value) or self._parse(value, "time", _moment)
        if moment is not None:
            self._times[value] = moment
        return moment

    def intensity(self, value: object) -> Intensity | None:
        if isinstance(value, str) and value in INTENSITY_BY_LABEL:
            return INTENSITY_BY_LABEL[value]
        if self.text(value) in UNREPORTED:
            return None
        return self._parse(value, "intensity", Intensity.parse)

    def long_period(self, value: object) -> int | None:
        if isinstance(value, str) and value in _CLASS_BY_LABEL:
            return _CLASS_BY_LABEL[value]
        number = self.within(value, "long-period class", 0, 4)
        return None if number is None else int(number)

    def intensity_range(self, lower: object, upper: object) -> Range[Intensity] | None:
        return self._range(lower, upper, self.intensity, _INTENSITY_RANGES)

    def long_period_range(self, lower: object, upper: object) -> Range[int] | None:
        return self._range(lower, upper, self.long_period, _CLASS_RANGES)

    def grade(self, code: object, name: object) -> Grade | None:
        """By its code, or by its name should JMA add a code."""
        written = self.code(code, 2)
        if written in GRADE_BY_CODE:
            return GRADE_BY_CODE[written]
        title = self.text(name) or ""
        grade = next((grade for word, grade in GRADE_BY_NAME.items() if word in title), None)
        if grade is None and (written or title):
            self.note("tsunami grade", f"{written} {title}")
        return grade

    def position(self, latitude: object, longitude: object) -> tuple[float | None, float | None]:
        north = self.within(latitude, "latitude", -90, 90)
        east = self.within(longitude, "longitude", -180, 180)
        if north is None or east is None:
            return None, None
        return round(north, 4), round(east, 4)

    def _range(
        self,
        lower: object,
        upper: object,
        read: Callable[[object], Value | None],
        usual: Mapping[tuple[str, str], Range[Value]],
    ) -> Range[Value] | None:
        if isinstance(lower, str) and isinstance(upper, str) and (lower, upper) in usual:
            return usual[lower, upper]
        if lower is None and upper is None:
            return None
        over = isinstance(upper, str) and upper.strip() == "over"
        found = Range(read(lower), None if over else read(upper), over)
        return None if found.value is None else found

    def _parse(self, value: object, what: str, parse: Callable[[str], T]) -> T | None:
        text = self.text(value)
        if text is None or text in _UNKNOWN:
            return None
        try:
            return parse(text if text.isascii() else unicodedata.normalize("NFKC", text))
        except (ValueError, OverflowError):
            self.note(what, value)
            return None


def _finite(text: str) -> float:
    number = float(text)
    if not math.isfinite(number) or abs(number) > _MAX_NUMBER:
        raise ValueError(text)
    return number


def _moment(text: str) -> datetime:
    moment = datetime.fromisoformat(text)
    if not 1900 < moment.year < 3000:
        raise ValueError(text)
    return moment.astimezone(JST) if moment.tzinfo else moment.replace(tzinfo=JST)
