"""The record of what one destination has been told about one thread.

These classes are stored as JSON, so a change to their fields needs a migration.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from bot.engine.decide.actions import Action
from bot.engine.rules.rule import Rule
from bot.engine.state import Watch
from bot.engine.state.remarks import Outlook

Number = TypeVar("Number", int, float)
_Level = TypeVar("_Level", bound=float)


@dataclass(frozen=True, slots=True)
class Shaking:
    """The figures of shaking in a post. An intensity is the number of an `Intensity`, or 0."""

    # The highest intensity in the watched places, and the highest in all of Japan.
    intensity: int = 0
    national_intensity: int = 0
    # The highest long-period class in the watched places. It is `None` if JMA gave no classes.
    long_period: int | None = None
    # The observed magnitude. An early warning's estimate is not recorded.
    magnitude: float | None = None
    # These map each watched place's key to its value, if any. They are empty for an early warning.
    intensity_by_place: Mapping[str, int] = field(default_factory=dict)
    long_period_by_place: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Figures:
    """The facts in a post that a later telegram can make untrue."""

    # Only early warnings, earthquake reports and realtime intensities have figures of shaking.
    shaking: Shaking | None = None
    # The codes of the watched regions that are under an early warning.
    warned: tuple[str, ...] = ()
    # The keys of the cities in which a named site meets a rule.
    sites_met: tuple[str, ...] = ()
    # True if JMA calls the earthquake giant, which means too large to be given a magnitude yet.
    giant: bool = False
    # What the earthquake's report says about a tsunami.
    outlook: Outlook | None = None
    # The grade and expected wave height of each watched coast under an advisory or above. Both are
    # keyed by the coast's code.
    grades: Mapping[str, int] = field(default_factory=dict)
    heights: Mapping[str, float] = field(default_factory=dict)
    # The highest wave that was observed on the watched coasts, in metres.
    wave: float | None = None
    # Maps the type of each telegram that the post is based on to its serial number or press time.
    editions: Mapping[str, float] = field(default_factory=dict)
    # A checksum of what the post's first line and its list of coasts say.
    first_line: str = ""

    @property
    def highest_grade(self) -> int:
        return max(self.grades.values(), default=0)


@dataclass(frozen=True, slots=True)
class RuleReference:
    """Names a rule in a way that survives a reload.

    A renamed rule keeps its fingerprint, and an edited rule keeps its name.
    """

    name: str
    fingerprint: str

    @classmethod
    def to(cls, rule: Rule) -> "RuleReference":
        return cls(rule.name, rule.fingerprint)


@dataclass(frozen=True, slots=True)
class WatchedPlaces:
    """The places that a destination's messages about a thread describe."""

    # True if a rule watches all of Japan.
    everywhere: bool = False
    # The keys of the prefectures, regions, cities, stations and coasts.
    places: tuple[str, ...] = ()
    # The keys of the areas and sites as the rules list them. One area may cover several places.
    sites: tuple[str, ...] = ()

    @property
    def watch(self) -> Watch:
        return Watch.of_keys(self.everywhere, self.places)

    def joined_with(self, other: "WatchedPlaces") -> "WatchedPlaces":
        return WatchedPlaces(
            everywhere=self.everywhere or other.everywhere,
            places=_union(self.places, other.places),
            sites=_union(self.sites, other.sites),
        )


@dataclass(frozen=True, slots=True)
class Recipient:
    """What one destination has been told about one thread."""

    # The destination's rules that have matched this thread.
    rules: tuple[RuleReference, ...] = ()
    # On an earthquake's thread: the destination's rules that matched the early warning before it.
    followed_rules: tuple[RuleReference, ...] = ()
    # On an early warning's thread: true if the earthquake's report is to be sent afterwards too.
    wants_outcome: bool = False
    # The watched places are stored here, so that a downgrade is still sent if the rule is removed.
    watched: WatchedPlaces = WatchedPlaces()

    # The figures of the last post. An edit notifies nobody, so it leaves most of them unchanged.
    posted: Figures = field(default_factory=Figures)
    # The figures of the post before that one. The last post lists what has changed since then.
    since: Figures | None = None
    # The action, such as `new` or `escalation`, with which the last message was first posted.
    opening: Action = Action.NEW
    # A checksum of everything that the last message says, with its edits.
    says: str = ""
    # The highest alarming value that was posted for each group of places. See `alarming_values`.
    highs: Mapping[str, int] = field(default_factory=dict)

    # The press time at which each mention was last made.
    mentioned_at: Mapping[str, float] = field(default_factory=dict)
    # Maps each area's chat role to how bad the area was (`AreaPing.level`) at the last ping.
    pinged_for: Mapping[str, int] = field(default_factory=dict)
    # True if every post so far fell in quiet hours, and so made no sound.
    quietened: bool = False

    # Says which swarm has this earthquake: its id in the swarm maps to the swarm's region code.
    counted_in: Mapping[str, str] = field(default_factory=dict)
    # True if the earthquake has only been listed in a swarm's summary, with no message of its own.
    folded: bool = False

    def __hash__(self) -> int:
        # Hash only the message's checksum, which differs for most records. Dicts cannot be hashed.
        return hash(self.says)


def merge_recipients(ours: Recipient, theirs: Recipient) -> Recipient:
    """Combine a destination's records of two threads that have turned out to be one event."""
    rules_by_fingerprint = {rule.fingerprint: rule for rule in (*ours.rules, *theirs.rules)}
    return replace(
        ours,
        rules=tuple(rules_by_fingerprint.values()),
        followed_rules=ours.followed_rules or theirs.followed_rules,
        wants_outcome=ours.wants_outcome or theirs.wants_outcome,
        watched=ours.watched.joined_with(theirs.watched),
        posted=_merge_figures(ours.posted, theirs.posted),
        highs=highest_by_key(ours.highs, theirs.highs),
        mentioned_at=highest_by_key(ours.mentioned_at, theirs.mentioned_at),
        pinged_for=highest_by_key(ours.pinged_for, theirs.pinged_for),
        quietened=ours.quietened and theirs.quietened,
        counted_in={**theirs.counted_in, **ours.counted_in},
        folded=ours.folded and theirs.folded,
    )


def _merge_figures(ours: Figures, theirs: Figures) -> Figures:
    """Keep the worse of each figure, because the reader has seen both posts."""
    return Figures(
        shaking=_merge_shaking(ours.shaking, theirs.shaking),
        warned=_union(ours.warned, theirs.warned),
        sites_met=_union(ours.sites_met, theirs.sites_met),
        giant=ours.giant or theirs.giant,
        outlook=ours.outlook or theirs.outlook,
        grades=highest_by_key(ours.grades, theirs.grades),
        heights={**theirs.heights, **ours.heights},
        wave=higher(ours.wave, theirs.wave),
        editions={**theirs.editions, **ours.editions},
        first_line=ours.first_line,
    )


def _merge_shaking(ours: Shaking | None, theirs: Shaking | None) -> Shaking | None:
    if ours is None or theirs is None:
        return ours or theirs
    return Shaking(
        intensity=max(ours.intensity, theirs.intensity),
        national_intensity=max(ours.national_intensity, theirs.national_intensity),
        long_period=higher(ours.long_period, theirs.long_period),
        magnitude=higher(ours.magnitude, theirs.magnitude),
        intensity_by_place=highest_by_key(ours.intensity_by_place, theirs.intensity_by_place),
        long_period_by_place=highest_by_key(ours.long_period_by_place, theirs.long_period_by_place),
    )


def highest_by_key(ours: Mapping[str, Number], theirs: Mapping[str, Number]) -> dict[str, Number]:
    """Join two mappings. Where both have a key, keep the higher value."""
    highest = dict(theirs)
    for key, value in ours.items():
        highest[key] = max(value, theirs.get(key, value))
    return highest


def higher(ours: _Level | None, theirs: _Level | None) -> _Level | None:
    """Return the higher of two values, either of which may be missing."""
    if ours is None:
        return theirs
    if theirs is None:
        return ours
    return max(ours, theirs)


def _union(ours: tuple[str, ...], theirs: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(ours + theirs))
