"""The fields of `data`, which a webhook receives and a template sees.

`docs/data.md` and the JSON Schema are generated from these classes and their docstrings.
"""

from typing import Any, Literal

from pydantic import ConfigDict, TypeAdapter, with_config
from typing_extensions import NotRequired, TypedDict  # noqa: UP035 - pydantic needs it on 3.11

# This decorator makes pydantic take the string under each field as the field's description.
_documented = with_config(ConfigDict(use_attribute_docstrings=True))


@_documented
class EarthquakeData(TypedDict):
    """An earthquake. Each value is null when it is unknown, or the message has no earthquake."""

    time: str | None
    """When the earthquake began, or else when it was first detected."""
    epicentre: str | None
    """The epicentre's name."""
    epicentre_code: str | None
    """JMA's code for the epicentre's name."""
    latitude: float | None
    """The latitude in degrees north. Null for an assumed hypocentre."""
    longitude: float | None
    """The longitude in degrees east. Null for an assumed hypocentre."""
    depth_km: int | None
    """The depth. Null for an assumed hypocentre, and in a public early warning (VXSE43)."""
    depth_condition: Literal["very_shallow", "very_deep"] | None
    """Set when JMA gives the depth as ごく浅い (very shallow), or as 700 km or more."""
    magnitude: float | None
    """The magnitude. Null for an assumed hypocentre, in a VXSE43, and when `giant` is true."""
    magnitude_unknown: bool
    """JMA says that it could not find the magnitude."""
    giant: bool
    """JMA gives the magnitude only as "a giant earthquake, over M8" (Ｍ８を超える巨大地震)."""
    assumed: bool
    """The hypocentre is a placeholder (PLUM or the level method)."""
    single_station: bool
    """The figures come from one station."""
    distant: bool
    """The earthquake happened abroad."""
    eruption: bool
    """The event is a volcanic eruption abroad."""
    landmark: str | None
    """The epicentre's direction and distance from a well-known place, in Japanese."""
    agency: str | None
    """The foreign agency that located the earthquake, like `PTWC`."""
    corrected: bool
    """JMA has corrected this hypocentre."""
    earlier: bool
    """An intensity flash is newer than this hypocentre, and may be of another earthquake."""


@_documented
class PlaceData(TypedDict):
    """One watched place."""

    name: str
    """The place's name."""
    code: str
    """JMA's code for the place."""
    level: str
    """`prefecture`, `region`, `city` or `station`."""
    intensity: str | None
    """The observed intensity, or the intensity that the forecast counts as."""
    intensity_scale: int | None
    """`intensity` as a number: 10, 20, 30, 40, 45, 50, 55, 60 or 70."""
    intensity_from: str | None
    """The forecast's lower bound."""
    over: bool
    """The forecast reads "or more"."""
    estimated: bool
    """The station sent no value (未入電), and JMA presumes 5- or more."""
    long_period: int | None
    """The class of long-period ground motion."""
    warning: bool
    """The place is under an early warning."""
    plum: bool
    """The forecast was made by the PLUM method, which gives no arrival time."""
    arrived: bool
    """The main shaking is thought to have arrived."""
    arrival_time: str | None
    """When the main shaking is expected."""
    judged_by: str | None
    """If this place has no intensity of its own, the place (usually its region) that gives it."""
    long_period_judged_by: str | None
    """If this place has no long-period class of its own, the place that gives it."""


@_documented
class SiteData(PlaceData):
    """A named site, or an area as a rule wrote it, with its places' highest values.

    With several places, `code` is that of the strongest.
    """

    grade: str | None
    """The highest tsunami grade on the site's coasts."""
    matched: bool
    """This site alone meets one of the matched rules."""
    strongest: str | None
    """The place that has the intensity, if the site has several; or the coast with the grade."""
    city: str | None
    """For a named site, the city or area that it is judged as."""
    details: dict[str, str]
    """A named site's `site_columns`. Your own wording or `body` sees all its other columns."""
    inland: bool
    """The site has no shore. Its `grade` is that of its region's coasts."""
    unknown: bool
    """The site's region met the rule, but the site has no value: 未入電, or no working station."""


@_documented
class SiteGroupData(TypedDict):
    """Sites that meet a rule with the same value, or whose value is unknown."""

    measure: str
    """`intensity`, `or_more`, `class`, `warned`, `grade`, `estimated` or `unknown`."""
    value: str
    """The intensity, class or grade."""
    inland: bool
    """The sites have no shore. This is only ever true when `measure` is `grade`."""
    names: list[str]
    """The names of all the group's sites."""
    shown: int
    """How many of `names` a chat message has room for."""


@_documented
class WorkListData(TypedDict):
    """A long list of sites, grouped by their values."""

    matched: int
    """How many sites meet a rule."""
    groups: list[SiteGroupData]
    """The groups, with the worst first and the sites of unknown value last."""
    others: int
    """How many sites are in no group."""


@_documented
class GroupData(TypedDict):
    """Places that share a value."""

    value: str
    """An intensity, a class or a tsunami grade."""
    or_more: bool
    """The value is a lower bound."""
    names: list[str]
    """The names of the places."""


@_documented
class CoastData(TypedDict):
    """One watched tsunami coast."""

    name: str
    """The coast's name."""
    code: str
    """JMA's code for the coast."""
    grade: str
    """`none`, `forecast`, `advisory`, `warning` or `major`; `unknown` if JMA gives none."""
    height_m: float | None
    """The expected height in metres."""
    height: str | None
    """The expected height in words, also where JMA gives no number."""
    arrival_time: str | None
    """When the first wave is expected."""
    arrival: str | None
    """JMA's remark on the first wave, such as that it has arrived."""
    listed: bool
    """A rule lists this coast, or a place on it."""


@_documented
class TideData(TypedDict):
    """The forecast for one tide station."""

    station: str
    """The station's name, in Japanese."""
    coast: str
    """The name of the station's coast."""
    high_tide: str | None
    """When the tide is high."""
    arrival_time: str | None
    """When the first wave is expected."""
    arrival: str | None
    """JMA's remark on the first wave, such as that it has arrived."""


@_documented
class WaveData(TypedDict):
    """One tsunami observation."""

    station: str
    """The station's name, in Japanese."""
    coast: str | None
    """The name of the station's coast. Null for an offshore station."""
    height_m: float | None
    """The height of the highest wave so far, in metres."""
    height: str
    """That height in words, with remarks such as "rising" or "being observed"."""
    time: str | None
    """When the highest wave came."""


@_documented
class TsunamiData(TypedDict):
    """Tsunami grades and waves. Every field is null or empty in a message of another kind."""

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
    height: str | None
    """The greatest expected height on the watched coasts, in words."""
    exceeded: str | None
    """An observed or estimated wave on the watched coasts that is above `height`, in words."""
    observed_at: str | None
    """The press time of `observations`."""
    cautions: list[str]
    """JMA's cautions about `observations`. Show them with the heights."""
    estimates: list[CoastData]
    """The heights that JMA estimates for the watched coasts from offshore waves, highest first."""
    offshore_at: str | None
    """The press time of `offshore` and `estimates`."""
    offshore_cautions: list[str]
    """JMA's cautions about `offshore` and `estimates`."""
    advice: list[str]
    """The `comments` that still hold for the watched coasts, without the cautions above."""
    tides: list[TideData]
    """The stations on the listed coasts that are under an advisory or above."""


@_documented
class NankaiData(TypedDict):
    """The kind of a Nankai Trough telegram. Every field is null in any other message."""

    kind: str | None
    """The kind, as a rule's `nankai` spells it. Null if JMA sent a kind that is not known."""
    code: str | None
    """JMA's code for the kind."""
    name: str | None
    """JMA's name for the kind."""


@_documented
class CountData(TypedDict):
    """One row of a report on the number of earthquakes (VXSE60)."""

    type: str | None
    """JMA's name for the type of the count."""
    start: str | None
    """The start of the period."""
    end: str | None
    """The end of the period."""
    all: int | None
    """The number of earthquakes in the period."""
    felt: int | None
    """The number of felt earthquakes in the period."""


@_documented
class ActiveData(TypedDict):
    """What is in force for one destination. A drill, a test or a replay changes only `drill`."""

    alarm: bool
    """True if `eew` is true, or if `intensity`, `long_period` or `tsunami` has a value."""
    eew: bool
    """An early warning meets a rule, and is neither cancelled nor older than its `max_age`."""
    intensity: str | None
    """The highest observed intensity that meets a rule, within `hold` of its press time."""
    intensity_scale: int | None
    """`intensity` as a number."""
    long_period: int | None
    """The highest observed class that meets a rule, within `hold` of its press time."""
    tsunami: str | None
    """The highest grade in force that meets a rule."""
    nankai: str | None
    """The kind of a Nankai advisory that meets a rule, until it is replaced or a week old."""
    drill: bool
    """A drill would have set `alarm`."""


@_documented
class StateData(TypedDict):
    """The `data` of a `state.update`."""

    active: ActiveData
    """The alerts that are in force for this destination."""
    mark: NotRequired[Literal["test"]]
    """Present only if `yurebot test` sent the message. `active` is the real state even then."""


@_documented
class Data(TypedDict):
    """One message. Names are in the destination's language. Times are ISO 8601, in JST."""

    kind: str
    """A rule's kind; or `system`, `digest`, `swarm` or `state`, which are yurebot's own."""
    action: str
    """`new`, `escalation`, `downgrade`, `update` or `cancel`."""
    event_id: str
    """JMA's event id, or one made for a relay's report. It never changes within a thread."""
    event_ids: list[str]
    """JMA's ids for the event, as they become known."""
    via: str | None
    """The relay, `p2pquake` or `wolfx`, while the message rests on its partial copy."""
    drill: bool
    """The telegram's status is 訓練 or 試験."""
    mark: Literal["test", "replay", "demo", "drill"] | None
    """Set when the message is no live alert."""
    late: bool
    """The message is sent over ten minutes after JMA issued the telegram."""
    telegram: str | None
    """The type of the telegram that caused the action."""
    serial: int | None
    """The serial number of the telegram that caused the action."""
    issued_at: str
    """The press time of the telegram that caused the action."""
    as_of: str
    """The newest standing telegram's press time, which the message shows."""
    valid_until: str | None
    """When a tsunami forecast ends. JMA sends no telegram at that time."""
    rules: list[str]
    """The matched rules. The report that follows an early warning has that warning's rules."""
    intensity: str | None
    """The highest intensity in the watched areas, like `"5-"`. Null in a cancel."""
    intensity_scale: int | None
    """`intensity` as a number: 10, 20, 30, 40, 45, 50, 55, 60 or 70."""
    long_period: int | None
    """The highest long-period class in the watched areas. Null in a cancel."""
    active: NotRequired[ActiveData]
    """The alerts of all events that are in force for this destination. The API leaves it out."""
    areas: list[str]
    """The watched areas concerned, strongest first. For tsunami, the watched coasts."""
    sites: list[SiteData]
    """The sites concerned, strongest first. A rule for all of Japan has none."""
    work_list: WorkListData | None
    """The sites in groups, if the rules watch more than six named sites or twenty areas."""
    changes: list[str]
    """The changes since this destination's last post, in an escalation, downgrade or revision."""
    revision: bool
    """The message is an `update` that makes this destination's last post materially untrue."""
    first_line: str
    """The built-in first line about a telegram, without its labels."""
    more_changes: list[str]
    """The `changes` that `first_line` does not report."""
    text: str
    """The message as plain text."""
    language: str
    """The destination's language."""
    source: str
    """JMA's name in the destination's language."""
    title: str | None
    """JMA's title, in Japanese."""
    headline: str | None
    """JMA's headline, in Japanese."""
    free_text: str | None
    """JMA's free text, in Japanese."""
    next_advisory: str | None
    """JMA's notice of when its next telegram will come, in Japanese."""
    comments: list[str]
    """JMA's fixed comments. One that a newer telegram does not repeat is dated, or left out."""
    japanese_comments: list[str]
    """JMA's free comment, and fixed ones that the wording cannot translate."""
    final: bool
    """The telegram is the last report of an early warning."""
    warning: bool
    """A watched region is under an early warning."""
    level_method: bool
    """JMA forecast no region. The region given is where yurebot places the station that shook."""
    correction: bool
    """The telegram is a correction: 訂正, or fixed comment 0256."""
    withdrawn_part: str | None
    """The type of the one telegram that was cancelled while the thread goes on."""
    intensities_from: str | None
    """The type of the telegram that gives the newest intensities."""
    max_intensity: str | None
    """The highest intensity anywhere in Japan."""
    max_intensity_or_more: bool
    """`max_intensity` is a lower bound."""
    max_long_period: int | None
    """The highest long-period class anywhere in Japan."""
    long_period_category: int | None
    """JMA's category of a VXSE62, 1 to 4."""
    everywhere: bool
    """A matched rule watches all of Japan."""
    earthquake: EarthquakeData
    """The hypocentre. For a tsunami, that of the largest earthquake."""
    earthquakes: list[EarthquakeData]
    """Every earthquake that the telegrams name, largest first."""
    places: list[PlaceData]
    """The 12 strongest places that the rules list; if they list none, the strongest regions."""
    unaffected: list[str]
    """The sites for which the telegrams give nothing."""
    warned_regions: list[str]
    """All regions under an early warning."""
    by_intensity: list[GroupData]
    """All regions, grouped by intensity, strongest first."""
    by_long_period: list[GroupData]
    """All regions of long-period class 1 or more, grouped by class."""
    strongest_cities: list[str]
    """The cities that observed `max_intensity`."""
    unreported_cities: list[str]
    """The cities where 5- or more is presumed at a station that sent nothing (未入電)."""
    tsunami: TsunamiData
    """Grades and waves."""
    nankai: NankaiData
    """The Nankai kind."""
    counts: list[CountData]
    """Earthquake counts."""
    note: dict[str, Any] | None
    """The contents of a `system`, `digest` or `swarm` message. See the page on operating."""
    silent: NotRequired[bool]
    """Webhooks only: the message falls in quiet hours."""
    map_url: NotRequired[str | None]
    """Webhooks only: the address of the map, when `server.public_url` is set."""
    sites_url: NotRequired[str | None]
    """Webhooks only: the address of a `work_list` as CSV, when `server.public_url` is set."""
    telegrams: NotRequired[dict[str, Any]]
    """Each standing telegram in full, by type. Webhooks get it with `detail: true`."""


@_documented
class WebhookBody(TypedDict):
    """The JSON that yurebot posts to a webhook."""

    type: str
    """The kind and the action, like `eew.new`."""
    timestamp: str
    """The press time of the telegram that caused the action."""
    data: Data | StateData
    """The message."""


def json_schema() -> dict[str, Any]:
    """Return the JSON Schema of a webhook's body."""
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema = dialect | TypeAdapter(WebhookBody).json_schema()
    # pydantic does not carry the descriptions of inherited fields over.
    records: Any = schema["$defs"]
    records["SiteData"]["properties"] |= records["PlaceData"]["properties"]
    return schema
