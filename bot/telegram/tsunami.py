"""The tsunami part of the telegram model."""

from dataclasses import dataclass
from datetime import datetime

from bot.telegram.scales import Grade


@dataclass(frozen=True, slots=True)
class FirstWave:
    arrival_time: datetime | None
    condition: str | None
    initial: str | None
    revise: str | None


@dataclass(frozen=True, slots=True)
class HighestWave:
    metres: float | None
    over: bool
    # 巨大 or 高い in place of a number, or 上昇中 beside one.
    note: str | None
    time: datetime | None
    # Any of 重要, 観測中, 推定中, 微弱 and 欠測.
    conditions: tuple[str, ...]
    revise: str | None


@dataclass(frozen=True, slots=True)
class TideStation:
    code: str
    name: str
    sensor: str | None
    high_tide: datetime | None
    first: FirstWave | None
    highest: HighestWave | None


@dataclass(frozen=True, slots=True)
class Coast:
    """One coast's forecast, observations or estimate. Offshore stations have a blank coast."""

    code: str
    name: str
    grade: Grade | None
    last_grade: Grade | None
    kind_code: str | None
    first: FirstWave | None
    highest: HighestWave | None
    stations: tuple[TideStation, ...]


@dataclass(frozen=True, slots=True)
class Tsunami:
    forecasts: tuple[Coast, ...]
    observations: tuple[Coast, ...]
    estimations: tuple[Coast, ...]
