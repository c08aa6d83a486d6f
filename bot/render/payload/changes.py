"""List in short phrases what has changed since the previous message to a destination.

The list is worked out each time a message is rendered, so it stays true when the message is edited.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from bot.areas import Area, Site
from bot.engine import State, Watch
from bot.engine.alert import ThreadAlert
from bot.engine.decide.compare import REASSURING, highest_of
from bot.engine.decide.recipient import Figures, Shaking
from bot.engine.decide.urgency import ALARMING_INTENSITY
from bot.engine.decide.view import OVER, expected_metres, is_giant, observed_magnitude
from bot.engine.state.measure import Measure
from bot.engine.state.remarks import Outlook, outlook
from bot.render.payload.shaking import region_name
from bot.render.payload.waves import coast_name
from bot.render.wording import Wording
from bot.telegram import Grade, Intensity, Kind
from bot.telegram.tsunami import Coast

_MAX_CHANGES = 10
# A phrase names at most this many regions or coasts, or this many sites, and counts the rest.
_MAX_NAMED = 3
_MAX_SITES_NAMED = 20


class Change(NamedTuple):
    """One difference from the previous message, and the phrase that reports it."""

    text: str
    # The figure that changed, such as `intensity`, `class`, `magnitude`, `grade` or `height`.
    what: str
    old: float = 0
    new: float = 0
    # The names of the sites, and the codes of the regions or coasts, that the phrase is about.
    sites: Sequence[str] = ()
    codes: Sequence[str] = ()

    @property
    def is_in_the_list(self) -> bool:
        """True if a site got its first intensity or class, which the list of sites shows anyway."""
        return self.what in ("intensity", "class") and bool(self.sites) and not self.old


class _CoastMove(NamedTuple):
    """A change of a coast's grade or, where the grade is the same, of its expected height."""

    is_of_grade: bool
    old: float
    new: float

    @property
    def importance(self) -> tuple[bool, float, float]:
        return self.is_of_grade, max(self.old, self.new), min(self.old, self.new)


def changes(
    alert: ThreadAlert, state: State, sites: Sequence[Area], is_escalation: bool, wording: Wording
) -> list[Change]:
    """Return what has changed since the previous message, the most important change first."""
    if alert.since is None:
        return []
    finder = _ChangeFinder(alert, alert.since, state, sites, wording)
    newly_warned = finder.newly_warned()
    if is_escalation:
        listed = [*newly_warned, *finder.newly_met(newly_warned), *finder.rises()]
        # Also list any alarming figure that has fallen. Later messages are compared with this one,
        # so they would not report the fall. Early warnings never report a fall.
        if state.kind is not Kind.EEW:
            listed += finder.falls(only_alarming=True)
        listed += finder.grave_news()
    else:
        listed = [*finder.grave_news(), *newly_warned, *finder.falls(only_alarming=False)]
    return (listed or finder.cancelled_parts())[:_MAX_CHANGES]


class _ChangeFinder:
    """Finds the differences between an event's current state and the previous message's figures."""

    def __init__(
        self,
        alert: ThreadAlert,
        previous: Figures,
        state: State,
        sites: Sequence[Area],
        wording: Wording,
    ) -> None:
        self._alert = alert
        self._previous = previous
        self._state = state
        self._sites = sites
        self._wording = wording
        self._watch = alert.watched.watch

    def grave_news(self) -> list[Change]:
        """List two grave changes: tsunami warnings after an all-clear, and a quake now "giant"."""
        news = []
        if self._previous.outlook in REASSURING and outlook(self._state) is Outlook.WARNINGS:
            news.append(Change(self._wording.say("change.tsunami_warnings"), "tsunami_warnings"))
        if is_giant(self._state) and not self._previous.giant:
            news.append(Change(self._wording.say("change.giant"), "giant"))
        return news

    def cancelled_parts(self) -> list[Change]:
        """List the telegrams that the previous message used and that JMA has since cancelled."""
        if self._state.kind is Kind.EEW:
            return []
        live_types = {telegram.type for telegram in self._state.live}
        cancelled = []
        for telegram_type in sorted(self._previous.editions.keys() - live_types):
            title = self._wording.term("types", telegram_type)
            text = self._wording.say("change.part_cancelled", title=title)
            cancelled.append(Change(text, "part_cancelled"))
        return cancelled

    def newly_warned(self) -> list[Change]:
        """Name the sites newly under an early warning or, if there are none, the new regions."""
        state = self._state
        wording = self._wording
        warned_before = set(self._previous.warned)
        added = state.warned_in(self._watch) - warned_before
        # List the strongest regions first, and equal ones in JMA's order.
        regions = [code for code in state.forecasts if code in added]
        regions += sorted(added - state.forecasts.keys())
        regions.sort(key=lambda code: state.intensity.regions.get(code, 0), reverse=True)

        site_names = []
        for site in self._sites:
            sites_regions = state.warned_in(Watch(False, site.places))
            if sites_regions and warned_before.isdisjoint(sites_regions):
                site_names.append(wording.area(site))
        names = site_names or [region_name(code, state, wording) for code in regions]
        if not names:
            return []
        phrase = "change.also_warned" if warned_before else "change.warned"
        text = wording.say(phrase, names=wording.some(names, _MAX_NAMED))
        old_count = len(warned_before)
        return [Change(text, "warned", old_count, old_count + len(added), site_names, regions)]

    def newly_met(self, newly_warned: Sequence[Change]) -> list[Change]:
        """Name the sites that meet a rule for the first time, except those in `newly_warned`."""
        new_keys = set(self._alert.matched_sites).difference(self._previous.sites_met)
        already_named: set[str] = set()
        for change in newly_warned:
            already_named.update(change.sites)
        names = []
        for site in self._sites:
            if isinstance(site, Site) and site.key in new_keys and site.name not in already_named:
                names.append(site.name)
        if not names:
            return []
        text = self._wording.say(
            "change.sites_met", names=self._wording.some(names, _MAX_SITES_NAMED)
        )
        return [Change(text, "sites_met", sites=names)]

    def rises(self) -> list[Change]:
        """List the figures that have risen."""
        return [change for change in self._moves if change.new > change.old]

    def falls(self, only_alarming: bool) -> list[Change]:
        """List the figures that have fallen.

        `only_alarming` keeps only tsunami figures, and intensities that were 5- or more.
        """
        falls = []
        for change in self._moves:
            is_slight = self._state.kind is not Kind.TSUNAMI and (
                change.what == "magnitude" or change.old < ALARMING_INTENSITY
            )
            if change.new < change.old and not (only_alarming and is_slight):
                falls.append(change)
        return falls

    @cached_property
    def _moves(self) -> list[Change]:
        """Every figure that has risen or fallen, most important first."""
        if self._state.kind is Kind.TSUNAMI:
            return self._coast_moves()
        previous = self._previous.shaking
        if previous is None:
            return []
        intensities = self._shaking_moves("intensity", previous)
        classes = self._shaking_moves("class", previous)
        if self._alert.about_long_period:
            return [*classes, *intensities, *self._magnitude_move(previous)]
        return [*intensities, *classes, *self._magnitude_move(previous)]

    def _shaking_moves(self, what: str, previous: Shaking) -> list[Change]:
        """List the changes of intensity or of long-period class, the highest value first."""
        measure: Measure[Any]
        if what == "intensity":
            measure = self._state.intensity
            old_overall = previous.intensity
            old_by_place = previous.intensity_by_place
        else:
            measure = self._state.long_period
            old_overall = previous.long_period or 0
            old_by_place = previous.long_period_by_place

        moves = []
        # Observed shaking is compared site by site. For an early warning, only the highest value
        # over all the watched places is compared, since that is what makes it escalate.
        has_several = len(self._sites) > 1 or self._watch.everywhere
        by_site = has_several and self._state.kind is not Kind.EEW
        if by_site:
            for site in self._sites:
                old = highest_of(old_by_place, [place.key for place in site.places])
                new = measure.over(Watch(False, site.places)) or 0
                if new != old:
                    moves.append(self._shaking_move(what, old, new, site))
        if self._watch.everywhere or not by_site:
            new = measure.over(self._watch) or 0
            if new != old_overall:
                moves.append(self._shaking_move(what, old_overall, new, None))
        return sorted(moves, key=lambda change: max(change.old, change.new), reverse=True)

    def _shaking_move(self, what: str, old: int, new: int, site: Area | None) -> Change:
        wording = self._wording
        if old and new:
            phrase = "change.moved"
        elif new:
            phrase = "change.reached"
        else:
            phrase = "change.gone"

        subject = what
        old_words = str(old)
        new_words = str(new)
        if what == "intensity":
            old_words = wording.term("intensities", Intensity(old))
            new_words = wording.term("intensities", Intensity(new))
            if self._state.kind is Kind.EEW:
                subject = "forecast"
        text = wording.say(
            phrase, what=wording.say(f"change.{subject}"), old=old_words, new=new_words
        )
        if site is None:
            return Change(text, what, old, new)
        name = wording.area(site)
        return Change(wording.say("list.lead", name=name) + text, what, old, new, [name])

    def _magnitude_move(self, previous: Shaking) -> list[Change]:
        old = previous.magnitude
        new = observed_magnitude(self._state)
        if not old or not new or old == new:
            return []
        text = self._wording.say("change.magnitude", old=f"{old:.1f}", new=f"{new:.1f}")
        return [Change(text, "magnitude", old, new)]

    def _coast_moves(self) -> list[Change]:
        """List the changes of tsunami grade or height. Coasts that changed alike share a phrase."""
        coasts_by_move: dict[_CoastMove, list[Coast]] = {}
        for coast in self._coasts_to_compare():
            if move := self._move_of(coast):
                coasts_by_move.setdefault(move, []).append(coast)
        moves = sorted(coasts_by_move, key=lambda move: move.importance, reverse=True)
        return [self._coast_change(move, coasts_by_move[move]) for move in moves]

    def _coasts_to_compare(self) -> list[Coast]:
        """Return the watched coasts. The coasts that a rule lists come first."""
        coasts = []
        # A relay omits a coast once its warning is lifted, so treat a missing coast as lifted.
        for code in self._previous.grades:
            if code not in self._state.coasts:
                coasts.append(Coast(code, code, Grade.NONE, None, None, None, None, ()))
        coasts += self._state.coasts_in(self._watch)
        listed = {coast.code for coast in self._state.coasts_in(Watch(False, self._watch.places))}
        return sorted(coasts, key=lambda coast: coast.code not in listed)

    def _move_of(self, coast: Coast) -> _CoastMove | None:
        if coast.grade is None:
            return None
        old_grade = self._previous.grades.get(coast.code, 0)
        new_grade = coast.grade if coast.grade >= Grade.ADVISORY else 0
        if new_grade != old_grade:
            return _CoastMove(True, old_grade, new_grade)
        old_height = self._previous.heights.get(coast.code)
        new_height = expected_metres(coast)
        if old_height and new_height and new_height != old_height:
            return _CoastMove(False, old_height, new_height)
        return None

    def _coast_change(self, move: _CoastMove, coasts: Sequence[Coast]) -> Change:
        wording = self._wording
        if move.is_of_grade:
            what = "grade"
            phrase = "change.grade" if move.old else "change.coast_added"
            in_words = grade_in_words
        else:
            what = "height"
            phrase = "change.height"
            in_words = height_in_words
        names = [coast_name(coast, wording) for coast in coasts]
        text = wording.say(
            phrase,
            names=wording.some(names, _MAX_NAMED),
            old=in_words(move.old, wording),
            new=in_words(move.new, wording),
        )
        return Change(text, what, move.old, move.new, codes=[coast.code for coast in coasts])


def grade_in_words(value: float, wording: Wording) -> str:
    return wording.say(f"change.grades.{Grade(int(value)).label}")


def height_in_words(value: float, wording: Wording) -> str:
    """Put a wave height into words. `expected_metres` encodes "over 10 m" as 10 + `OVER`."""
    metres = round(value, 1)
    form = "over" if value - metres > OVER / 2 else "metres"
    return wording.say(f"tsunami.height.{form}", metres=f"{metres:g}")
