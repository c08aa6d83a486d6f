"""`data`: what a webhook receives and a template sees. The docs and JSON Schema come from here.

A field that came after the first release is `NotRequired`, so that the schema accepts the bodies
of every release. This one always sends it.
"""

from typing import Any, Literal

from pydantic import ConfigDict, TypeAdapter, with_config
from typing_extensions import NotRequired, TypedDict  # noqa: UP035 - pydantic needs it on 3.11

_documented = with_config(ConfigDict(use_attribute_docstrings=True))


@_documented
class EarthquakeData(TypedDict):
    """Every value is null when it is unknown, or when the message has no earthquake."""

    time: str | None
    """When it began, or else when it was first detected."""
    epicentre: str | None
    """The epicentre's name."""
    epicentre_code: str | None
    """JMA's code for that name."""
    latitude: float | None
    """Degrees north. Null for an assumed hypocentre."""
    longitude: float | None
    """Degrees east."""
    depth_km: int | None
    """Null for an assumed hypocentre and in a VXSE43."""
    depth_condition: Literal["very_shallow", "very_deep"] | None
    """Set for ごく浅い and for 700 km or more."""
    magnitude: float | None
    """Null as for `depth_km`, and when `giant`."""
    magnitude_unknown: bool
    """JMA says that it could not find the magnitude."""
    giant: bool
    """Ｍ８を超える巨大地震."""
    assumed: bool
    """The hypocentre is a placeholder (PLUM or the level method)."""
    single_station: bool
    """The figures come from one station."""
    distant: bool
    """It happened abroad."""
    eruption: bool
    """It is a volcanic eruption abroad."""
    landmark: NotRequired[str | None]
    """Where it is from a well-known place, in Japanese."""
    agency: NotRequired[str | None]
    """The foreign agency that located it, like `PTWC`."""
    corrected: NotRequired[bool]
    """JMA has corrected this hypocentre."""
    earlier: NotRequired[bool]
    """A flash has come since this hypocentre, which may not be the source of the newer shaking."""


@_documented
class PlaceData(TypedDict):
    """One watched place."""

    name: str
    """Its name."""
    code: str
    """JMA's code."""
    level: str
    """`prefecture`, `region`, `city` or `station`."""
    intensity: str | None
    """Observed, or what the forecast counts as."""
    intensity_scale: NotRequired[int | None]
    """The same as a number: 10, 20, 30, 40, 45, 50, 55, 60 or 70."""
    intensity_from: str | None
    """The forecast's lower bound."""
    over: bool
    """The forecast reads "or more"."""
    estimated: bool
    """No value came in (未入電), and 5- or more is presumed."""
    long_period: int | None
    """Long-period class."""
    warning: bool
    """It is under an early warning."""
    plum: bool
    """Forecast by PLUM, which gives no arrival time."""
    arrived: bool
    """The main shaking is thought to have arrived."""
    arrival_time: str | None
    """When the main shaking is expected."""
    judged_by: str | None
    """The place, usually its region, whose intensity stands in where it has none of its own."""
    long_period_judged_by: str | None
    """The same for the class."""


@_documented
class SiteData(PlaceData):
    """A named site, or an area as a rule wrote it, with its places' highest values.

    With several places, `code` is that of the strongest.
    """

    grade: str | None
    """The highest tsunami grade on its coasts."""
    matched: bool
    """It meets a matched rule by itself."""
    strongest: str | None
    """Which of its several places has the intensity, or which coast has the grade."""
    city: NotRequired[str | None]
    """For a named site, the city or area that it is judged as."""
    details: NotRequired[dict[str, str]]
    """A named site's `site_columns`. Your own wording or `body` sees all its other columns."""
    inland: NotRequired[bool]
    """It has no shore. Its `grade` is that of its region's coasts."""
    unknown: NotRequired[bool]
    """Its region met the rule, and it has no value of its own: 未入電, or no working station."""


@_documented
class SiteGroupData(TypedDict):
    """Sites that meet a rule with the same value, or whose value is unknown."""

    measure: str
    """`intensity`, `or_more`, `class`, `warned`, `grade`, `estimated` or `unknown`."""
    value: str
    """The intensity, class or grade."""
    inland: bool
    """For a grade: these have no shore."""
    names: list[str]
    """All of its sites."""
    shown: int
    """How many of them a chat message has room for."""


@_documented
class WorkListData(TypedDict):
    """Many sites, grouped."""

    matched: int
    """How many meet a rule."""
    groups: list[SiteGroupData]
    """The worst first, and the unknown last."""
    others: int
    """How many are in no group."""


@_documented
class GroupData(TypedDict):
    """Places that share a value."""

    value: str
    """An intensity, a class or a tsunami grade."""
    or_more: bool
    """The value is a lower bound."""
    names: list[str]
    """The places."""


@_documented
class CoastData(TypedDict):
    """One watched tsunami coast."""

    name: str
    """Its name."""
    code: str
    """JMA's code."""
    grade: str
    """`none`, `forecast`, `advisory`, `warning` or `major`; `unknown` if JMA gives none."""
    height_m: float | None
    """The expected height."""
    height: str | None
    """The expected height in words, also where JMA gives no number."""
    arrival_time: str | None
    """When the first wave is expected."""
    arrival: str | None
    """JMA's word on the first wave, where it gives one."""
    listed: NotRequired[bool]
    """A rule lists it, or a place on it."""


@_documented
class TideData(TypedDict):
    """What is forecast for one tide station."""

    station: str
    """The station's name, in Japanese."""
    coast: str
    """Its coast."""
    high_tide: str | None
    """When the tide is high."""
    arrival_time: str | None
    """When the first wave is expected."""
    arrival: str | None
    """JMA's word on the first wave, where it gives one."""


@_documented
class WaveData(TypedDict):
    """One tsunami observation."""

    station: str
    """The station's name, in Japanese."""
    coast: str | None
    """Its coast. Null offshore."""
    height_m: float | None
    """The highest wave so far."""
    height: str
    """The same in words, with "rising", "being observed" and the like."""
    time: str | None
    """When that wave came."""


@_documented
class TsunamiData(TypedDict):
    """Empty for other kinds."""

    grade: str | None
    """The highest grade on the watched coasts."""
    coasts: list[CoastData]
    """The watched coasts that the telegram lists, highest first."""
    by_grade: list[GroupData]
    """All coasts under an advisory or above."""
    observations: list[WaveData]
    """The 20 highest waves on the watched coasts."""
    offshore: list[WaveData]
    """The 5 highest waves offshore."""
    height: NotRequired[str | None]
    """The greatest expected height on the watched coasts, in words."""
    exceeded: NotRequired[str | None]
    """A wave observed or estimated on the watched coasts that is above that, in words."""
    observed_at: NotRequired[str | None]
    """The press time of `observations`."""
    cautions: NotRequired[list[str]]
    """JMA's cautions about `observations`. Show them with the heights."""
    estimates: NotRequired[list[CoastData]]
    """What offshore observations imply for the watched coasts, highest first."""
    offshore_at: NotRequired[str | None]
    """The press time of `offshore` and `estimates`."""
    offshore_cautions: NotRequired[list[str]]
    """JMA's cautions about those."""
    advice: NotRequired[list[str]]
    """Those of `comments` that still hold for the watched coasts, and are no such caution."""
    tides: NotRequired[list[TideData]]
    """The stations on the listed coasts that are under an advisory or above."""


@_documented
class NankaiData(TypedDict):
    """Null for other kinds."""

    kind: str | None
    """As in a rule's `nankai`. Null if JMA sent one that is not known."""
    code: str | None
    """JMA's code for the kind."""
    name: str | None
    """JMA's name for the kind."""


@_documented
class CountData(TypedDict):
    """One row of a VXSE60."""

    type: str | None
    """What was counted."""
    start: str | None
    """The start of the period."""
    end: str | None
    """Its end."""
    all: int | None
    """Earthquakes."""
    felt: int | None
    """Those that were felt."""


@_documented
class ActiveData(TypedDict):
    """What is in force for one destination. A drill, a test or a replay changes only `drill`."""

    alarm: bool
    """`eew`, or a value in `intensity`, `long_period` or `tsunami`."""
    eew: bool
    """An early warning meets a rule, and is neither cancelled nor older than its `max_age`."""
    intensity: str | None
    """The highest observed that meets a rule, within `hold` of its press time."""
    intensity_scale: int | None
    """The same as a number."""
    long_period: int | None
    """The highest observed class, likewise."""
    tsunami: str | None
    """The highest grade in force that meets a rule."""
    nankai: str | None
    """The kind of the extra information that meets a rule, until it is replaced or a week old."""
    drill: bool
    """A drill would have set `alarm`."""


@_documented
class StateData(TypedDict):
    """The `data` of a `state.update`."""

    active: ActiveData
    """What is in force."""
    mark: NotRequired[Literal["test"]]
    """`yurebot test` sent it. `active` is the real one all the same."""


@_documented
class Data(TypedDict):
    """Names are in the destination's language. Times are ISO 8601, in JST."""

    kind: str
    """A rule's kind; or `system`, `digest`, `swarm` or `state`, which are yurebot's own."""
    action: str
    """`new`, `escalation`, `downgrade`, `update` or `cancel`."""
    event_id: str
    """JMA's event id, or one made for a relay's report. It never changes within a thread."""
    event_ids: NotRequired[list[str]]
    """JMA's ids for the event, as they become known."""
    via: NotRequired[str | None]
    """The relay, `p2pquake` or `wolfx`, while the message rests on its partial copy."""
    drill: bool
    """The telegram's status is 訓練 or 試験."""
    mark: Literal["test", "replay", "demo", "drill"] | None
    """Set when the message is no live alert."""
    late: bool
    """It is sent over ten minutes after JMA issued it."""
    telegram: str | None
    """The type of the telegram that caused the action."""
    serial: int | None
    """That telegram's serial."""
    issued_at: str
    """That telegram's press time."""
    as_of: NotRequired[str]
    """The newest standing telegram's press time, which the message shows."""
    valid_until: NotRequired[str | None]
    """When a tsunami forecast ends. No telegram announces that."""
    rules: list[str]
    """The matched rules; for the outcome of an early warning, the rules which that matched."""
    intensity: str | None
    """The highest in the watched areas, like `"5-"`. Null in a cancel."""
    intensity_scale: NotRequired[int | None]
    """The same as a number: 10, 20, 30, 40, 45, 50, 55, 60 or 70."""
    long_period: int | None
    """The highest class in the watched areas. Null in a cancel."""
    active: NotRequired[ActiveData]
    """What is in force for this destination as the message leaves, over all events."""
    areas: list[str]
    """The watched areas concerned, strongest first. For tsunami, the watched coasts."""
    sites: NotRequired[list[SiteData]]
    """The sites concerned, strongest first. A rule for all of Japan has none."""
    work_list: NotRequired[WorkListData | None]
    """Set for more than six named sites, or twenty areas."""
    changes: NotRequired[list[str]]
    """For an escalation, a downgrade or a revision: what changed since the last post here."""
    revision: NotRequired[bool]
    """It is an `update` after which this destination's last post would be materially untrue."""
    first_line: NotRequired[str]
    """The built-in first line about a telegram, without its labels."""
    more_changes: NotRequired[list[str]]
    """Those of `changes` that `first_line` does not tell."""
    text: str
    """The message as plain text."""
    language: str
    """The destination's language."""
    source: str
    """JMA's name."""
    title: str | None
    """JMA's title, in Japanese."""
    headline: str | None
    """JMA's headline, in Japanese."""
    free_text: str | None
    """JMA's free text, in Japanese."""
    next_advisory: str | None
    """JMA's word on what follows, in Japanese."""
    comments: list[str]
    """JMA's fixed comments. One that a newer telegram does not repeat is dated, or left out."""
    japanese_comments: list[str]
    """JMA's free comment, and fixed ones that the wording cannot translate."""
    final: bool
    """The last report of an early warning."""
    warning: bool
    """A watched region is under an early warning."""
    level_method: NotRequired[bool]
    """JMA forecast no region. The one given is where yurebot places the station that shook."""
    correction: bool
    """The telegram is a correction: 訂正, or fixed comment 0256."""
    withdrawn_part: str | None
    """The type of the one telegram that was cancelled while the thread goes on."""
    intensities_from: str | None
    """The type of the telegram that gives the newest intensities."""
    max_intensity: str | None
    """The highest anywhere."""
    max_intensity_or_more: bool
    """That value is a lower bound."""
    max_long_period: int | None
    """The highest class anywhere."""
    long_period_category: int | None
    """JMA's category of a VXSE62, 1 to 4."""
    everywhere: bool
    """A matched rule watches all of Japan."""
    earthquake: EarthquakeData
    """The hypocentre. For a tsunami, that of the largest earthquake."""
    earthquakes: NotRequired[list[EarthquakeData]]
    """Every earthquake that the telegrams name, largest first."""
    places: list[PlaceData]
    """The 12 strongest places that the rules list; if they list none, the strongest regions."""
    unaffected: list[str]
    """The sites for which the telegrams give nothing."""
    warned_regions: list[str]
    """All regions under an early warning."""
    by_intensity: list[GroupData]
    """All regions, strongest first."""
    by_long_period: list[GroupData]
    """All regions of class 1 or more."""
    strongest_cities: list[str]
    """The cities that observed `max_intensity`."""
    unreported_cities: NotRequired[list[str]]
    """The cities where 5- or more is presumed at a station that sent nothing (未入電)."""
    tsunami: TsunamiData
    """Grades and waves."""
    nankai: NankaiData
    """The Nankai kind."""
    counts: list[CountData]
    """Earthquake counts."""
    note: dict[str, Any] | None
    """For `system`, `digest` and `swarm`: see the page on operating yurebot."""
    silent: NotRequired[bool]
    """Webhooks only: it falls in quiet hours."""
    map_url: NotRequired[str | None]
    """Webhooks only: the map, when `server.public_url` is set."""
    sites_url: NotRequired[str | None]
    """Webhooks only: the CSV of a `work_list`, when `server.public_url` is set."""
    telegrams: NotRequired[dict[str, Any]]
    """Each standing telegram in full, by type. Webhooks get it with `detail: true`."""


@_documented
class WebhookBody(TypedDict):
    """What yurebot posts to a webhook."""

    type: str
    """The kind and the action, like `eew.new`."""
    timestamp: str
    """The press time of the telegram that caused the action."""
    data: Data | StateData
    """The message."""


def json_schema() -> dict[str, Any]:
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema = dialect | TypeAdapter(WebhookBody).json_schema()
    # pydantic does not carry the descriptions of inherited fields over.
    groups: Any = schema["$defs"]
    groups["SiteData"]["properties"] |= groups["PlaceData"]["properties"]
    return schema
