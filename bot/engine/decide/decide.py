"""For one changed thread, the one action (or none) that each destination gets."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from bot.engine.decide import pings
from bot.engine.decide.cohorts import Cohort, cohorts
from bot.engine.decide.compare import REASSURING, Difference, Truth, compare
from bot.engine.decide.decision import REVISION, Action, Decision
from bot.engine.decide.figures import wakes
from bot.engine.decide.mentions import mentions_of
from bot.engine.decide.recipient import Recipient
from bot.engine.decide.recognise import Matched, Recogniser
from bot.engine.decide.urgency import Need, Urgency, need_of_post
from bot.engine.decide.view import WatchedViews, is_current, strong_values
from bot.engine.rules.audience import Reader, Updates
from bot.engine.rules.rule import Rule
from bot.engine.rules.ruleset import RuleSet
from bot.engine.state import State, Watch
from bot.engine.state.combine import state_of
from bot.engine.state.remarks import Outlook
from bot.telegram import Kind, Telegram

_NOT_TOLD = Recipient(sites_met=())
_ALARMS = (Action.NEW, Action.ESCALATION)

# The weightiest of these that `compare` finds gives the action.
_ACTIONS: dict[Difference, str] = {
    Difference.FIRST_MATCH: Action.NEW,
    Difference.REGION_WARNED: Action.ESCALATION,
    Difference.NEW_HIGH: Action.ESCALATION,
    Difference.COAST_RAISED: Action.ESCALATION,
    Difference.NEW_MENTION: Action.ESCALATION,
    Difference.AREA_TO_PING: Action.ESCALATION,
    Difference.TOO_STRONG_FOR_QUIET: Action.ESCALATION,
    Difference.HIGHEST_GRADE_FELL: Action.DOWNGRADE,
    Difference.NO_RULE_HOLDS: Action.DOWNGRADE,
    Difference.SITE_MET: Action.ESCALATION,
    Difference.INTENSITY_FELL: REVISION,
    Difference.PART_CANCELLED: REVISION,
    Difference.COAST_LOWERED: REVISION,
    Difference.GIANT: REVISION,
    Difference.TSUNAMI_WARNINGS: REVISION,
    Difference.DETAIL: Action.UPDATE,
}
_RISES = {each for each, action in _ACTIONS.items() if action == Action.ESCALATION}
# What takes back something that was said. It is sent even while the rules are paused.
_OWED = {each for each, action in _ACTIONS.items() if action in (Action.DOWNGRADE, REVISION)}


@dataclass(frozen=True)
class Change:
    """What just happened to a thread, as far as it is the same for every destination."""

    state: State
    drill: bool
    press_time: float
    # Whether a rule may first match.
    may_alarm: bool
    # A correction, or the cancel of one part.
    retracts: bool
    major: bool
    # The thread's standing telegrams before it.
    before: Sequence[Telegram] = ()
    # Whether it is recent enough to escalate; and when its messages leave, for quiet hours.
    fresh: bool = True
    sent_at: float = 0
    cancelled_parts: Collection[str] = ()
    # The type and the edition of each full telegram that has replaced a relay's copy.
    completed: Mapping[str, float] = field(default_factory=dict)


class Decider:
    """Decides what one change of a thread means for every destination."""

    def __init__(self, change: Change, rules: RuleSet) -> None:
        self._change, self._state, self._rules = change, change.state, rules
        self._views, self._pings = WatchedViews(change.state), pings.AreaPings(change.state)
        self._may_mention = not change.drill or rules.drills_mention
        self._recogniser = Recogniser(rules, change.state.kind, change.drill, change.before)
        # The updates that `updates` keeps from their destinations.
        self.held_back: list[Decision] = []

    def decide(
        self, told: Mapping[str, Recipient], forewarned: Mapping[str, Recipient]
    ) -> tuple[dict[str, Recipient], list[Decision]]:
        """What each knows afterwards, and one decision per cohort."""
        state = self._state
        everyone = cohorts(self._rules.audiences(state.kind), told, forewarned)
        if state.cancelled:
            return {}, [
                self._cancel(each, each.told).to(each.names) for each in everyone if each.told
            ]
        after, decisions = dict(told), list[Decision]()
        holding = self._rules.holding_by_audience(state, self._change.drill)
        for cohort in everyone:
            if self._change.drill and not cohort.audience.reader.takes_drills:
                continue
            own = holding.get(cohort.audience, [])
            begins = own or (cohort.forewarned and cohort.forewarned.wants_outcome)
            if not (cohort.told or (begins and self._change.may_alarm)):
                continue
            if decision := self._decide(cohort, own):
                after.update(dict.fromkeys(cohort.names, decision.told))
                wanted = _is_wanted(decision, cohort.audience.reader)
                (decisions if wanted else self.held_back).append(decision)
        return after, decisions

    def _cancel(self, cohort: Cohort, told: Recipient) -> Decision:
        name = cohort.names[0]
        rules = self._rules.in_file_order(set(self._recogniser.of(name, told).rules))
        names = [rule.name for rule in rules]
        if names and names != list(told.rules):
            told = replace(told, rules=names, fingerprints=[rule.fingerprint for rule in rules])
        need = Need(Urgency.WARNING, need_of_post(told.posted._asdict()).danger)
        return Decision(name, Action.CANCEL, told, need=need)

    def _decide(self, cohort: Cohort, holding: Sequence[Rule]) -> Decision | None:
        """`holding` are its rules that hold now."""
        reader, change = cohort.audience.reader, self._change
        matched = self._recogniser.matched(cohort, holding, change.may_alarm)
        before = cohort.told and self._upgraded(cohort.told, matched)
        told = before or _NOT_TOLD
        notes, watch = matched.notes(told, self._state.kind)
        truth = self._with_pings(self._truth(told, watch, reader, matched), matched.holding, told)
        if not holding and self._withdraws(told, reader, truth):
            truth = truth._replace(withdrawn=True)

        found = compare(before, truth) | ({Difference.DETAIL} if change.retracts else set())
        if reader.only_alarms and matched.joining and not told.rules:
            # The webhook was not sent the outcome while that met no rule, so this match is its
            # first.
            found.add(Difference.FIRST_MATCH)
        # A rise that is too old to alarm anyone stays untold, so the next fresh telegram can.
        untold = set() if change.fresh else found & _RISES
        if truth.rules and not any(rule.enabled for rule in truth.rules):
            untold = found - _OWED
        opening = _ACTIONS[min(found - untold)] if found - untold else None
        completes = not change.completed.items().isdisjoint(told.parts.items())
        if opening is None or (reader.chat and _is_lifted(told, found) and not completes):
            return None

        pinging = matched.rules if self._may_mention else ()
        mentions = mentions_of(pinging, told, truth, opening in _ALARMS, change.press_time)
        may_wait = opening == Action.ESCALATION and mentions.may_wait
        decision = Decision(
            cohort.names[0],
            Action.UPDATE if opening == REVISION else Action(opening),
            told,
            mentions.due,
            mentions.repeats,
            self._views.matched_sites(matched.holding),
            may_wait=may_wait and _may_wait(told, truth, found, reader),
            major=change.major
            or opening == REVISION
            or _realtime_rose(told, truth)
            or (completes and told.first_line != truth.figures.first_line),
            revision=opening == REVISION,
            cohort=cohort.names,
            areas_of=mentions.areas_of,
            need=truth.need,
            meets_no_rule=not matched.holding,
        )
        if untold and opening == Action.UPDATE:
            return decision._replace(told=told.replace(says=truth.says))
        notes |= self._noted(decision, opening, truth, reader)
        return decision._replace(told=told.replace(**notes))

    def _truth(self, told: Recipient, watch: Watch, reader: Reader, matched: Matched) -> Truth:
        state, hours, rules = self._state, reader.quiet_hours, [*matched.rules, *matched.followed]
        figures, says, ungraded, need = self._views.of(watch, not reader.awaits_translation)
        if kept := {code: told.grades[code] for code in ungraded if code in told.grades}:
            figures = figures._replace(grades={**figures.grades, **kept})
        if sites_met := self._views.named_sites_met(matched.holding):
            figures = figures._replace(sites_met=sites_met)
        return Truth(
            state.kind,
            watch,
            figures,
            says,
            need,
            rules,
            matched.joining,
            strong_values(state, rules),
            bool(hours and wakes(state, watch, hours.below)),
            self._change.cancelled_parts,
        )

    def _with_pings(self, truth: Truth, rules: Sequence[Rule], told: Recipient) -> Truth:
        now = self._pings.of(rules) if self._may_mention else {}
        if not now:
            return truth
        # A role that was made since the last telegram is no reason for a post of its own.
        due = {mention: now[mention] for mention in pings.risen(now, told.pinged_for)}
        earlier = self._pings_before.of(rules) if due and self._change.before else {}
        before = {mention: ping.level for mention, ping in earlier.items()}
        return truth._replace(pings=now, area_to_ping=bool(pings.risen(due, before)))

    def _withdraws(self, told: Recipient, reader: Reader, truth: Truth) -> bool:
        """A program relies on its downgrade. A chat may have had the same as a revision."""
        revised = reader.chat and told.opening == REVISION and told.shown == truth.figures.shown
        said = revised or told.opening == Action.DOWNGRADE
        return self._change.retracts and truth.kind is Kind.EARTHQUAKE and not said

    def _noted(
        self, decision: Decision, opening: str, truth: Truth, reader: Reader
    ) -> dict[str, Any]:
        """The fields of its `Recipient` that this decision changes."""
        told, now, sent = decision.told, truth.figures, _is_wanted(decision, reader)
        opens = sent and opening != Action.UPDATE
        # A summary speaks for one that is folded, whose own first post is yet to come.
        posted = opens or (sent and not reader.edits) or told.folded
        # A height rises from JMA's last number. An edit goes on saying what its message changed,
        # until the final report sums up.
        changed: dict[str, Any] = {"says": truth.says, "heights": now.heights}
        changed["since"] = {} if self._state.final else told.since
        if posted:
            changed |= now._asdict()
            changed["warned"] = sorted({*told.warned, *now.warned})
            changed["sites_met"] = sorted({*told.posted.sites_met, *now.sites_met})
            changed["highs"] = _highs(told.highs, truth)
            changed["quietened"] = (told.quietened or opening == Action.NEW) and self._is_quiet(
                reader, truth
            )
        # Whoever has read a reassurance, even in an edit, believes it until told otherwise.
        told_of_tsunami = (sent and now.outlook in REASSURING) or (
            posted and now.outlook == Outlook.WARNINGS
        )
        changed["outlook"] = now.outlook if told_of_tsunami else told.outlook
        if truth.pings or told.pinged_for:
            alarms = opening in _ALARMS
            changed["pinged_for"] = pings.noted(truth.kind, told.pinged_for, truth.pings, alarms)
        if opens:
            changed["opening"] = str(opening)
            changed["since"] = {} if opening == Action.NEW else told.posted._asdict()
            pinged = dict.fromkeys(decision.mentions, self._change.press_time)
            changed["mentioned_at"] = {**told.mentioned_at, **pinged}
        return changed

    def _is_quiet(self, reader: Reader, truth: Truth) -> bool:
        hours, loud = reader.quiet_hours, truth.too_strong_for_quiet or self._state.warning
        return bool(hours and hours.cover(self._change.sent_at)) and not loud

    def _upgraded(self, told: Recipient, matched: Matched) -> Recipient:
        """What another release did not note of a post is taken from the state that it left."""
        if told.sites_met is None:
            held = [rule for rule in matched.rules if rule.holds(self._state_before)]
            told = replace(told, sites_met=self._views_before.named_sites_met(held))
        if is_current(told.says):
            return told
        figures, says, *_ = self._views_before.of(told.watch)
        highs = {**strong_values(self._state_before, matched.followed), **told.highs}
        unnoted = {
            key: getattr(figures, key) for key in ("giant", "outlook", "parts", "first_line")
        }
        # It watched all the coasts of a city's region. Those that it has lost are not lifted.
        own = {coast.code for coast in self._state_before.coasts_in(told.watch)}
        lost = self._state_before.coasts.keys() - own
        told = replace(told, grades={c: v for c, v in told.grades.items() if c not in lost})
        return replace(
            told, says=says, shown={**figures.shown, **told.shown}, highs=highs, **unnoted
        )

    @cached_property
    def _state_before(self) -> State:
        return state_of(self._state.kind, self._change.before)

    @cached_property
    def _pings_before(self) -> pings.AreaPings:
        return pings.AreaPings(self._state_before)

    @cached_property
    def _views_before(self) -> WatchedViews:
        return WatchedViews(self._state_before)


def _is_wanted(decision: Decision, reader: Reader) -> bool:
    if decision.action is not Action.UPDATE or (decision.revision and reader.chat):
        return True
    return reader.updates is Updates.ALL or (reader.updates is Updates.MAJOR and decision.major)


def _is_lifted(told: Recipient, found: Collection[Difference]) -> bool:
    """Its last post lifted every watched coast, and none has risen since."""
    lifted = told.opening == Action.DOWNGRADE and not told.grades and "intensity" not in told.shown
    return lifted and Difference.COAST_RAISED not in found


def _highs(before: Mapping[str, int], truth: Truth) -> dict[str, int]:
    """A post that shows an observed value to have fallen far makes its return a new high."""
    if truth.kind is Kind.EARTHQUAKE:
        before = {key: v for key, v in before.items() if v < truth.highs.get(key, -1) + 2}
    return {**before, **{key: max(v, before.get(key, 0)) for key, v in truth.highs.items()}}


def _realtime_rose(told: Recipient, truth: Truth) -> bool:
    """Whether a watched place's realtime intensity is higher than in the last post."""
    if truth.kind is not Kind.REALTIME:
        return False
    for key, value in truth.figures.shown.items():
        if key.startswith("intensity") and value > told.shown.get(key, 0):
            return True
    return False


def _may_wait(told: Recipient, truth: Truth, found: set[Difference], reader: Reader) -> bool:
    """Whether an escalation may be paced.

    A further area to ping, or a further site, may wait in any chat. Any other rise waits only
    where an edit can show it meanwhile.
    """
    if found <= {Difference.DETAIL, Difference.AREA_TO_PING, Difference.SITE_MET}:
        return reader.chat
    if truth.kind is not Kind.EEW or not reader.edits or Difference.TOO_STRONG_FOR_QUIET in found:
        return False
    return not _first_warning(told, truth)


def _first_warning(told: Recipient, truth: Truth) -> bool:
    """Of the thread, or of a place that a rule lists."""
    before, warned = set(told.warned), set(truth.figures.warned)
    if not before:
        return bool(warned)
    regions = (place.regions for place in truth.watch.places)
    return any(before.isdisjoint(each) and not warned.isdisjoint(each) for each in regions)
