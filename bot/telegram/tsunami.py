"""The tsunami part of the telegram model."""

from dataclasses import dataclass
from datetime import datetime

from bot.telegram.scales import Grade

# What JMA's words stand for, before it has numbers: 巨大 goes with a major warning.
_METRES_OF_WORD = {"巨大": 100.0, "高い": 3.0}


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

    @property
    def rank(self) -> tuple[float, bool]:
        """For ordering only: 10 m is below "over 10 m", and both are below 巨大."""
        return self.metres or _METRES_OF_WORD.get(self.note or "", 0), self.over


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

    @property
    def rank(self) -> tuple[int, tuple[float, bool]]:
        return self.grade or 0, self.highest.rank if self.highest else (0, False)


@dataclass(frozen=True, slots=True)
class Tsunami:
    forecasts: tuple[Coast, ...]
    observations: tuple[Coast, ...]
    estimations: tuple[Coast, ...]
