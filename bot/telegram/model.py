"""The model of one telegram, whatever format it came in. `None` always means unknown or absent.

Records that occur dozens of times in a telegram are named tuples, which are quicker to create than
dataclasses.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Generic, Literal, NamedTuple, TypeVar

from bot.telegram.observed import Observation as Observation
from bot.telegram.observed import Observed as Observed
from bot.telegram.scales import NANKAI_BY_CODE_OR_NAME, Intensity, NankaiKind
from bot.telegram.tsunami import Tsunami
from bot.telegram.types import KIND_OF, Kind

# The type of a range's bounds: an `Intensity`, or a class of long-period ground motion.
Value = TypeVar("Value", bound=int)

# JMA gives an epicentre this rank of accuracy if it was located from a single station.
SINGLE_STATION_RANK = 1
# JMA gives a magnitude this rank of accuracy if the warning was issued by the level method,
# which needs only strong shaking at one station.
LEVEL_METHOD_RANK = 8
# An earthquake has this `condition` if its hypocentre is only a placeholder.
ASSUMED_HYPOCENTRE = "仮定震源要素"
_DEEPEST_KM = 700
_HYPOCENTRE_CORRECTED_COMMENT = "0256"


class Coded(NamedTuple):
    """An entry of one of JMA's code tables."""

    code: str | None
    name: str | None


@dataclass(frozen=True, slots=True)
class Range(Generic[Value]):
    """The bounds of a forecast. If `over` is true, the forecast is "`lower` or more"."""

    lower: Value | None
    upper: Value | None
    over: bool = False

    @property
    def value(self) -> Value | None:
        """Return the range as a single value: the upper bound, or the lower if there is none."""
        return self.lower if self.upper is None else self.upper


@dataclass(frozen=True, slots=True)
class Accuracy:
    """JMA's codes ("ranks") for the accuracy of an early warning's location and magnitude."""

    epicentre: int | None
    hypocentre: int | None
    depth: int | None
    magnitude: int | None
    # The number of stations that the magnitude was calculated from.
    magnitude_stations: int | None


@dataclass(frozen=True, slots=True)
class Landmark:
    """The direction and distance of the epicentre from a well-known place."""

    text: str | None
    code: str | None
    name: str | None
    direction: str | None
    distance_km: int | None


@dataclass(frozen=True, slots=True)
class Earthquake:
    """The hypocentre and magnitude as JMA sent them. They may be placeholders: see `assumed`."""

    origin_time: datetime | None
    # The time at which a station first detected the earthquake.
    arrival_time: datetime | None
    condition: str | None
    # The name and the code are those of the epicentre's region.
    name: str | None
    code: str | None
    latitude: float | None
    longitude: float | None
    datum: str | None
    depth_km: int | None
    magnitude: float | None
    magnitude_unit: str | None
    # True if JMA says "a giant earthquake of over M8" in place of a magnitude.
    giant: bool
    # A more precise name for the epicentre of a distant earthquake.
    detailed: Coded | None
    # A shorter name for the epicentre, which early warnings give.
    reduced: Coded | None
    landmark: Landmark | None
    land_or_sea: str | None
    # The agency that located a distant earthquake, if it was not JMA.
    source: str | None
    accuracy: Accuracy | None

    @property
    def assumed(self) -> bool:
        """True if the hypocentre is a placeholder: the first station's position, 10 km and M1.0.

        JMA sends a placeholder when it warns from observed shaking alone, without locating the
        earthquake. Its two ways of doing so are called PLUM and the level method.
        """
        if self.accuracy is not None and self.accuracy.magnitude == LEVEL_METHOD_RANK:
            return True
        return self.condition == ASSUMED_HYPOCENTRE

    @property
    def single_station(self) -> bool:
        """True if the epicentre was located from only one station."""
        return self.accuracy is not None and self.accuracy.epicentre == SINGLE_STATION_RANK

    @property
    def depth_condition(self) -> Literal["very_shallow", "very_deep"] | None:
        """Return a label if the depth is not exact: JMA's 0 km, or its "700 km or more"."""
        if self.depth_km is None:
            return None
        if self.depth_km >= _DEEPEST_KM:
            return "very_deep"
        if self.depth_km == 0:
            return "very_shallow"
        return None


class ForecastRegion(NamedTuple):
    """An early warning's forecast for one region."""

    code: str
    name: str
    intensity: Range[Intensity] | None
    long_period: Range[int] | None
    kind: Coded | None
    warning: bool
    # True if the forecast comes from shaking observed nearby (JMA's PLUM method), and not from
    # the hypocentre.
    plum: bool
    # True if JMA presumes that the shaking has already reached the region.
    arrived: bool
    # The time at which the shaking is expected. If `plum` is true, this is instead the time at
    # which the intensity was first forecast.
    arrival_time: datetime | None


@dataclass(frozen=True, slots=True)
class Forecast:
    """An early warning's forecast: the maxima for all of Japan, and the regions."""

    intensity: Range[Intensity] | None
    long_period: Range[int] | None
    # These three are JMA's codes for how and why the maxima changed since the last report.
    intensity_change: int | None
    long_period_change: int | None
    change_reason: int | None
    regions: tuple[ForecastRegion, ...]


class WarnedArea(NamedTuple):
    """An area under an early warning. `last_kind` is its `kind` before this telegram."""

    code: str
    name: str
    kind: Coded | None
    last_kind: Coded | None


@dataclass(frozen=True, slots=True)
class FixedComment:
    """One or more of JMA's standard sentences (固定付加文), and their four-digit codes."""

    text: str | None
    codes: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Comments:
    """The comments at the end of a telegram, under JMA's own names for them."""

    warning: FixedComment | None = None
    # In an earthquake's report, this comment says whether a tsunami follows.
    forecast: FixedComment | None = None
    # JMA puts all its other fixed comments here, such as footnotes.
    var: FixedComment | None = None
    free: str | None = None
    uri: str | None = None


@dataclass(frozen=True, slots=True)
class NankaiInfo:
    """The body of a Nankai Trough telegram. `code` and `name` say which announcement it is."""

    code: str | None
    name: str | None
    text: str | None
    appendix: str | None


@dataclass(frozen=True, slots=True)
class Count:
    """The number of earthquakes in one period, and the number of them that were felt."""

    type: str | None
    start: datetime | None
    end: datetime | None
    all: int | None
    felt: int | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Telegram:
    """One message from JMA: its head, and whichever parts of a body its type has."""

    # JMA's type code, such as VXSE53.
    type: str
    title: str
    # The status is 通常 (real), 訓練 (a drill) or 試験 (a test).
    status: str
    # The info type is 発表 (issued), 訂正 (corrected) or 取消 (cancelled).
    info_type: str
    event_ids: tuple[str, ...]
    serial: int | None
    # The time at which JMA sent the telegram out.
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
    # True for the last telegram of an early warning or of a realtime intensity.
    final: bool = False
    # True for an early warning that is a warning (警報), and not just a forecast (予報).
    warning: bool = False
    warned_zones: tuple[WarnedArea, ...] = ()
    warned_prefectures: tuple[WarnedArea, ...] = ()
    warned_regions: tuple[WarnedArea, ...] = ()
    forecast: Forecast | None = None
    observation: Observation | None = None
    tsunami: Tsunami | None = None
    nankai: NankaiInfo | None = None
    counts: tuple[Count, ...] = ()

    # The name of the relay (a third-party service) that sent this partial version of a telegram. It
    # is None for JMA's full telegram.
    via: str | None = field(default=None, compare=False)
    # If `pressed_at` was in the future on arrival, this believable time is used in its place to put
    # telegrams in order.
    reranked_at: datetime | None = field(default=None, compare=False)
    # A hash of the text that the telegram was read from. The same telegram therefore has a
    # different id in each format.
    id: str = field(default="", compare=False)
    # A description of each value that could not be read, and so became None.
    problems: tuple[str, ...] = field(default=(), compare=False)

    @property
    def kind(self) -> Kind:
        return KIND_OF[self.type]

    @property
    def ranked_at(self) -> datetime:
        """Return the time that decides which of two telegrams is the newer."""
        return self.reranked_at or self.pressed_at

    @property
    def drill(self) -> bool:
        """True if the telegram is a drill or a test."""
        return self.status in ("訓練", "試験")

    @property
    def cancel(self) -> bool:
        return self.info_type == "取消"

    @property
    def correction(self) -> bool:
        return self.info_type == "訂正" or self.corrects_hypocentre

    @property
    def corrects_hypocentre(self) -> bool:
        """True if a fixed comment says that the hypocentre is corrected.

        JMA gives no other sign of such a correction: `info_type` is the ordinary 発表.
        """
        for comment in (self.comments.forecast, self.comments.var):
            if comment and _HYPOCENTRE_CORRECTED_COMMENT in comment.codes:
                return True
        return False

    @property
    def earthquake(self) -> Earthquake | None:
        """Return the first earthquake. A tsunami telegram may list several."""
        return self.earthquakes[0] if self.earthquakes else None

    @property
    def distant(self) -> bool:
        """True for a report of an earthquake abroad."""
        return "遠地" in self.title

    @property
    def eruption(self) -> bool:
        """True for a report of a volcanic eruption abroad.

        JMA reports an eruption in the same form as a distant earthquake. Only the free-text comment
        shows that it is an eruption.
        """
        return self.distant and "噴火" in (self.comments.free or "")

    @property
    def repeats_nankai(self) -> bool:
        """True for a report on seismic activity that only repeats a Nankai Trough telegram."""
        return self.type == "VXSE56" and "南海トラフ" in (self.headline or "")

    @property
    def nankai_kind(self) -> NankaiKind | None:
        """Return which announcement a Nankai Trough telegram makes, or None if that is unknown."""
        if self.type == "VYSE60":
            return NankaiKind.SUBSEQUENT_EARTHQUAKE
        if self.nankai:
            for key in (self.nankai.code, self.nankai.name):
                if key in NANKAI_BY_CODE_OR_NAME:
                    return NANKAI_BY_CODE_OR_NAME[key]
        if self.type == "VYSE52":
            return NankaiKind.REGULAR_COMMENTARY
        return None
