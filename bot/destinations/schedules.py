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
_PERIODS = {"daily": 1, "day": 1, "weekly": 7, "week": 7}
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAYS = {
    name: number
    for number, (day, kanji) in enumerate(zip(_DAYS, "月火水木金土日", strict=True))
    for name in (day, day[:3], kanji, f"{kanji}曜", f"{kanji}曜日")
}


class QuietHours(SettingsModel):
    start: TimeOfDay
    end: TimeOfDay
    timezone: Zone = _TOKYO
    below: Threshold = Intensity.FIVE_LOWER

    @classmethod
    def expand(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        start, *end = re.split(r"[-–~〜]", fields.plain(value), maxsplit=1)
        return {"start": start, "end": "".join(end)}

    @model_validator(mode="after")
    def _some_hours(self) -> Self:
        if self.start == self.end:
            raise ValueError(tr("`start` and `end` are the same time"))
        return self

    def cover(self, moment: float) -> bool:
        now = datetime.fromtimestamp(moment, self.timezone).time()
        if self.start < self.end:
            return self.start <= now < self.end
        return now >= self.start or now < self.end


class Digest(SettingsModel):
    every: Annotated[int, PlainValidator(choice(translatable("period"), _PERIODS))] = 1
    at: TimeOfDay = time(9)
    weekday: Annotated[int, PlainValidator(choice(translatable("weekday"), _WEEKDAYS))] = 0
    timezone: Zone = _TOKYO

    @classmethod
    def expand(cls, value: object) -> object:
        return {"every": value} if isinstance(value, str) else value

    def latest_period(self, moment: float) -> tuple[float, float]:
        """The start and end of the last period that has ended."""
        today = datetime.fromtimestamp(moment, self.timezone).date()
        day = today - timedelta(days=(today.weekday() - self.weekday) % self.every)
        end, length = datetime.combine(day, self.at, self.timezone), timedelta(days=self.every)
        if end.timestamp() > moment:
            end -= length
        return (end - length).timestamp(), end.timestamp()
