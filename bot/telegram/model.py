"""One telegram, whatever its format. `None` always means unknown or absent.

What a telegram holds by the dozen or the thousand is a named tuple, which is quicker to make.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Generic, Literal, NamedTuple, TypeVar

from bot.telegram.observed import Coded as Coded
from bot.telegram.observed import Holders as Holders
from bot.telegram.observed import Observation as Observation
from bot.telegram.observed import Observed as Observed
from bot.telegram.observed import Period as Period
from bot.telegram.scales import NANKAI_BY_CODE_OR_NAME, Intensity, NankaiKind
from bot.telegram.tsunami import Tsunami
from bot.telegram.types import KIND_OF, Kind

Value = TypeVar("Value", bound=int)
_LEVEL_METHOD_RANK = 8
_DEEPEST_KM = 700
_CORRECTED = "0256"


@dataclass(frozen=True, slots=True)
class Range(Generic[Value]):
    """A forecast. With `over` it reads "`lower` or more"."""

    lower: Value | None
    upper: Value | None
    over: bool = False

    @property
    def value(self) -> Value | None:
        """What the forecast counts as."""
        return self.lower if self.upper is None else self.upper


@dataclass(frozen=True, slots=True)
class Accuracy:
    """JMA's ranks for how an early warning's figures were found."""

    epicentre: int | None
    hypocentre: int | None
    depth: int | None
    magnitude: int | None
    magnitude_stations: int | None


@dataclass(frozen=True, slots=True)
class Landmark:
    """The epicentre as seen from a well-known place."""

    text: str | None
    code: str | None
    name: str | None
    direction: str | None
    distance_km: int | None


@dataclass(frozen=True, slots=True)
class Earthquake:
    """The figures as JMA sent them, placeholders included: see `assumed`."""

    origin_time: datetime | None
    arrival_time: datetime | None
    condition: str | None
    name: str | None
    code: str | None
    latitude: float | None
    longitude: float | None
    datum: str | None
    depth_km: int | None
    magnitude: float | None
    magnitude_unit: str | None
    giant: bool
    detailed: Coded | None
    reduced: Coded | None
    landmark: Landmark | None
    land_or_sea: str | None
    source: str | None
    accuracy: Accuracy | None

    @property
    def assumed(self) -> bool:
        """PLUM and the level method send a dummy: the first station, 10 km and M1.0."""
        by_level = self.accuracy is not None and self.accuracy.magnitude == _LEVEL_METHOD_RANK
        return by_level or self.condition == "仮定震源要素"

    @property
    def single_station(self) -> bool:
        return self.accuracy is not None and self.accuracy.epicentre == 1

    @property
    def depth_condition(self) -> Literal["very_shallow", "very_deep"] | None:
        if self.depth_km is None:
            return None
        if self.depth_km >= _DEEPEST_KM:
            return "very_deep"
        return "very_shallow" if self.depth_km == 0 else None


class ForecastRegion(NamedTuple):
    code: str
    name: str
    intensity: Range[Intensity] | None
    long_period: Range[int] | None
    kind: Coded | None
    warning: bool
    plum: bool
    arrived: bool
    # For a PLUM region this is when the intensity was first forecast, not when shaking arrives.
    arrival_time: datetime | None


@dataclass(frozen=True, slots=True)
class Forecast:
    intensity: Range[Intensity] | None
    long_period: Range[int] | None
    intensity_change: int | None
    long_period_change: int | None
    change_reason: int | None
    regions: tuple[ForecastRegion, ...]


class WarnedArea(NamedTuple):
    code: str
    name: str
    kind: Coded | None
    last_kind: Coded | None


@dataclass(frozen=True, slots=True)
class FixedComment:
    text: str | None
    codes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Comments:
    warning: FixedComment | None = None
    forecast: FixedComment | None = None
    var: FixedComment | None = None
    free: str | None = None
    uri: str | None = None


@dataclass(frozen=True, slots=True)
class NankaiInfo:
    code: str | None
    name: str | None
    text: str | None
    appendix: str | None


@dataclass(frozen=True, slots=True)
class Count:
    type: str | None
    start: datetime | None
    end: datetime | None
    all: int | None
    felt: int | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Telegram:
    """One message from JMA: its head, and whichever parts of a body its type has."""

    type: str
    title: str
    status: str
    info_type: str
    event_ids: tuple[str, ...]
    serial: int | None
    pressed_at: datetime
    reported_at: datetime | None = None
    target_at: datetime | None = None
    valid_until: datetime | None = None
    editorial_office: str | None = None
    publishing_offices: tuple[str, ...] = ()
    info_kind: str | None = None
    info_kind_version: str | None = None
    headline: str | None = None

    text: str | None = None
    next_advisory: str | None = None
    comments: Comments = Comments()
    earthquakes: tuple[Earthquake, ...] = ()
    final: bool = False
    warning: bool = False
    warned_zones: tuple[WarnedArea, ...] = ()
    warned_prefectures: tuple[WarnedArea, ...] = ()
    warned_regions: tuple[WarnedArea, ...] = ()
    forecast: Forecast | None = None
    observation: Observation | None = None
    tsunami: Tsunami | None = None
    nankai: NankaiInfo | None = None
    counts: tuple[Count, ...] = ()

    # The relay that passed it on, if it is a relay's partial copy and not JMA's full telegram.
    via: str | None = field(default=None, compare=False)
    # For one that is stamped in the future: the time that it is ordered by instead.
    reranked_at: datetime | None = field(default=None, compare=False)
    # A digest of the text that it was read from. The same telegram in another format differs.
    id: str = field(default="", compare=False)
    # Values that could not be read and became unknown.
    problems: tuple[str, ...] = field(default=(), compare=False)

    @property
    def kind(self) -> Kind:
        return KIND_OF[self.type]

    @property
    def ranked_at(self) -> datetime:
        """What tells the newer of two telegrams."""
        return self.reranked_at or self.pressed_at

    @property
    def drill(self) -> bool:
        return self.status in ("訓練", "試験")

    @property
    def cancel(self) -> bool:
        return self.info_type == "取消"

    @property
    def correction(self) -> bool:
        return self.info_type == "訂正" or self.corrects_hypocentre

    @property
    def corrects_hypocentre(self) -> bool:
        """JMA marks this only by a fixed comment, under the ordinary 発表."""
        fixed = (self.comments.forecast, self.comments.var)
        return any(comment and _CORRECTED in comment.codes for comment in fixed)

    @property
    def earthquake(self) -> Earthquake | None:
        return self.earthquakes[0] if self.earthquakes else None

    @property
    def distant(self) -> bool:
        return "遠地" in self.title

    @property
    def eruption(self) -> bool:
        """An eruption abroad is sent as a distant earthquake; only the free comment tells."""
        return self.distant and "噴火" in (self.comments.free or "")

    @property
    def repeats_nankai(self) -> bool:
        return self.type == "VXSE56" and "南海トラフ" in (self.headline or "")

    @property
    def nankai_kind(self) -> NankaiKind | None:
        if self.type == "VYSE60":
            return NankaiKind.SUBSEQUENT_EARTHQUAKE
        written = (self.nankai.code, self.nankai.name) if self.nankai else ()
        for key in written:
            if key in NANKAI_BY_CODE_OR_NAME:
                return NANKAI_BY_CODE_OR_NAME[key]
        return NankaiKind.REGULAR_COMMENTARY if self.type == "VYSE52" else None
