"""A destination's settings that depend on the time of day."""

import re
from datetime import datetime, time, timedelta
from typing import Annotated, Self
from zoneinfo import ZoneInfo

from pydantic import PlainValidator, model_validator

from bot.engine.conditions.intensity import Threshold
from bot.support import fields
from bot.support.fields import SettingsModel, TimeOfDay, Zone, choice
from bot.support.i18n import tr, translatable
from bot.telegram import Intensity

_TOKYO = ZoneInfo("Asia/Tokyo")
_DAYS_IN_PERIOD = {"daily": 1, "day": 1, "weekly": 7, "week": 7}
_ENGLISH_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_JAPANESE_WEEKDAYS = "月火水木金土日"


def _weekday_numbers() -> dict[str, int]:
    """Map every accepted spelling of a weekday to its number. Monday is 0."""
    numbers = {}
    for number, english in enumerate(_ENGLISH_WEEKDAYS):
        kanji = _JAPANESE_WEEKDAYS[number]
        for spelling in (english, english[:3], kanji, f"{kanji}曜", f"{kanji}曜日"):
            numbers[spelling] = number
    return numbers


_read_period = choice(translatable("period"), _DAYS_IN_PERIOD)
_read_weekday = choice(translatable("weekday"), _weekday_numbers())


class QuietHours(SettingsModel):
    """The hours of each day in which minor alerts are sent without a sound or a mention."""

    start: TimeOfDay
    end: TimeOfDay
    timezone: Zone = _TOKYO
    # Only shaking below this intensity is silenced.
    below: Threshold = Intensity.FIVE_LOWER

    @classmethod
    def expand(cls, value: object) -> object:
        """Expand the short form, such as "23:00-07:00", into keys."""
        if not isinstance(value, str):
            return value
        start, *end = re.split(r"[-–~〜]", fields.plain(value), maxsplit=1)
        return {"start": start, "end": "".join(end)}

    @model_validator(mode="after")
    def _check_not_empty(self) -> Self:
        if self.start == self.end:
            raise ValueError(tr("`start` and `end` are the same time"))
        return self

    def cover(self, moment: float) -> bool:
        """Return whether the Unix time `moment` falls within the quiet hours."""
        time_of_day = datetime.fromtimestamp(moment, self.timezone).time()
        if self.start < self.end:
            return self.start <= time_of_day < self.end
        # The quiet hours run past midnight.
        return time_of_day >= self.start or time_of_day < self.end


class Digest(SettingsModel):
    """The schedule of a destination's daily or weekly digest."""

    # The length of the period that one digest covers, in days.
    every: Annotated[int, PlainValidator(_read_period)] = 1
    at: TimeOfDay = time(9)
    # The day on which a weekly digest is sent. Monday is 0.
    weekday: Annotated[int, PlainValidator(_read_weekday)] = 0
    timezone: Zone = _TOKYO

    @classmethod
    def expand(cls, value: object) -> object:
        """Expand the short form, such as "weekly", into keys."""
        if isinstance(value, str):
            return {"every": value}
        return value

    def latest_period(self, moment: float) -> tuple[float, float]:
        """Return the start and end, as Unix times, of the last period that ended by `moment`."""
        length = timedelta(days=self.every)
        today = datetime.fromtimestamp(moment, self.timezone).date()
        days_since_due = (today.weekday() - self.weekday) % self.every
        end = datetime.combine(today - timedelta(days=days_since_due), self.at, self.timezone)
        if end.timestamp() > moment:
            end -= length
        return (end - length).timestamp(), end.timestamp()
