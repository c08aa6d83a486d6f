"""The tsunami part of the telegram model."""

from dataclasses import dataclass
from datetime import datetime

from bot.telegram.scales import Grade

# Before JMA has numbers, it gives a height as a word: 巨大 (huge) with a major warning, or 高い
# (high). When heights are sorted, each word counts as this many metres.
HEIGHT_WORDS = {"巨大": 100.0, "高い": 3.0}


@dataclass(frozen=True, slots=True)
class FirstWave:
    """The arrival of the first wave, whether expected or observed."""

    arrival_time: datetime | None
    # JMA's remark that accompanies or replaces the arrival time, such as 第１波の到達を確認 (the
    # first wave has been confirmed).
    condition: str | None
    # The first motion of the sea: 押し (rising) or 引き (falling).
    initial: str | None
    # JMA's word for how this entry changed since the last report: 追加 or 更新.
    revise: str | None


@dataclass(frozen=True, slots=True)
class HighestWave:
    """The greatest height of the tsunami, whether expected or observed."""

    metres: float | None
    # True if the height is "over `metres`".
    over: bool
    # JMA's word for the height: 巨大 (huge) or 高い (high) in place of a number, or 上昇中 (still
    # rising) beside a number.
    note: str | None
    time: datetime | None
    # JMA's remarks on the height, which are any of 重要 (important), 観測中 (being observed),
    # 推定中 (being estimated), 微弱 (very small) and 欠測 (no data).
    conditions: tuple[str, ...]
    # JMA's word for how this entry changed since the last report: 追加 or 更新.
    revise: str | None

    @property
    def rank(self) -> tuple[float, bool]:
        """Return a sort key for the height: 10 m, then "over 10 m", then 巨大 (huge)."""
        if self.metres:
            return self.metres, self.over
        return HEIGHT_WORDS.get(self.note or "", 0), self.over


@dataclass(frozen=True, slots=True)
class TideStation:
    """The forecast or the observations for one tide gauge or offshore sensor."""

    code: str
    name: str
    sensor: str | None
    high_tide: datetime | None
    first: FirstWave | None
    highest: HighestWave | None


@dataclass(frozen=True, slots=True)
class Coast:
    """One coast's forecast, observations or estimate.

    Offshore stations are listed under a coast whose code and name are blank.
    """

    code: str
    name: str
    grade: Grade | None
    # The grade that the coast had before this telegram.
    last_grade: Grade | None
    # JMA's code for the grade. Several codes share one `Grade`.
    kind_code: str | None
    first: FirstWave | None
    highest: HighestWave | None
    stations: tuple[TideStation, ...]

    @property
    def rank(self) -> tuple[int, tuple[float, bool]]:
        """Return a key to sort coasts by grade, and then by height."""
        height = self.highest.rank if self.highest else (0, False)
        return self.grade or 0, height


@dataclass(frozen=True, slots=True)
class Tsunami:
    """The coasts that a tsunami telegram lists."""

    forecasts: tuple[Coast, ...]
    observations: tuple[Coast, ...]
    # The heights at the coast that JMA estimates from offshore observations.
    estimations: tuple[Coast, ...]
