"""Drop the messages about earthquakes that go into a swarm's summary, and track the summaries."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from bot.engine.advance import Step
from bot.engine.decide.actions import Action
from bot.engine.decide.decider import GroupDecision
from bot.engine.decide.recipient import Recipient, RuleReference
from bot.engine.rules.ruleset import RuleSet
from bot.engine.swarms.counting import Counter, strongest_regions
from bot.engine.swarms.swarm import Summary, Swarm, changed_summaries
from bot.support.grouping import grouped
from bot.telegram import Kind


class SwarmChange(NamedTuple):
    """A new version of the swarm that some destinations share in one region."""

    region: str
    destinations: Sequence[str]
    swarm: Swarm
    # The rules that matched the earthquake which changed the swarm, and its telegram's press time.
    rules: Sequence[RuleReference]
    pressed_at: float


class Swarms:
    """Loads and updates the swarms (each region's recent earthquakes) for a batch of telegrams."""

    def __init__(self, rules: RuleSet, load: Callable[[str], Mapping[str, Swarm]]) -> None:
        """`load` takes a region's code, and returns each destination's stored swarm there."""
        self._rules = rules
        self._load = load
        # Both map a region's code to each destination's swarm: as it was loaded, and as it is now.
        self._stored: dict[str, Mapping[str, Swarm]] = {}
        self._current: dict[str, dict[str, Swarm]] = {}
        self._changes: list[SwarmChange] = []

    def fold(self, step: Step) -> Step:
        """Return the step without the messages that a swarm's summary replaces."""
        if step.thread.kind is not Kind.EARTHQUAKE or step.thread.drill:
            return step
        if not any(map(self._involves_swarms, [*step.group_decisions, *step.held_back])):
            return step

        told = dict(step.thread.told)
        decisions = []
        # Include the updates that the `updates` setting suppresses, since they change the summary.
        for is_wanted, group_decisions in ((True, step.group_decisions), (False, step.held_back)):
            for decision in group_decisions:
                for told_after, names in self._count(decision, step):
                    # A cancel removes its destinations from `told`, so do not add them back.
                    if told_after is not decision.told and names[0] in told:
                        told.update(dict.fromkeys(names, told_after))
                    if told_after.folded:
                        continue
                    counted = replace(decision, destinations=names, told=told_after)
                    if decision.told.folded:
                        # The earthquake was only in the summary until now, so send it as `new`.
                        decisions.append(replace(counted, action=Action.NEW))
                    elif is_wanted:
                        decisions.append(counted)
        return replace(step, thread=replace(step.thread, told=told), group_decisions=decisions)

    def changed_regions(self) -> Iterator[tuple[str, dict[str, Swarm]]]:
        """Yield each changed region's code and the swarms to store there, without expired ones."""
        changed_at = {change.region: change.pressed_at for change in self._changes}
        for region, now in sorted(changed_at.items()):
            swarms = self._current[region]
            kept: dict[str, Swarm] = {}
            for swarm, names in grouped(list(swarms), swarms.values()):
                if swarm and swarm[-1].is_kept(now):
                    kept.update(dict.fromkeys(names, swarm))
            yield region, kept

    def changed_summaries(self) -> Iterator[tuple[Sequence[str], Summary, SwarmChange]]:
        """Yield each changed summary, with the destinations that share it and its last change."""
        for change in self._changes:
            region = change.region
            # A batch of telegrams may change a swarm several times. Only the last change counts.
            current = self._current[region]
            names = [name for name in change.destinations if current[name] is change.swarm]
            for before, alike in grouped(names, map(self._stored[region].get, names)):
                summaries = changed_summaries(region, before or (), change.swarm, change.pressed_at)
                for summary in summaries:
                    yield alike, summary, change

    def _involves_swarms(self, decision: GroupDecision) -> bool:
        """Return true if the destinations have `swarms: fold`, or had it when this event began."""
        if decision.destinations[0] in self._rules.folding:
            return True
        return bool(decision.told.counted_in) or decision.told.folded

    def _count(
        self, decision: GroupDecision, step: Step
    ) -> Iterator[tuple[Recipient, Sequence[str]]]:
        """Add the earthquake to the destinations' swarms, and yield their updated records.

        The result depends on what a swarm already contains. So this yields one (record, names) pair
        for each set of destinations whose swarms are the same.
        """
        told = decision.told
        if not self._involves_swarms(decision):
            yield told, decision.destinations
            return
        counter = Counter(step, self._rules)
        pressed_at = step.cause.pressed_at.timestamp()
        regions = [*told.counted_in.values(), *strongest_regions(step.state, told.watched.watch)]
        for names in self._sharing_swarms(decision.destinations, regions):
            before = {region: self._swarms_in(region).get(names[0], ()) for region in regions}
            told_after, after = counter.count(decision, before)
            for region, swarm in after.items():
                if swarm != before[region]:
                    self._current[region].update(dict.fromkeys(names, swarm))
                    change = SwarmChange(region, names, swarm, told_after.rules, pressed_at)
                    self._changes.append(change)
            yield told_after, names

    def _sharing_swarms(self, names: Sequence[str], regions: Sequence[str]) -> list[Sequence[str]]:
        """Split destinations into groups that have the same swarm in each of these regions."""
        groups = [names]
        for region in dict.fromkeys(regions):
            swarms = self._swarms_in(region)
            smaller_groups = []
            for group in groups:
                for _, alike in grouped(group, map(swarms.get, group)):
                    smaller_groups.append(alike)
            groups = smaller_groups
        return groups

    def _swarms_in(self, region: str) -> dict[str, Swarm]:
        """Return each destination's current swarm in a region, loading the region if need be."""
        if region not in self._stored:
            self._stored[region] = self._load(region)
            self._current[region] = dict(self._stored[region])
        return self._current[region]
