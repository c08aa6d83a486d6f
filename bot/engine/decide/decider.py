"""Decide the one action, or none, that each destination gets when a thread changes.

Each destination has a record of the thread, a `Recipient`. Here is how the record of a Discord
channel follows three serials of one early warning:

    Forecast        Differences        Action      `posted`   `since`  `says`
    intensity 4     FIRST_MATCH        new         4          None     a checksum of the text
    4, larger M     DETAIL             update      still 4    None     a new checksum
    intensity 6-    NEW_HIGH, DETAIL   escalation  6-         4        a new checksum

The update is only an edit, which notifies nobody. So it leaves `posted` alone, and the next serial
is still compared with the last post. The record holds what was decided, not what has arrived.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from bot.engine.decide.actions import ALARMS, RETRACTIONS, Action
from bot.engine.decide.compare import (
    REASSURING,
    DestinationState,
    Difference,
    any_higher,
    compare,
)
from bot.engine.decide.mentions import (
    AreaPing,
    AreaPings,
    Mentions,
    can_wait,
    levels_of,
    levels_to_remember,
    plain_mentions,
    risen_pings,
    without_recent,
)
from bot.engine.decide.recipient import Figures, Recipient, Shaking, highest_by_key
from bot.engine.decide.recognise import MatchedRules, Recogniser, references_to, with_rules
from bot.engine.decide.urgency import Need, Urgency, breaks_quiet_hours, need_of_post
from bot.engine.decide.view import WatchedViews, alarming_values
from bot.engine.rules.audience import Audience, DeliveryPreferences, Updates
from bot.engine.rules.rule import Rule
from bot.engine.rules.ruleset import RuleSet
from bot.engine.state import State, Watch
from bot.engine.state.combine import state_of
from bot.engine.state.remarks import Outlook
from bot.support.grouping import grouped
from bot.telegram import Kind, Telegram

# A destination gets the action of the most important difference that `compare` finds.
_ACTIONS = {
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
    Difference.INTENSITY_FELL: Action.REVISION,
    Difference.PART_CANCELLED: Action.REVISION,
    Difference.COAST_LOWERED: Action.REVISION,
    Difference.GIANT: Action.REVISION,
    Difference.TSUNAMI_WARNINGS: Action.REVISION,
    Difference.DETAIL: Action.UPDATE,
}


@dataclass(frozen=True)
class Change:
    """What has just happened to a thread. It is the same for every destination."""

    # `state` is the thread's state after the change. `before` has its telegrams before the change.
    state: State
    before: Sequence[Telegram]
    drill: bool
    # The press time of the telegram that caused the change.
    press_time: float
    # The present time, used to check whether a destination is in its quiet hours.
    decided_at: float
    # True if a new telegram is recent enough to cause an escalation.
    fresh: bool
    # True if the new telegrams may trigger rules that have not matched this thread before.
    may_alarm: bool
    # True if JMA has corrected a telegram, or cancelled one telegram of several.
    retracts: bool
    # True if a destination with `updates: major` wants an update for this change.
    major: bool
    # The types of the thread's telegrams that JMA has cancelled.
    cancelled_types: Collection[str]
    # JMA's telegrams that have just replaced a relay's partial version of themselves. Each one's
    # type maps to its `edition`, which is its serial number or press time.
    completed: Mapping[str, float]


class DestinationGroup(NamedTuple):
    """Destinations with the same rules and the same earlier messages, so one decision fits all."""

    names: Sequence[str]
    audience: Audience
    # The record of earlier decisions about this thread, or `None` if there were none.
    told: Recipient | None
    # The record of the decisions about this earthquake's early warning.
    forewarned: Recipient | None


@dataclass(frozen=True, slots=True)
class GroupDecision:
    """The action that every destination of one group gets."""

    destinations: Sequence[str]
    action: Action
    # What the destinations know once the action is sent. For a cancel, what they knew before it.
    told: Recipient
    need: Need
    mentions: Mentions = field(default_factory=Mentions)
    # The keys of the areas and sites that meet a rule on their own.
    matched_sites: tuple[str, ...] = ()
    # True for an escalation that may be delayed a few seconds, so that the chat gets fewer posts.
    may_wait: bool = False
    # True if a destination with `updates: major` wants this action.
    major: bool = False
    # True if no rule matches now, for example when the shaking was weaker than its early warning.
    meets_no_rule: bool = False


class Decided(NamedTuple):
    """The result of deciding one change for every destination."""

    # Maps each destination's name to its updated record.
    told: dict[str, Recipient]
    decisions: list[GroupDecision]
    # The updates that are not sent, because of their destinations' `updates` setting.
    held_back: list[GroupDecision]


class Decider:
    """Decides what one change of a thread means for every destination."""

    def __init__(self, change: Change, rules: RuleSet) -> None:
        self._change = change
        self._state = change.state
        self._rules = rules
        self._views = WatchedViews(change.state)
        self._area_pings = AreaPings(change.state)
        self._recogniser = Recogniser(rules, change.state.kind, change.drill, change.before)
        self._may_mention = not change.drill or rules.drills_mention

    def decide(self, told: Mapping[str, Recipient], forewarned: Mapping[str, Recipient]) -> Decided:
        """Decide which action, if any, each destination gets.

        Both arguments map a destination's name to its record of earlier decisions: `told` about
        this thread, and `forewarned` about the same earthquake's early warning.
        """
        groups = _groups(self._rules.audiences(self._state.kind), told, forewarned)
        if self._state.cancelled:
            cancels = [self._cancel(group.names, group.told) for group in groups if group.told]
            return Decided({}, cancels, [])

        decided = Decided(dict(told), [], [])
        holding_by_audience = self._rules.holding_by_audience(self._state, self._change.drill)
        for group in groups:
            holding = holding_by_audience.get(group.audience, [])
            if not self._concerns(group, holding):
                continue
            decision = self._decide_for(group, holding)
            if decision is None:
                continue
            decided.told.update(dict.fromkeys(group.names, decision.told))
            if _is_wanted(decision.action, decision.major, group.audience.preferences):
                decided.decisions.append(decision)
            else:
                decided.held_back.append(decision)
        return decided

    def _cancel(self, destinations: Sequence[str], told: Recipient) -> GroupDecision:
        # A reload may have renamed the rules that matched, so look up their present names.
        rules = self._rules.in_file_order(set(self._recogniser.rules_of(destinations[0], told)))
        if rules:
            told = replace(told, rules=references_to(rules))
        need = Need(Urgency.WARNING, need_of_post(told.posted).danger)
        return GroupDecision(destinations, Action.CANCEL, told, need)

    def _concerns(self, group: DestinationGroup, holding: Sequence[Rule]) -> bool:
        """Return true if the group has had a message about this thread, or should get one now."""
        if self._change.drill and not group.audience.preferences.takes_drills:
            return False
        if group.told:
            return True
        awaits_outcome = group.forewarned is not None and group.forewarned.wants_outcome
        return self._change.may_alarm and (bool(holding) or awaits_outcome)

    def _decide_for(self, group: DestinationGroup, holding: Sequence[Rule]) -> GroupDecision | None:
        """Return one group's action, or `None`. `holding` has the group's rules that match now."""
        preferences = group.audience.preferences

        # 1. Find the rules and places that concern the group, and work out what is true for them.
        before = group.told or _first_record(group.forewarned)
        matched = self._recogniser.matched_rules(
            group.names[0], before, holding, may_join=self._change.may_alarm
        )
        before_with_new_rules = with_rules(before, matched, self._state.kind)
        corrected_away = not holding and self._corrects_the_earthquake()
        current = self._current(before_with_new_rules, matched, preferences, corrected_away)

        # 2. Compare `current` with the last post. The most important difference gives the action.
        differences = self._differences(group, current)
        suppressed = self._suppressed(differences, current)
        if differences == suppressed:
            return None
        replaces_a_copy = self._replaces_a_copy(before)
        if preferences.chat and _stays_lifted(before, current, differences) and not replaces_a_copy:
            return None
        action = _ACTIONS[min(differences - suppressed)]

        # 3. Choose whom the message pings, and how delivery is to treat it.
        mentions = self._mentions(matched.rules, before, current, is_alarm=action in ALARMS)
        is_major = (
            self._change.major
            or action is Action.REVISION
            or _realtime_rose(before, current)
            or (replaces_a_copy and before.posted.first_line != current.figures.first_line)
        )
        may_wait = (
            action is Action.ESCALATION
            and self._mentions_can_wait(matched.rules, before, current)
            and _escalation_can_wait(before, current, differences, preferences)
        )

        # 4. Record what the group will know once the message is sent.
        if suppressed and action is Action.UPDATE:
            # Record only the message's new checksum and keep the old figures, so that the next
            # telegram finds the suppressed differences again.
            after = replace(before, says=current.says)
        else:
            after = self._told_after(
                before_with_new_rules, action, is_major, mentions, current, preferences
            )
        return GroupDecision(
            destinations=group.names,
            action=action,
            told=after,
            need=current.need,
            mentions=mentions,
            matched_sites=self._views.matched_sites(matched.holding),
            may_wait=may_wait,
            major=is_major,
            meets_no_rule=not matched.holding,
        )

    def _differences(self, group: DestinationGroup, current: DestinationState) -> set[Difference]:
        """Return every way in which the current state differs from the group's last post."""
        if group.told is None:
            return {Difference.FIRST_MATCH}
        differences = compare(group.told, current)
        if self._change.retracts:
            differences.add(Difference.DETAIL)
        # A webhook that takes only alarms is not sent the report after an early warning unless a
        # rule matches. It has a record but no message, so its first match must be sent as `new`.
        only_alarms = group.audience.preferences.only_alarms
        if only_alarms and current.joining_rules and not group.told.rules:
            differences.add(Difference.FIRST_MATCH)
        return differences

    def _corrects_the_earthquake(self) -> bool:
        return self._change.retracts and self._state.kind is Kind.EARTHQUAKE

    def _current(
        self,
        told: Recipient,
        matched: MatchedRules,
        preferences: DeliveryPreferences,
        corrected_away: bool,
    ) -> DestinationState:
        """Work out the present state as it concerns one destination."""
        watch = told.watched.watch
        view = self._views.of(watch, japanese=not preferences.awaits_translation)

        # If a coast's grade cannot be read, keep the posted grade, so that it does not look lifted.
        grades = dict(view.figures.grades)
        for code in view.ungraded_coasts:
            if code in told.posted.grades:
                grades[code] = told.posted.grades[code]
        sites_met = self._views.named_sites_met(matched.holding)
        figures = replace(view.figures, grades=grades, sites_met=sites_met)

        area_pings = self._area_pings.of(matched.holding) if self._may_mention else {}
        quiet_hours = preferences.quiet_hours
        rules = [*matched.rules, *matched.followed]
        return DestinationState(
            kind=self._state.kind,
            watch=watch,
            figures=figures,
            says=view.says,
            need=view.need,
            rules=rules,
            joining_rules=matched.joining,
            highs=alarming_values(self._state, rules),
            too_strong_for_quiet=(
                quiet_hours is not None
                and breaks_quiet_hours(self._state, watch, quiet_hours.below)
            ),
            cancelled_types=self._change.cancelled_types,
            corrected_away=corrected_away and not _knows_of_correction(told, figures, preferences),
            area_pings=area_pings,
            area_to_ping=self._makes_a_ping_due(area_pings, matched.holding, told),
        )

    def _makes_a_ping_due(
        self, area_pings: Mapping[str, AreaPing], holding: Sequence[Rule], told: Recipient
    ) -> bool:
        """Return true if an area has just got worse, and its role has not been pinged for that.

        The area itself must have changed. Merely adding a role between two telegrams does not
        cause a new post.
        """
        unpinged = risen_pings(area_pings, told.pinged_for)
        if not unpinged or not self._change.before:
            return bool(unpinged)
        levels_before = levels_of(self._area_pings_before.of(holding))
        return not set(unpinged).isdisjoint(risen_pings(area_pings, levels_before))

    @cached_property
    def _area_pings_before(self) -> AreaPings:
        return AreaPings(state_of(self._state.kind, self._change.before))

    def _suppressed(
        self, differences: set[Difference], current: DestinationState
    ) -> set[Difference]:
        """Return the differences that must not cause a message now."""
        is_paused = bool(current.rules) and not any(rule.enabled for rule in current.rules)
        suppressed = set()
        for difference in differences:
            action = _ACTIONS[difference]
            if is_paused and action not in RETRACTIONS:
                # A destination whose rules are all paused gets only downgrades and revisions.
                suppressed.add(difference)
            elif action is Action.ESCALATION and not self._change.fresh:
                # A stale telegram causes no escalation. The next fresh one announces the rise.
                suppressed.add(difference)
        return suppressed

    def _replaces_a_copy(self, told: Recipient) -> bool:
        """Return true if the last post used a relayed telegram whose original has just arrived."""
        return not self._change.completed.items().isdisjoint(told.posted.editions.items())

    def _mentions(
        self, rules: Sequence[Rule], told: Recipient, current: DestinationState, is_alarm: bool
    ) -> Mentions:
        """Choose a message's mentions.

        Only `new` and `escalation` ping. Other actions list their mentions under `repeats`, which
        ping only if the earlier message was never delivered.
        """
        plain = plain_mentions(rules) if self._may_mention else []
        due = []
        if is_alarm:
            due = self._due_plain_mentions(rules, told, current)
            due += risen_pings(current.area_pings, told.pinged_for)
        repeats = [mention for mention in (*plain, *current.area_pings) if mention not in due]
        return Mentions(
            due=tuple(dict.fromkeys(due)),
            repeats=tuple(dict.fromkeys(repeats)),
            areas_of={mention: ping.areas for mention, ping in current.area_pings.items()},
        )

    def _due_plain_mentions(
        self, rules: Sequence[Rule], told: Recipient, current: DestinationState
    ) -> list[str]:
        if not self._may_mention:
            return []
        mentions = plain_mentions(rules)
        press_time = self._change.press_time
        return without_recent(mentions, told, current.kind, current.figures, press_time)

    def _mentions_can_wait(
        self, rules: Sequence[Rule], told: Recipient, current: DestinationState
    ) -> bool:
        """Return true if every mention to be made is an area's role whose ping may be delayed."""
        if self._due_plain_mentions(rules, told, current):
            return False
        risen = risen_pings(current.area_pings, told.pinged_for)
        return all(can_wait(current.area_pings[mention], current.kind) for mention in risen)

    def _told_after(
        self,
        told: Recipient,
        action: Action,
        is_major: bool,
        mentions: Mentions,
        current: DestinationState,
        preferences: DeliveryPreferences,
    ) -> Recipient:
        """Return the destinations' updated record, whether the action is sent or is held back."""
        is_sent = _is_wanted(action, is_major, preferences)
        opens_a_message = is_sent and action is not Action.UPDATE
        # An update counts as a new post if the destination cannot edit. So does every change to an
        # earthquake that is only in a swarm's summary, so that its first post has current figures.
        is_post = opens_a_message or (is_sent and not preferences.edits) or told.folded

        after = replace(
            told,
            says=current.says,
            posted=_figures_after(told.posted, current.figures, is_sent, is_post),
            pinged_for=levels_to_remember(told, current.area_pings, current.kind, action in ALARMS),
        )
        if is_post:
            was_silent = told.quietened or action is Action.NEW
            quietened = was_silent and self._is_quiet(preferences, current)
            after = replace(after, highs=_highs_after(told.highs, current), quietened=quietened)
        if opens_a_message:
            just_mentioned = dict.fromkeys(mentions.due, self._change.press_time)
            after = replace(
                after,
                opening=action,
                since=None if action is Action.NEW else told.posted,
                mentioned_at={**told.mentioned_at, **just_mentioned},
            )
        elif self._state.final:
            # An edited message keeps its list of changes until the final report arrives.
            after = replace(after, since=None)
        return after

    def _is_quiet(self, preferences: DeliveryPreferences, current: DestinationState) -> bool:
        """Return true if quiet hours keep a post of this state silent."""
        if preferences.quiet_hours is None or current.too_strong_for_quiet or self._state.warning:
            return False
        return preferences.quiet_hours.cover(self._change.decided_at)


def _groups(
    audiences: Sequence[Audience],
    told: Mapping[str, Recipient],
    forewarned: Mapping[str, Recipient],
) -> Iterator[DestinationGroup]:
    """Split each audience into groups of destinations that have been sent the same so far."""
    for audience in audiences:
        for told_of_thread, names in _by_record(audience.names, told):
            for told_of_warning, alike in _by_record(names, forewarned):
                yield DestinationGroup(alike, audience, told_of_thread, told_of_warning)


def _by_record(
    names: Sequence[str], records: Mapping[str, Recipient]
) -> Sequence[tuple[Recipient | None, Sequence[str]]]:
    """Group destinations whose records are equal, or which have none."""
    if not records:
        return [(None, names)]
    # Group by identity first, which is fast, and only then compare the few different objects.
    by_identity = grouped(names, map(records.get, names))
    if len(by_identity) == 1:
        return by_identity
    by_value: dict[Recipient | None, list[str]] = {}
    for record, members in by_identity:
        by_value.setdefault(record, []).extend(members)
    return list(by_value.items())


def _first_record(forewarned: Recipient | None) -> Recipient:
    """Return the initial record for a destination that has had no message about the thread.

    If the destination is due a report after an early warning, the record inherits that warning's
    rules and places.
    """
    if forewarned and forewarned.wants_outcome:
        return Recipient(followed_rules=forewarned.rules, watched=forewarned.watched)
    return Recipient()


def _is_wanted(action: Action, is_major: bool, preferences: DeliveryPreferences) -> bool:
    """Return false if the destination's `updates` setting holds this action back."""
    if action is Action.REVISION and preferences.chat:
        return True
    if action.published is not Action.UPDATE:
        return True
    if preferences.updates is Updates.MAJOR:
        return is_major
    return preferences.updates is Updates.ALL


def _knows_of_correction(
    told: Recipient, figures: Figures, preferences: DeliveryPreferences
) -> bool:
    """Return true if the destination has already heard that the earthquake meets no rule.

    For a chat, a revision with the same figures is enough. A program must have had a `downgrade`,
    because it relies on that action.
    """
    if preferences.chat and told.opening is Action.REVISION:
        return told.posted.shaking == figures.shaking
    return told.opening is Action.DOWNGRADE


def _stays_lifted(told: Recipient, current: DestinationState, differences: set[Difference]) -> bool:
    """Return true if the last post lifted every watched coast, and no coast has risen since."""
    return (
        current.kind is Kind.TSUNAMI
        and told.opening is Action.DOWNGRADE
        and not told.posted.grades
        and Difference.COAST_RAISED not in differences
    )


def _realtime_rose(told: Recipient, current: DestinationState) -> bool:
    """Return true if a watched place's realtime intensity is higher than in the last post."""
    now = current.figures.shaking
    if current.kind is not Kind.REALTIME or now is None:
        return False
    was = told.posted.shaking or Shaking()
    if now.intensity > was.intensity:
        return True
    return any_higher(now.intensity_by_place, was.intensity_by_place)


def _escalation_can_wait(
    told: Recipient,
    current: DestinationState,
    differences: set[Difference],
    preferences: DeliveryPreferences,
) -> bool:
    """Return true if an escalation may be delayed for a few seconds.

    One that only adds an area to ping, or a site, may be delayed in any chat. Any other may be
    delayed only for an early warning, and only if an edit can show the change in the meantime.
    """
    if differences <= {Difference.DETAIL, Difference.AREA_TO_PING, Difference.SITE_MET}:
        return preferences.chat
    if current.kind is not Kind.EEW or not preferences.edits:
        return False
    if Difference.TOO_STRONG_FOR_QUIET in differences:
        return False
    return not _is_first_warning(told.posted, current.figures, current.watch)


def _is_first_warning(was: Figures, now: Figures, watch: Watch) -> bool:
    """Return true if this is the thread's first public warning, or the first for a listed place."""
    if not was.warned:
        return bool(now.warned)
    warned_before = set(was.warned)
    warned_now = set(now.warned)
    for place in watch.places:
        if warned_before.isdisjoint(place.regions) and not warned_now.isdisjoint(place.regions):
            return True
    return False


def _figures_after(was: Figures, now: Figures, is_sent: bool, is_post: bool) -> Figures:
    """Return the figures that the next telegram will be compared with."""
    # Record "no tsunami to fear" even if only an edit said it, since readers may have seen that.
    # Record "tsunami warnings issued" only after a new post, since an edit notifies nobody.
    outlook = was.outlook
    if (is_sent and now.outlook in REASSURING) or (is_post and now.outlook is Outlook.WARNINGS):
        outlook = now.outlook
    if not is_post:
        # Keep the latest wave heights even without a post. A rise is measured from JMA's last ones.
        return replace(was, outlook=outlook, heights=now.heights)
    # Keep the regions and sites of earlier posts, so that none is announced twice if it returns.
    return replace(
        now,
        outlook=outlook,
        warned=tuple(sorted({*was.warned, *now.warned})),
        sites_met=tuple(sorted({*was.sites_met, *now.sites_met})),
    )


def _highs_after(highs: Mapping[str, int], current: DestinationState) -> dict[str, int]:
    """Return the highest intensities and classes posted so far, counting this post."""
    kept = {}
    for scope, high in highs.items():
        # Forget an observed high that has fallen by two steps or is no longer alarming, so that
        # a rise back to it causes another escalation.
        fell_far = scope not in current.highs or current.highs[scope] <= high - 2
        if not (current.kind is Kind.EARTHQUAKE and fell_far):
            kept[scope] = high
    return highest_by_key(current.highs, kept)
