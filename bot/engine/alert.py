"""The alerts that wait in the queue. Each has the data to render its message at sending time.

Alerts are stored as JSON, so a change to their fields needs a migration. `kind` tells the five
types apart, and is also the name of the message's template.
"""

import secrets
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from typing_extensions import TypedDict

from bot.engine.active import Active
from bot.engine.advance import Step
from bot.engine.decide.actions import Action
from bot.engine.decide.decider import GroupDecision
from bot.engine.decide.mentions import Mentions
from bot.engine.decide.recipient import Figures, RuleReference, WatchedPlaces
from bot.engine.decide.urgency import Need, need_of_post
from bot.engine.rules.ruleset import RuleSet
from bot.telegram import Kind

# A mark is a label on a message that tells its readers that this is not a real, live alert.
Mark = Literal["test", "replay", "demo", "drill"]


@dataclass(frozen=True, slots=True, kw_only=True)
class _AnyAlert:
    """The fields that all five types of alert have."""

    event_id: str
    # The press time of the telegram behind the alert, or else the time at which the alert was made.
    pressed_at: float
    mark: Mark | None = None
    # The destination's rules that matched. Only a `ThreadAlert` or a `SwarmAlert` has any.
    rules: tuple[RuleReference, ...] = ()

    @property
    def rule_names(self) -> list[str]:
        return [rule.name for rule in self.rules]


@dataclass(frozen=True, slots=True)
class EarlierMessage:
    """A posted message that is to be cut down to one line, or marked as cancelled."""

    # The platform's own reference to the message, such as its id.
    reference: Mapping[str, Any] | None
    mentions: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class ThreadAlert(_AnyAlert):
    """An alert about one thread, that is, JMA's telegrams of one kind about one event."""

    kind: Kind
    # JMA's ids for the event. There are none while only a relay has reported it.
    event_ids: tuple[str, ...] = ()
    # The id of the telegram that caused the alert, and of the telegrams that the message describes.
    cause: str
    described: tuple[str, ...] = ()

    # True if `rules` matched only the early warning, and the alert reports what was then observed.
    only_follows_warning: bool = False
    # True if the event no longer matches any of the destination's rules.
    meets_no_rule: bool = False
    # True if a rule asks for a long-period class, so that the message leads with the class.
    about_long_period: bool = False
    watched: WatchedPlaces = field(default_factory=WatchedPlaces)
    # The keys of the areas and sites in `watched` that meet a rule on their own.
    matched_sites: tuple[str, ...] = ()
    # The figures of the destination's previous post. The message lists what has changed since.
    since: Figures | None = None
    mentions: Mentions = field(default_factory=Mentions)

    need: Need = field(default_factory=Need)
    # True for an update, and for an escalation that is no more urgent than the post before it.
    # Delivery serves other destinations first, because this one already has the main news.
    follows_up: bool = False
    # The highest `Need.danger` of the waiting alerts that were merged into this one.
    earlier_danger: int = 0
    # True if a destination with `updates: major` wants this alert.
    major: bool = False
    # True if the telegram was recent enough to alarm when it arrived.
    fresh: bool = True
    # True for an escalation that may be delayed a few seconds, so that the chat gets fewer posts.
    may_wait: bool = False
    # The message to edit, if the action is `shrink` or `withdraw`.
    earlier_message: EarlierMessage | None = None

    @property
    def telegram_ids(self) -> list[str]:
        """The ids of all the telegrams that are needed to render the message."""
        return [self.cause, *self.described]


class ListedEarthquake(TypedDict):
    """One earthquake in a digest or in a swarm's summary. Names are in the reader's language."""

    time: str
    intensity: str
    epicentre: str | None
    magnitude: float | None
    # The name of the watched place at which `intensity` was observed.
    place: str | None


class ListedTsunami(TypedDict):
    """One tsunami in a digest: when it was first reported, its highest grade and those coasts."""

    time: str
    grade: str
    coasts: list[str]


class SwarmContents(TypedDict):
    """The contents of a swarm's summary. Templates and webhooks get them as `note`."""

    region: str
    region_code: str
    start: str
    count: int
    # There is no strongest earthquake if all of them have been cancelled.
    strongest: ListedEarthquake | None
    # The latest few earthquakes, newest first.
    earthquakes: list[ListedEarthquake]
    # The names of the relays (such as P2PQuake) that supplied data, which the message must credit.
    relays: list[str]


class DigestContents(TypedDict):
    """The contents of a digest. Templates and webhooks get them as `note`."""

    start: str
    end: str
    days: int
    count: int
    # The strongest few earthquakes, strongest first.
    earthquakes: list[ListedEarthquake]
    # The names of the watched areas. The list is empty for all of Japan, and `None` if not known.
    areas: list[str] | None
    tsunami: list[ListedTsunami]
    # The names of the sources that are down.
    down: list[str]


class NoteContents(TypedDict):
    """The contents of a note to the operator. Templates and webhooks get them as `note`."""

    # The problem that began or ended, such as `source_down`, and the name of what it concerns.
    event: str
    name: str
    reason: str
    # How long the problem has lasted.
    seconds: int
    # The part of a source that is affected, if the rest of the source still works.
    part: str | None
    # In a note that a problem is over: the `event` with which the problem began.
    ends: str | None


def _random_id() -> str:
    return secrets.token_hex(8)


@dataclass(frozen=True, slots=True, kw_only=True)
class SwarmAlert(_AnyAlert):
    """The summary of a swarm of earthquakes in one region."""

    kind: Literal["swarm"] = "swarm"
    contents: SwarmContents


@dataclass(frozen=True, slots=True, kw_only=True)
class DigestAlert(_AnyAlert):
    """The daily or weekly list of earthquakes and tsunami."""

    kind: Literal["digest"] = "digest"
    event_id: str = field(default_factory=_random_id)
    contents: DigestContents


@dataclass(frozen=True, slots=True, kw_only=True)
class SystemAlert(_AnyAlert):
    """A note to the operator about yurebot itself."""

    kind: Literal["system"] = "system"
    event_id: str = field(default_factory=_random_id)
    contents: NoteContents


@dataclass(frozen=True, slots=True, kw_only=True)
class StateAlert(_AnyAlert):
    """A summary of all current warnings and shaking, for a destination with `send: state`."""

    kind: Literal["state"] = "state"
    event_id: str = "state"
    active: Active


Alert = ThreadAlert | SwarmAlert | DigestAlert | SystemAlert | StateAlert


def alerts_of(
    step: Step, rules: RuleSet, mark: Mark | None
) -> Iterator[tuple[GroupDecision, ThreadAlert]]:
    """Yield each of a step's decisions with the alert that its destinations are to be sent."""
    described = tuple(telegram.id for telegram in step.described)
    for decision in step.group_decisions:
        told = decision.told
        references = told.rules or told.followed_rules
        # A test, replay, demo or drill gets the lowest urgency, so it never delays a real alert.
        need = Need() if mark or step.thread.drill else decision.need
        alert = ThreadAlert(
            kind=step.thread.kind,
            event_id=step.thread.event_ids[0],
            event_ids=step.thread.jma_ids,
            pressed_at=step.cause.pressed_at.timestamp(),
            mark=mark,
            cause=step.cause.id,
            described=described,
            rules=references,
            only_follows_warning=not told.rules,
            meets_no_rule=decision.meets_no_rule,
            about_long_period=any(rule.name in rules.about_long_period for rule in references),
            watched=told.watched,
            matched_sites=decision.matched_sites,
            since=told.posted if decision.action is Action.CANCEL else told.since,
            mentions=decision.mentions,
            need=need,
            follows_up=_follows_up(decision),
            major=decision.major,
            fresh=step.fresh,
            may_wait=decision.may_wait,
        )
        yield decision, alert


def _follows_up(decision: GroupDecision) -> bool:
    """Return true for an update, and for an escalation no more urgent than the previous post."""
    previous_post = decision.told.since
    if decision.action is Action.ESCALATION and previous_post:
        return need_of_post(previous_post).urgency <= decision.need.urgency
    return decision.action is Action.UPDATE
