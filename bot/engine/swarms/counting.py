"""Add an earthquake to a destination's swarms, and decide if it gets a message of its own.

An earthquake that does not is "folded": it appears only in its swarm's summary message.
"""

from collections.abc import Mapping
from dataclasses import replace

from bot.areas import Level
from bot.engine.advance import Step
from bot.engine.decide.actions import Action
from bot.engine.decide.decider import GroupDecision
from bot.engine.decide.recipient import Recipient
from bot.engine.decide.urgency import ALARMING_CLASS, ALARMING_INTENSITY
from bot.engine.decide.view import observed_magnitude
from bot.engine.rules.ruleset import RuleSet
from bot.engine.state import State, Watch, began_at
from bot.engine.swarms.swarm import (
    Member,
    Swarm,
    folds_the_next,
    recent_count,
    summary_at,
    with_member,
)

# An earthquake of this magnitude or more always gets its own message.
_GREAT_MAGNITUDE = 6


class Counter:
    """Adds one step's earthquake to the swarms, which are the recent earthquakes of each region."""

    def __init__(self, step: Step, rules: RuleSet) -> None:
        self._step = step
        self._state = step.state
        self._rules = rules

    def count(
        self, decision: GroupDecision, swarms: Mapping[str, Swarm]
    ) -> tuple[Recipient, dict[str, Swarm]]:
        """Move the earthquake into the swarm of the region where it now belongs, if there is one.

        `swarms` maps a region's code to its swarm. Return the updated `decision.told` and `swarms`.
        """
        told = decision.told
        earlier_entries, others = self._take_out(told, swarms)
        member = self._member(earlier_entries)
        meets_a_rule = self._meets_a_rule(told)
        region = None
        if meets_a_rule:
            region = self._region(told, earlier_entries, others, member)

        # An earthquake can be left to the summary (folded) only if it has had no message yet.
        folded = told.folded
        if (told.folded or decision.action is Action.NEW) and self._step.may_alarm:
            if region is None:
                in_a_busy_swarm = told.folded and not meets_a_rule
            elif region in told.counted_in.values():
                in_a_busy_swarm = True
            else:
                in_a_busy_swarm = folds_the_next(others[region], member.counted_at)
            folded = in_a_busy_swarm and self._may_fold(decision)
            if not folded:
                told = replace(told, opening=Action.NEW, since=None)

        # Do not add the earthquake again if it was already dropped from its swarm as too old.
        has_aged_out = bool(told.counted_in) and not earlier_entries
        after = dict(others)
        if not has_aged_out:
            told = replace(told, counted_in={})
            if region is not None:
                if folded:
                    summary = earlier_entries.get(region, member).summary
                    summary = summary or summary_at(others[region], member.counted_at)
                    member = self._described(member, summary, told.watched.watch)
                after[region] = with_member(others[region], member)
                told = replace(told, counted_in={member.id: region})
        return replace(told, folded=folded), after

    def _take_out(
        self, told: Recipient, swarms: Mapping[str, Swarm]
    ) -> tuple[dict[str, Member], dict[str, Swarm]]:
        """Return this earthquake's entries, and the swarms without them, both keyed by region.

        The earthquake has several entries if several threads have turned out to be one event.
        """
        now = self._step.cause.pressed_at.timestamp()
        entries = {}
        others = {}
        for region, swarm in swarms.items():
            remaining = []
            for member in swarm:
                if not member.is_kept(now):
                    continue
                if member.id in told.counted_in:
                    entries[region] = member
                else:
                    remaining.append(member)
            others[region] = tuple(remaining)
        return entries, others

    def _member(self, earlier_entries: Mapping[str, Member]) -> Member:
        """Return a swarm entry for the earthquake, with the id and time of any earlier entry."""
        if earlier_entries:
            first_entry = next(iter(earlier_entries.values()))
            return Member(first_entry.id, first_entry.counted_at)
        cause = self._step.cause
        oldest = self._state.live[0] if self._state.live else cause
        return Member(cause.id[:12], int(oldest.pressed_at.timestamp()))

    def _meets_a_rule(self, told: Recipient) -> bool:
        for reference in told.rules:
            rule = self._rules.by_name.get(reference.name)
            if rule and rule.holds(self._state):
                return True
        return False

    def _region(
        self,
        told: Recipient,
        earlier_entries: Mapping[str, Member],
        others: Mapping[str, Swarm],
        member: Member,
    ) -> str | None:
        """Choose the region to count the earthquake in: where the watched places shook most.

        In a tie, prefer the region that already has the earthquake, and then the busiest.
        """
        if earlier_entries and not self._step.may_alarm:
            return next(iter(earlier_entries))

        def preference(region: str) -> tuple[bool, int]:
            return region in earlier_entries, recent_count(others[region], member.counted_at)

        regions = strongest_regions(self._state, told.watched.watch)
        return max(regions, key=preference, default=None)

    def _may_fold(self, decision: GroupDecision) -> bool:
        """Return false if the earthquake must have its own message, however busy its swarm is."""
        told = decision.told
        state = self._state
        destination = decision.destinations[0]
        if destination not in self._rules.folding:
            return False
        # A destination that had this earthquake's early warning gets the report as its own message,
        # because its readers are waiting to hear what was observed.
        if destination in self._step.forewarned or told.followed_rules:
            return False
        if decision.mentions.due or decision.mentions.repeats:
            return False
        if any(reference.name in self._rules.never_folding for reference in told.rules):
            return False
        return (
            (state.intensity.top or 0) < ALARMING_INTENSITY
            and (state.magnitude or 0) < _GREAT_MAGNITUDE
            and (state.long_period.over(told.watched.watch) or 0) < ALARMING_CLASS
        )

    def _described(self, member: Member, summary: int, watch: Watch) -> Member:
        """Return the swarm entry, filled in with the figures that the summary message shows."""
        state = self._state
        earthquake = state.earthquake
        began = began_at(earthquake, state)
        return member._replace(
            summary=summary,
            time=int(began.timestamp()) if began else member.counted_at,
            intensity=int(state.intensity.over(watch) or 0),
            place=_strongest_place(state, watch),
            epicentre=earthquake.name if earthquake else None,
            epicentre_code=earthquake.code if earthquake else None,
            magnitude=observed_magnitude(state),
            relays=" ".join(state.relays),
        )


def _strongest_place(state: State, watch: Watch) -> str | None:
    """Return the key of the watched city or station that shook most, if one can be named."""
    if watch.everywhere:
        return None
    intensity = state.intensity.over(watch)
    strongest = [place for place in watch.places if state.intensity.at(place) == intensity]
    if any(place.level not in (Level.CITY, Level.STATION) for place in strongest):
        return None
    for place in strongest:
        # Name a place only if the intensity is its own. A first report has only regions' values.
        if state.intensity.judged_by(place) is None:
            return place.key
    return None


def strongest_regions(state: State, watch: Watch) -> list[str]:
    """Return the codes of the regions in which the watched places shook most."""
    intensities = state.intensity
    highest = intensities.over(watch)
    if not highest:
        return []
    codes = []
    if watch.everywhere:
        codes = [code for code, value in intensities.regions.items() if value == highest]
    for place in watch.places:
        if intensities.at(place) != highest:
            continue
        for code in place.regions:
            # A prefecture has several regions, and only some of them may have had the intensity.
            if place.level is not Level.PREFECTURE or intensities.regions.get(code) == highest:
                codes.append(code)
    return list(dict.fromkeys(codes))
