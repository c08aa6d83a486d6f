"""For one changed thread, the one action (or none) that each destination gets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from itertools import zip_longest
from typing import Any, NamedTuple

from bot.engine.actions.recipient import Recipient
from bot.engine.actions.recognise import Recogniser
from bot.engine.actions.view import WatchedView, WatchedViews, is_current, strong_values
from bot.engine.fold import fold
from bot.engine.rules import Rule, RuleSet, Updates
from bot.engine.state import State, Watch
from bot.telegram import Kind, Telegram

MENTION_GAP_SECONDS = 30
_NOT_TOLD = Recipient()


class Action(StrEnum):
    """What a destination is sent when its thread changes."""

    NEW = "new"
    ESCALATION = "escalation"
    DOWNGRADE = "downgrade"
    UPDATE = "update"
    CANCEL = "cancel"


class Decision(NamedTuple):
    """The one action that one destination gets."""

    destination: str
    action: Action
    # What the destination knows once this is sent; for a cancel, what it knew.
    told: Recipient
    mentions: tuple[str, ...] = ()
    # Mentions left out as repeats. They are due after all if the first never pinged.
    repeats: tuple[str, ...] = ()
    # The first matched rule with wording of its own.
    worded_by: str | None = None
    worded_by_fingerprint: str | None = None
    # The keys of the sites that meet a matched rule by themselves.
    matched_sites: tuple[str, ...] = ()
    # An early warning's escalation that brings neither a first warning nor a mention.
    may_wait: bool = False


@dataclass(frozen=True)
class Change:
    """What just happened to a thread, as far as it is the same for every destination."""

    state: State
    drill: bool
    press_time: float
    # Whether it may cause a `new` or an `escalation`.
    may_alarm: bool
    # A correction, or the cancel of one part.
    retracts: bool
    major: bool
    # The thread's standing telegrams before it.
    before: Sequence[Telegram] = ()


class Decider:
    """Decides what one change of a thread means for every destination."""

    def __init__(self, change: Change, rules: RuleSet) -> None:
        self._change = change
        self._rules = rules
        self._views = WatchedViews(change.state)
        self._recogniser = Recogniser(rules, change.state.kind, change.drill, change.before)
        # The updates that `updates` keeps from their destinations.
        self.held_back: list[Decision] = []

    def decide(
        self, told: Mapping[str, Recipient], alarmed: Mapping[str, Recipient]
    ) -> tuple[dict[str, Recipient], list[Decision]]:
        """`alarmed` are those told of this event's early warning, who hear how it ended."""
        change, switched_on = self._change, self._rules.updates
        if change.state.cancelled:
            return {}, [self._cancel(name, told[name]) for name in told if name in switched_on]
        matching = self._rules.matching(change.state, change.drill)
        after, decisions = dict(told), list[Decision]()
        decided: dict[object, Decision | None] = {}
        for name in {**told, **matching, **alarmed} if change.may_alarm else told:
            if name not in switched_on:
                continue
            before, holding, alarm = told.get(name), matching.get(name, ()), alarmed.get(name)
            # Destinations with the same rules and the same past get the same decision.
            wants_update = self._wants_update(name)
            case = (id(before), id(alarm), wants_update, *holding)
            if case not in decided:
                decided[case] = self._decide_for(name, before, holding, alarm)
            if (decision := decided[case]) is not None:
                decision = Decision(name, *decision[1:])
                after[name] = decision.told
                is_wanted = decision.action is not Action.UPDATE or wants_update
                (decisions if is_wanted else self.held_back).append(decision)
        return after, decisions

    def _wants_update(self, name: str) -> bool:
        updates = self._rules.updates[name]
        return updates is Updates.ALL or (updates is Updates.MAJOR and self._change.major)

    def _cancel(self, name: str, told: Recipient) -> Decision:
        rules = self._rules.in_file_order(set(self._recogniser.of(name, told).rules))
        names = [rule.name for rule in rules]
        if names and names != list(told.rules):
            told = replace(told, rules=names, fingerprints=[rule.fingerprint for rule in rules])
        return Decision(name, Action.CANCEL, told, (), (), *_worded_by(rules))

    def _decide_for(
        self, name: str, before: Recipient | None, holding: Sequence[Rule], alarm: Recipient | None
    ) -> Decision | None:
        change = self._change
        previous = before or _NOT_TOLD
        known, missing = self._recogniser.of(name, before, holding) if before else ([], ())
        already = {rule.fingerprint for rule in known}
        joining = [rule for rule in holding if rule.fingerprint not in already and change.may_alarm]
        twins = [rule for rule in holding if rule.fingerprint in already]
        rules = self._rules.in_file_order({*known, *twins, *joining}) if known else joining
        # Those that join, and those that were edited, may bring places of their own.
        unseen = [rule for rule in rules if rule.fingerprint not in previous.fingerprints]
        following = alarm if before is None else None
        watch = _widened(previous, unseen, following)
        sites = [*(following or previous).sites, *(area.key for r in unseen for area in r.areas)]
        view = _keeping_ungraded(self._views.of(watch), previous)
        strong = strong_values(change.state, rules)
        new_highs = {key: high for key, high in strong.items() if high > previous.highs.get(key, 0)}
        rises = bool(new_highs) or _rises(previous, view) or any(rule.mentions for rule in joining)
        if before is None:
            action = Action.NEW
        elif rises and change.may_alarm:
            action = Action.ESCALATION
        elif self._falls(before, view, holding):
            action = Action.DOWNGRADE
        else:
            action = Action.UPDATE

        due, repeats = self._mentions(action, rules, previous, view)
        held_back = action is Action.UPDATE and not self._wants_update(name)
        told = Recipient(
            rules=[*(rule.name for rule in rules), *missing] if rules else previous.rules,
            fingerprints=[rule.fingerprint for rule in rules] or previous.fingerprints,
            following=self._followed(name, following) if following else previous.following,
            wants_outcome=previous.wants_outcome or any(rule.wants_outcome for rule in joining),
            everywhere=watch.everywhere,
            places=[place.key for place in watch.places],
            sites=list(dict.fromkeys(sites)),
            highs=strong if action is Action.DOWNGRADE else {**previous.highs, **new_highs},
            warned=sorted({*previous.warned, *view.warned}) if previous.warned else view.warned,
            grades=view.grades,
            heights=view.heights,
            mentioned_at={**previous.mentioned_at, **dict.fromkeys(due, change.press_time)},
            says=view.says,
            shown=previous.shown if held_back else view.shown,
            since=_since(previous, action, change.state),
            opening=previous.opening if action is Action.UPDATE else action.value,
            counted_in=previous.counted_in,
            folded=previous.folded,
        )
        if action is Action.UPDATE:
            if view.says == self._said(previous) and not (change.retracts or joining):
                return None
            if rises:
                # Too old to alarm anyone. The next fresh telegram still can.
                told = replace(previous, says=view.says)
        matched = self._views.matched_sites([*twins, *joining])
        paced = action is Action.ESCALATION and change.state.kind is Kind.EEW and not due
        may_wait = paced and not _first_warning(previous, view, watch)
        return Decision(name, action, told, due, repeats, *_worded_by(rules), matched, may_wait)

    def _followed(self, name: str, alarm: Recipient) -> list[str]:
        """The present names of the rules that the early warning matched."""
        return [
            rule.name if (rule := self._rules.with_fingerprint(fingerprint, old, name)) else old
            for old, fingerprint in zip_longest(alarm.rules, alarm.fingerprints, fillvalue="")
        ]

    def _said(self, told: Recipient) -> str:
        """Another release's digest compares with none of ours, so it is worked out again."""
        if is_current(told.says):
            return told.says
        return self._views_before.of(Watch.of_keys(told.everywhere, told.places)).says

    @cached_property
    def _views_before(self) -> WatchedViews:
        return WatchedViews(fold(self._change.state.kind, self._change.before))

    def _falls(self, before: Recipient, view: WatchedView, holding: Sequence[Rule]) -> bool:
        kind = self._change.state.kind
        if kind is Kind.TSUNAMI:
            return max(view.grades.values(), default=0) < max(before.grades.values(), default=0)
        return (
            kind is Kind.EARTHQUAKE
            and self._change.retracts
            and bool(before.rules)
            and not holding
            and before.opening != Action.DOWNGRADE
        )

    def _mentions(
        self, action: Action, rules: Sequence[Rule], previous: Recipient, view: WatchedView
    ) -> tuple[tuple[str, ...], tuple[str, ...]]:
        change = self._change
        if change.drill or action is Action.DOWNGRADE:
            return (), ()
        wanted = tuple(dict.fromkeys(mention for rule in rules for mention in rule.mentions))
        if action is Action.UPDATE:
            return (), wanted  # It goes out as `new` if that never arrived.
        if change.state.kind is Kind.TSUNAMI or (view.warned and not previous.warned):
            return wanted, ()
        since = change.press_time - MENTION_GAP_SECONDS
        repeats = tuple(each for each in wanted if previous.mentioned_at.get(each, since) > since)
        return tuple(each for each in wanted if each not in repeats), repeats


def _widened(previous: Recipient, joining: Sequence[Rule], alarm: Recipient | None) -> Watch:
    watches = [rule.watch for rule in joining]
    for told in (alarm, previous):
        if told is not None and (told.everywhere or told.places):
            watches.insert(0, Watch.of_keys(told.everywhere, told.places))
    if len(watches) == 1:
        return watches[0]
    places = dict.fromkeys([place for watch in watches for place in watch.places])
    return Watch(any(watch.everywhere for watch in watches), tuple(places))


def _since(previous: Recipient, action: Action, state: State) -> Mapping[str, Any]:
    if action in (Action.NEW, Action.UPDATE):
        # An edit goes on saying what its message changed, until the final report sums up.
        return {} if state.final else previous.since
    return {key: getattr(previous, key) for key in ("shown", "warned", "grades", "heights")}


def _keeping_ungraded(view: WatchedView, previous: Recipient) -> WatchedView:
    kept = {code: previous.grades[code] for code in view.ungraded if code in previous.grades}
    return view._replace(grades={**view.grades, **kept}) if kept else view


def _rises(previous: Recipient, view: WatchedView) -> bool:
    return (
        not set(previous.warned).issuperset(view.warned)
        or any(grade > previous.grades.get(code, 0) for code, grade in view.grades.items())
        or any(high > previous.heights.get(code, high) for code, high in view.heights.items())
    )


def _first_warning(previous: Recipient, view: WatchedView, watch: Watch) -> bool:
    """Of the thread, or of a place that a rule lists."""
    before, now = set(previous.warned), set(view.warned)
    if not before:
        return bool(now)
    return any(before.isdisjoint(p.regions) and not now.isdisjoint(p.regions) for p in watch.places)


def _worded_by(rules: Sequence[Rule]) -> tuple[str | None, str | None]:
    worded = ((rule.name, rule.fingerprint) for rule in rules if rule.text or rule.template)
    return next(worded, (None, None))
