"""`swarms: fold`: which earthquakes go into a summary instead of a message of their own."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from bot.areas import Level
from bot.engine.actions.decision import Action, Decision, Decisions
from bot.engine.actions.figures import ALARMING_CLASS, ALARMING_INTENSITY, observed_magnitude
from bot.engine.actions.recipient import Recipient
from bot.engine.advance import Step
from bot.engine.rules import RuleSet
from bot.engine.state import State, Watch, began_at
from bot.engine.swarms.swarm import (
    Member,
    Summary,
    Swarm,
    changed_summaries,
    folds_the_next,
    recent_count,
    summary_at,
    with_member,
)
from bot.support.grouping import grouped
from bot.telegram import Kind

_GREAT_MAGNITUDE = 6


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
        if step.thread.kind is not Kind.EARTHQUAKE or step.thread.drill:
            return step
        told, decisions = dict(step.thread.told), list[Decision]()
        counter, pressed_at = _Counter(step, self._rules), step.cause.pressed_at.timestamp()
        for wanted, shared in ((True, step.decisions.shared), (False, step.held_back.shared)):
            for decision in shared:
                before, folds = decision.told, decision.destination in self._rules.folding
                if not (folds or before.counted_in or before.folded):
                    decisions += [decision] if wanted else []
                    continue
                regions = [*before.counted_in.values(), *counter.strongest(before)]
                for swarms, names in self._by_past(decision.cohort, regions):
                    after, new = counter.count(decision, swarms)
                    for region in (each for each in new if new[each] is not swarms[each]):
                        self._now[region].update(dict.fromkeys(names, new[region]))
                        cause = Cause(after.rules, pressed_at)
                        self._changes.append((region, names, new[region], cause))
                    told.update(dict.fromkeys(names, after) if names[0] in told else {})
                    if before.folded and not after.folded:
                        first = decision._replace(action=Action.NEW, told=after, revision=False)
                        decisions.append(first.to(names))
                    elif wanted and not after.folded:
                        decisions.append(decision._replace(told=after).to(names))
        thread = replace(step.thread, told=told)
        return replace(step, thread=thread, decisions=Decisions(decisions))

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


class _Counter:
    """Puts one step's earthquake into swarms."""

    def __init__(self, step: Step, rules: RuleSet) -> None:
        self._step, self._state, self._rules = step, step.state, rules

    def strongest(self, told: Recipient) -> list[str]:
        return _strongest_regions(self._state, told.watch)

    def count(
        self, decision: Decision, swarms: Mapping[str, Swarm]
    ) -> tuple[Recipient, dict[str, Swarm]]:
        """Take the earthquake out of the swarms that have it, and put it where it belongs now."""
        name = decision.destination
        may_fold = name in self._rules.folding and name not in self._step.forewarned
        told, cause = decision.told, self._step.cause
        now = cause.pressed_at.timestamp()
        kept = {region: [m for m in swarm if m.is_kept(now)] for region, swarm in swarms.items()}
        # There are several if threads have become one.
        known = {region: m for region in kept for m in kept[region] if m.id in told.counted_in}
        after = {r: tuple(m for m in kept[r] if m.id not in told.counted_in) for r in kept}
        first_at = (*self._state.live, cause)[0].pressed_at.timestamp()
        member = Member(*next(iter(known.values()), (cause.id[:12], int(first_at)))[:2])
        matches = self._matches(told)
        region = self._region(told, known, after, member) if matches else None

        folded = told.folded
        if (folded or decision.action is Action.NEW) and self._step.may_alarm:
            if region is None:
                swarming = folded and not matches
            else:
                stays = region in told.counted_in.values()
                swarming = stays or folds_the_next(after[region], member.counted_at)
            folded = may_fold and swarming and not self._is_exempt(decision)
            told = told if folded else replace(told, opening=Action.NEW.value, since={})
        forgotten = bool(told.counted_in) and not known
        if region is not None and not forgotten:
            if folded:
                summary = known.get(region, member).summary
                member = self._described(member, summary, after[region], told)
            after[region] = with_member(after[region], member)
            told = replace(told, counted_in={member.id: region})
        elif not forgotten:
            told = replace(told, counted_in={})
        after = {r: swarms[r] if swarm == swarms[r] else swarm for r, swarm in after.items()}
        return replace(told, folded=folded), after

    def _matches(self, told: Recipient) -> bool:
        rules = filter(None, map(self._rules.by_name.get, told.rules))
        return any(rule.why_not(self._state, drill=False) is None for rule in rules)

    def _region(
        self, told: Recipient, known: Mapping[str, Member], others: Mapping[str, Swarm], of: Member
    ) -> str | None:
        """Of regions that shook alike: the one that has it, or else the busiest."""
        if known and not self._step.may_alarm:
            return next(iter(known))
        return max(
            self.strongest(told),
            key=lambda region: (region in known, recent_count(others[region], of.counted_at)),
            default=None,
        )

    def _is_exempt(self, decision: Decision) -> bool:
        told, state = decision.told, self._state
        return (
            bool(decision.mentions or decision.repeats or told.following)
            or not self._rules.never_folding.isdisjoint(told.rules)
            or (state.intensity.top or 0) >= ALARMING_INTENSITY
            or (state.magnitude or 0) >= _GREAT_MAGNITUDE
            or (state.long_period.over(told.watch) or 0) >= ALARMING_CLASS
        )

    def _described(
        self, member: Member, summary: int | None, others: Swarm, told: Recipient
    ) -> Member:
        state, watch = self._state, told.watch
        quake, intensity = state.earthquake, state.intensity.over(watch)
        strongest = [p for p in watch.places if state.intensity.at(p) == intensity]
        # Where a flash gives only the region's value, no city is said to have had it.
        small = [p for p in strongest if p.level in (Level.CITY, Level.STATION)]
        own = [p for p in small if state.intensity.judged_by(p) is None]
        whole_region = watch.everywhere or len(small) < len(strongest)
        return member._replace(
            summary=summary or summary_at(others, member.counted_at),
            time=int(began.timestamp()) if (began := began_at(quake, state)) else member.counted_at,
            intensity=int(intensity or 0),
            place=own[0].key if own and not whole_region else None,
            epicentre=quake.name if quake else None,
            epicentre_code=quake.code if quake else None,
            magnitude=observed_magnitude(state),
            relays=" ".join(state.relays),
        )


def _strongest_regions(state: State, watch: Watch) -> list[str]:
    """The regions in which the watched places shook hardest."""
    measure = state.intensity
    if not (top := measure.over(watch)):
        return []
    found = [code for code, value in measure.regions.items() if value == top and watch.everywhere]
    for place in (place for place in watch.places if measure.at(place) == top):
        wide = place.level is Level.PREFECTURE
        found += [code for code in place.regions if not wide or measure.regions.get(code) == top]
    return list(dict.fromkeys(found))
