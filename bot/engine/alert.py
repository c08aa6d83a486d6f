"""What the outbox keeps of one action: enough to word its message at the moment of sending."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bot.engine.advance import Step
from bot.engine.decide.decision import Action, Decision
from bot.engine.decide.urgency import Need, Urgency, need_of_post
from bot.engine.rules.ruleset import RuleSet


@dataclass(frozen=True, slots=True)
class Alert:
    """One action in the outbox, from which its message is rendered when it is sent.

    It is stored as JSON, so it holds only plain values, and a new field needs a default.
    """

    # A telegram kind, or `system`, `digest` or `swarm` for what yurebot says of its own accord.
    kind: str
    event_id: str
    pressed_at: float
    # Telegram ids: the one that caused the action, and those that the message describes.
    cause: str | None = None
    described: Sequence[str] = ()
    rules: Sequence[str] = ()
    everywhere: bool = False
    places: Sequence[str] = ()
    about_long_period: bool = False
    mentions: Sequence[str] = ()
    repeats: Sequence[str] = ()
    major: bool = False
    fresh: bool = True
    # `test`, `replay` or `demo`: the message is no live alert.
    mark: str | None = None
    note: Mapping[str, Any] | None = None
    # JMA's ids for the event, as far as they are known.
    event_ids: Sequence[str] = ()
    # The keys of the areas as the rules wrote them, and of those that meet a rule by themselves.
    sites: Sequence[str] = ()
    matched_sites: Sequence[str] = ()
    # What the destination knew before that message, as in `Recipient.since`; or before a cancel.
    since: Mapping[str, Any] = field(default_factory=dict)
    # An escalation that may be paced.
    may_wait: bool = False
    # For a shrink or a withdrawal: the `reference` and the `mentions` of the message to edit.
    replaced: Mapping[str, Any] | None = None
    # Its `Urgency`; the danger, from 0 to 9; and whether the destination has had such a post.
    urgency: int = Urgency.ORDINARY
    danger: int = 0
    follows_up: bool = False
    # The highest danger of the waiting posts that were merged into it.
    earlier_danger: int = 0
    # As in `Decision`.
    areas_of: Mapping[str, Sequence[str]] = field(default_factory=dict)
    meets_no_rule: bool = False
    # The fingerprints identify `rules` after a renaming. An early warning's outcome has none.
    fingerprints: Sequence[str] = ()

    @property
    def telegram_ids(self) -> list[str]:
        return [self.cause, *self.described] if self.cause else []


def alerts_of(step: Step, rules: RuleSet, mark: str | None) -> Iterator[tuple[Decision, Alert]]:
    """One for each destination."""
    for decision, alert in shared_alerts(step, rules, mark):
        yield from ((decision._replace(destination=name), alert) for name in decision.cohort)


def shared_alerts(step: Step, rules: RuleSet, mark: str | None) -> Iterator[tuple[Decision, Alert]]:
    """One for each cohort."""
    described = [telegram.id for telegram in step.described]
    pressed_at, event_ids = step.cause.pressed_at.timestamp(), step.thread.jma_ids
    for decision in step.decisions.shared:
        told = decision.told
        names = told.rules or told.following
        # What is no real alert must never hold one back.
        need = Need() if mark or step.thread.drill else decision.need
        alert = Alert(
            kind=step.thread.kind.value,
            event_id=step.thread.event_ids[0],
            pressed_at=pressed_at,
            cause=step.cause.id,
            described=described,
            rules=names,
            everywhere=told.everywhere,
            places=told.places,
            about_long_period=not rules.about_long_period.isdisjoint(names),
            mentions=decision.mentions,
            repeats=decision.repeats,
            major=decision.major,
            fresh=step.fresh,
            mark=mark,
            event_ids=event_ids,
            fingerprints=told.fingerprints,
            sites=told.sites,
            matched_sites=decision.matched_sites,
            since=told.posted._asdict() if decision.action is Action.CANCEL else told.since,
            may_wait=decision.may_wait,
            urgency=int(need.urgency),
            danger=need.danger,
            follows_up=_follows_up(decision),
            areas_of=dict(decision.areas_of),
            meets_no_rule=decision.meets_no_rule,
        )
        yield decision, alert


def _follows_up(decision: Decision) -> bool:
    """Whether the destination has already had a post of this urgency."""
    if decision.action is Action.ESCALATION and (since := decision.told.since):
        return need_of_post(since).urgency <= decision.need.urgency
    return decision.sent_as == Action.UPDATE
