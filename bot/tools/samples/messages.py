"""The labelled message that `yurebot test`, `replay --sample` and `/alerts test` send."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from bot.destinations import Destination
from bot.engine import Freshness, Rule, RuleSet, Step, advance
from bot.engine.alert import ThreadAlert, alerts_of
from bot.engine.decide.recipient import RuleReference, WatchedPlaces
from bot.pipeline.setup import Setup
from bot.queue.model import Entry, entry_for
from bot.support.clock import Clock
from bot.telegram import Document, Kind, Telegram
from bot.telegram.values import JST
from bot.tools.samples.made_up import UnmetRuleError, meeting, near
from bot.tools.samples.telegrams import Sample


class RuleTest(NamedTuple):
    """A made-up event, and what one rule makes of it."""

    # `None` for a destination that no rule can reach.
    rule: Rule | None
    document: Document
    step: Step
    entries: list[Entry]


def for_rule(
    rule: Rule, destinations: Sequence[Destination], at: float, kind: Kind | None = None
) -> RuleTest:
    """Matched by this rule alone, so that no other rule's wording takes its place."""
    found = meeting(rule, datetime.fromtimestamp(at, JST), kind)
    by_name = {destination.name: destination for destination in destinations}
    updates = {name: destination.updates for name, destination in by_name.items()}
    alone = RuleSet([replace(rule, to=tuple(by_name), enabled=True)], updates)
    (step,) = advance([], [found.telegram], alone, Freshness())
    # No live thread has this id, and neither has another rule's test.
    thread = f"test:{found.telegram.id}:{rule.name}"
    entries = []
    for decision, alert in alerts_of(step, alone, "test"):
        for name in decision.destinations:
            entries.append(entry_for(by_name[name], thread, decision.action, alert))
    return RuleTest(rule, found, step, entries)


def for_destination(
    setup: Setup,
    destination: Destination,
    at: float,
    kind: Kind | None = None,
    on_unmet: Callable[[UnmetRuleError], object] = lambda error: None,
) -> RuleTest:
    """By its first rule that can be met; failing that, an event in the built-in wording."""
    for rule in setup.rules.rules:
        if destination.name in rule.to and kind in (None, *rule.kinds):
            try:
                return for_rule(rule, [destination], at, kind)
            except UnmetRuleError as error:
                on_unmet(error)
    made = for_rule(Rule("", frozenset({kind or Kind.EARTHQUAKE}), ()), [destination], at)
    entries = [each._replace(alert=replace(each.alert, rules=())) for each in made.entries]
    return made._replace(rule=None, entries=entries)


def make_test_message(
    setup: Setup, destination: Destination, at: float | None = None
) -> tuple[list[Entry], Document]:
    """What `Pipeline.enqueue` takes."""
    made = for_destination(setup, destination, at or Clock().now())
    return made.entries, made.document


def sample_alert(
    telegram: Telegram, rule: Rule | None, cause: Telegram | None = None
) -> ThreadAlert:
    """As if the rule had matched, for trying its wording on any telegram."""
    rules: tuple[RuleReference, ...] = ()
    watched = WatchedPlaces(everywhere=True)
    if rule:
        rules = (RuleReference.to(rule),)
        places = tuple(place.key for place in rule.watch.places)
        sites = tuple(area.key for area in rule.areas)
        watched = WatchedPlaces(rule.watch.everywhere, places, sites)
    return ThreadAlert(
        kind=telegram.kind,
        event_id=telegram.event_ids[0],
        event_ids=telegram.event_ids[:1],
        pressed_at=telegram.pressed_at.timestamp(),
        cause=(cause or telegram).id,
        described=(telegram.id,),
        rules=rules,
        watched=watched,
        matched_sites=watched.sites[:1],
    )


def sample_near(rule: Rule | None, began_at: datetime) -> Sample:
    """One that shakes the rule's first place."""
    return near(rule.watch.places[0], began_at) if rule and rule.watch.places else Sample(began_at)
