"""Compare a destination's last post with what is true now."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from bot.engine.decide.mentions import AreaPing
from bot.engine.decide.recipient import Figures, Recipient, Shaking
from bot.engine.decide.urgency import ALARMING_INTENSITY, Need
from bot.engine.rules.rule import Rule
from bot.engine.state import Watch
from bot.engine.state.remarks import Outlook
from bot.telegram import Kind

# A report with one of these outlooks tells its reader not to fear a tsunami.
REASSURING = (Outlook.NO_TSUNAMI, Outlook.SLIGHT)


class Difference(IntEnum):
    """A way in which the present state differs from a post. The most important comes first."""

    # The destination has had no message about these telegrams yet.
    FIRST_MATCH = auto()
    # Another watched region has come under an early warning.
    REGION_WARNED = auto()
    # An alarming intensity or long-period class is higher than any that was posted.
    NEW_HIGH = auto()
    # The grade or the expected height on a watched coast has risen.
    COAST_RAISED = auto()
    # A rule that mentions (pings) somebody matches for the first time.
    NEW_MENTION = auto()
    # An area that has its own chat role to ping has met a rule, or has become worse.
    AREA_TO_PING = auto()
    # Quiet hours kept the earlier posts silent, and the shaking is now too strong for that.
    TOO_STRONG_FOR_QUIET = auto()
    # The highest tsunami grade on the watched coasts has fallen.
    HIGHEST_GRADE_FELL = auto()
    # After a correction by JMA, the earthquake meets none of the destination's rules.
    NO_RULE_HOLDS = auto()
    # A named site meets a rule for the first time.
    SITE_MET = auto()
    # A posted intensity of 5- or more has been revised down enough to matter to the reader.
    INTENSITY_FELL = auto()
    # JMA has cancelled one of the telegrams that the post was based on.
    PART_CANCELLED = auto()
    # The grade on one watched coast has fallen.
    COAST_LOWERED = auto()
    # JMA now calls the earthquake giant, which means too large to be given a magnitude yet.
    GIANT = auto()
    # The reader was told not to fear a tsunami, and the report now says that warnings are in force.
    TSUNAMI_WARNINGS = auto()
    # Anything else in the message has changed.
    DETAIL = auto()


class DestinationState(NamedTuple):
    """The present state of a thread, as it concerns one destination."""

    kind: Kind
    watch: Watch
    figures: Figures
    # A checksum of the message that describes this state.
    says: str
    need: Need
    # The rules that have matched this thread or its early warning, now or earlier.
    rules: Sequence[Rule]
    # The rules that match for the first time.
    joining_rules: Sequence[Rule]
    # The damaging intensities and long-period classes that meet `rules`, from `alarming_values`.
    highs: Mapping[str, int]
    too_strong_for_quiet: bool
    # The types of the thread's telegrams that JMA has cancelled.
    cancelled_types: Collection[str]
    # True if JMA has just corrected the earthquake, so that it meets none of the rules.
    corrected_away: bool
    # The chat roles whose areas meet a rule, keyed by each role's mention.
    area_pings: Mapping[str, AreaPing]
    # True if one of the roles in `area_pings` must be pinged because of this telegram.
    area_to_ping: bool


def compare(told: Recipient, current: DestinationState) -> set[Difference]:
    """Return every way in which the current state differs from what a destination was told."""
    was = told.posted
    now = current.figures
    checks = {
        Difference.REGION_WARNED: not set(was.warned).issuperset(now.warned),
        Difference.NEW_HIGH: any_higher(current.highs, told.highs),
        Difference.COAST_RAISED: _coast_raised(was, now),
        Difference.NEW_MENTION: any(rule.mentions for rule in current.joining_rules),
        Difference.AREA_TO_PING: current.area_to_ping,
        Difference.TOO_STRONG_FOR_QUIET: told.quietened and current.too_strong_for_quiet,
        Difference.HIGHEST_GRADE_FELL: now.highest_grade < was.highest_grade,
        Difference.NO_RULE_HOLDS: current.corrected_away and bool(told.rules),
        Difference.SITE_MET: not set(was.sites_met).issuperset(now.sites_met),
        Difference.INTENSITY_FELL: _intensity_fell(was, current),
        Difference.PART_CANCELLED: _part_cancelled(was, current),
        Difference.COAST_LOWERED: any_higher(was.grades, now.grades),
        Difference.GIANT: now.giant and not was.giant,
        Difference.TSUNAMI_WARNINGS: was.outlook in REASSURING and now.outlook is Outlook.WARNINGS,
        Difference.DETAIL: current.says != told.says or bool(current.joining_rules),
    }
    return {difference for difference, is_present in checks.items() if is_present}


def any_higher(values: Mapping[str, float], others: Mapping[str, float]) -> bool:
    """Return true if `values[key]` exceeds `others[key]` for any key. A missing key counts as 0."""
    return any(value > others.get(key, 0) for key, value in values.items())


def _coast_raised(was: Figures, now: Figures) -> bool:
    # A coast's first height in metres does not count as a rise. It replaces a word such as "huge".
    for code, metres in now.heights.items():
        if code in was.heights and metres > was.heights[code]:
            return True
    return any_higher(now.grades, was.grades)


def _intensity_fell(posted: Figures, current: DestinationState) -> bool:
    """Return true if an observed intensity fell far, in all watched places or in one of them."""
    was = posted.shaking
    now = current.figures.shaking
    if current.kind is not Kind.EARTHQUAKE or was is None or now is None:
        return False
    if _fell_far(was.intensity, now.intensity, threshold=0):
        return True
    for rule in current.rules:
        threshold = rule.min_intensity or 0
        if not rule.areas and _fell_far(was.national_intensity, now.national_intensity, threshold):
            return True
        for area in rule.areas:
            keys = [place.key for place in area.places]
            old = highest_of(was.intensity_by_place, keys)
            new = highest_of(now.intensity_by_place, keys)
            if _fell_far(old, new, threshold):
                return True
    return False


def highest_of(values_by_place: Mapping[str, int], place_keys: Iterable[str]) -> int:
    """Return the highest value among some places, or 0 if none of them has a value."""
    return max((values_by_place.get(key, 0) for key in place_keys), default=0)


def _fell_far(old: int, new: int, threshold: int) -> bool:
    """Return true if an alarming intensity has fallen enough to change what a reader would do."""
    if old < ALARMING_INTENSITY:
        return False
    fell_below_threshold = new < threshold <= old
    return new < ALARMING_INTENSITY or fell_below_threshold or new <= old - 2


def _part_cancelled(was: Figures, current: DestinationState) -> bool:
    """Return true if JMA cancelled a telegram that the post used, and so withdrew a posted fact."""
    if was.editions.keys().isdisjoint(current.cancelled_types):
        return False
    now = current.figures
    had_an_outlook = was.outlook not in (None, Outlook.UNDER_STUDY)
    return (
        _any_figure_lower(was.shaking or Shaking(), now.shaking or Shaking())
        or (now.wave or 0) < (was.wave or 0)
        or any_higher(was.heights, now.heights)
        or (was.giant and not now.giant)
        or (had_an_outlook and now.outlook != was.outlook)
    )


def _any_figure_lower(was: Shaking, now: Shaking) -> bool:
    return (
        now.intensity < was.intensity
        or now.national_intensity < was.national_intensity
        or (now.long_period or 0) < (was.long_period or 0)
        or (now.magnitude or 0) < (was.magnitude or 0)
        or any_higher(was.intensity_by_place, now.intensity_by_place)
        or any_higher(was.long_period_by_place, now.long_period_by_place)
    )
