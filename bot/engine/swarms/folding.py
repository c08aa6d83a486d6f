"""Take from a step the actions that a summary speaks for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from bot.engine.advance import Step
from bot.engine.decide.decision import Action, Decision, Decisions
from bot.engine.decide.recipient import Recipient
from bot.engine.rules.ruleset import RuleSet
from bot.engine.swarms.counting import Counter
from bot.engine.swarms.swarm import (
    Summary,
    Swarm,
    changed_summaries,
)
from bot.support.grouping import grouped
from bot.telegram import Kind


class Cause(NamedTuple):
    """What last changed a destination's swarms."""

    rules: Sequence[str]
    pressed_at: float


class Swarms:
    """The swarms that some telegrams touch. `load` gives a region's, by destination."""

    def __init__(self, rules: RuleSet, load: Callable[[str], Mapping[str, Swarm]]) -> None:
        self._rules, self._load = rules, load
        self._stored: dict[str, Mapping[str, Swarm]] = {}
        self._now: dict[str, dict[str, Swarm]] = {}
        # Each is a region, some destinations, and the swarm that they have there now.
        self._changes: list[tuple[str, Sequence[str], Swarm, Cause]] = []

    def fold(self, step: Step) -> Step:
        """The same step, without the actions that a summary takes over."""
        observed = step.thread.kind is Kind.EARTHQUAKE and not step.thread.drill
        every_decision = chain(step.decisions.shared, step.held_back.shared)
        if not (observed and any(map(self._may_count, every_decision))):
            return step
        told, decisions = dict(step.thread.told), list[Decision]()
        counter = Counter(step, self._rules)
        for wanted, shared in ((True, step.decisions.shared), (False, step.held_back.shared)):
            for decision in shared:
                for after, names in self._count(
                    decision, counter, step.cause.pressed_at.timestamp()
                ):
                    if after is not decision.told and names[0] in told:
                        told.update(dict.fromkeys(names, after))
                    if decision.told.folded and not after.folded:
                        first = decision._replace(action=Action.NEW, told=after, revision=False)
                        decisions.append(first.to(names))
                    elif wanted and not after.folded:
                        decisions.append(decision._replace(told=after).to(names))
        thread = replace(step.thread, told=told)
        return replace(step, thread=thread, decisions=Decisions(decisions))

    def _may_count(self, decision: Decision) -> bool:
        told = decision.told
        return decision.destination in self._rules.folding or bool(told.counted_in) or told.folded

    def _count(
        self, decision: Decision, counter: Counter, pressed_at: float
    ) -> Iterator[tuple[Recipient, Sequence[str]]]:
        """Bring its cohort's swarms up to date, and give what each part of it then knows."""
        before = decision.told
        if not self._may_count(decision):
            yield before, decision.cohort
            return
        regions = [*before.counted_in.values(), *counter.strongest(before)]
        for swarms, names in self._by_past(decision.cohort, regions):
            after, new = counter.count(decision, swarms)
            for region in (each for each in new if new[each] is not swarms[each]):
                self._now[region].update(dict.fromkeys(names, new[region]))
                self._changes.append((region, names, new[region], Cause(after.rules, pressed_at)))
            yield after, names

    def _by_past(
        self, names: Sequence[str], regions: Sequence[str]
    ) -> Iterator[tuple[dict[str, Swarm], Sequence[str]]]:
        """These destinations, parted by the swarms that they have in these regions."""
        groups = [names]
        for region in dict.fromkeys(regions):
            swarms = self._swarms(region)
            groups = [part for each in groups for _, part in grouped(each, map(swarms.get, each))]
        for members in groups:
            yield {region: self._swarms(region).get(members[0], ()) for region in regions}, members

    def changed_regions(self) -> Iterator[tuple[str, dict[str, Swarm]]]:
        """Each with all of its swarms that are worth storing."""
        times = {region: cause.pressed_at for region, _, _, cause in self._changes}
        for region, now in sorted(times.items()):
            worth: dict[str, Swarm] = {}
            for swarm, names in grouped(list(swarms := self._now[region]), swarms.values()):
                worth |= dict.fromkeys(names, swarm) if swarm and swarm[-1].is_kept(now) else {}
            yield region, worth

    def changed_summaries(self) -> Iterator[tuple[Sequence[str], Summary, Cause]]:
        """Each with the destinations that share it."""
        for region, changed, after, cause in self._changes:
            # A backlog may change one swarm several times.
            current = [name for name in changed if self._now[region][name] is after]
            for before, names in grouped(current, map(self._stored[region].get, current)):
                for summary in changed_summaries(region, before or (), after, cause.pressed_at):
                    yield names, summary, cause

    def _swarms(self, region: str) -> dict[str, Swarm]:
        if region not in self._stored:
            self._stored[region] = self._load(region)
            self._now[region] = dict(self._stored[region])
        return self._now[region]
