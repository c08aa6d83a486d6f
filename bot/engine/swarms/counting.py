"""Whether one earthquake goes into a summary instead of a message of its own."""

from collections.abc import Mapping
from dataclasses import replace

from bot.areas import Level
from bot.engine.advance import Step
from bot.engine.decide.decision import Action, Decision
from bot.engine.decide.figures import ALARMING_CLASS, ALARMING_INTENSITY, observed_magnitude
from bot.engine.decide.recipient import Recipient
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

_GREAT_MAGNITUDE = 6


class Counter:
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
        return any(rule.holds(self._state) for rule in rules)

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
