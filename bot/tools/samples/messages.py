"""Build the test alerts of `yurebot test`, `replay --sample`, `check` and `/alerts test`."""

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
from bot.tools.samples.made_up import UnmetRuleError, near, telegram_meeting
from bot.tools.samples.telegrams import Sample


class RuleTest(NamedTuple):
    """A made-up telegram that meets one rule, and the alerts that the rule produces for it."""

    # This is `None` if no made-up event matched the destination's rules, and a dummy rule was used.
    rule: Rule | None
    document: Document
    # The engine's result for the telegram.
    step: Step
    # The alerts to queue. They are labelled as a test.
    entries: list[Entry]


def for_rule(
    rule: Rule, destinations: Sequence[Destination], at: float, kind: Kind | None = None
) -> RuleTest:
    """Build a test of one rule for these destinations, or raise `UnmetRuleError`.

    The engine is given only this rule, so that no other rule's wording can replace its own.
    """
    document = telegram_meeting(rule, datetime.fromtimestamp(at, JST), kind)
    by_name = {destination.name: destination for destination in destinations}
    updates = {name: destination.updates for name, destination in by_name.items()}
    rule_set = RuleSet([replace(rule, to=tuple(by_name), enabled=True)], updates)
    (step,) = advance([], [document.telegram], rule_set, Freshness())
    # A thread groups the messages about one event. This id keeps the test's messages apart from
    # those of real events, and from the tests of other rules.
    thread_id = f"test:{document.telegram.id}:{rule.name}"
    entries = []
    for decision, alert in alerts_of(step, rule_set, "test"):
        for name in decision.destinations:
            entries.append(entry_for(by_name[name], thread_id, decision.action, alert))
    return RuleTest(rule, document, step, entries)


def for_destination(
    setup: Setup,
    destination: Destination,
    at: float,
    kind: Kind | None = None,
    on_unmet: Callable[[UnmetRuleError], object] = lambda error: None,
) -> RuleTest:
    """Build a test of the destination's first rule that a made-up event can meet.

    `on_unmet` is called for each rule that cannot be met. If no rule can, the test has no rule and
    uses the built-in wording.
    """
    for rule in setup.rules.rules:
        if destination.name not in rule.to:
            continue
        if kind is not None and kind not in rule.kinds:
            continue
        try:
            return for_rule(rule, [destination], at, kind)
        except UnmetRuleError as error:
            on_unmet(error)

    # No rule could be tested. Use a dummy rule without conditions, then remove it from the alerts.
    stand_in = Rule("", frozenset({kind or Kind.EARTHQUAKE}), ())
    test = for_rule(stand_in, [destination], at)
    entries = []
    for entry in test.entries:
        alert = replace(entry.alert, rules=())
        entries.append(entry._replace(alert=alert))
    return test._replace(rule=None, entries=entries)


def make_test_message(
    setup: Setup, destination: Destination, at: float | None = None
) -> tuple[list[Entry], Document]:
    """Build a test message for a destination, as the two arguments of `Pipeline.enqueue`."""
    test = for_destination(setup, destination, at or Clock().now())
    return test.entries, test.document


def sample_alert(
    telegram: Telegram, rule: Rule | None, cause: Telegram | None = None
) -> ThreadAlert:
    """Build an alert as if the rule had matched the telegram, so that its wording can be tried.

    `cause` is the telegram that triggers the alert, such as a cancel, if it is another one.
    """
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
    """Make up an earthquake beside the rule's first place, or in Suruga Bay if there is none."""
    if rule and rule.watch.places:
        return near(rule.watch.places[0], began_at)
    return Sample(began_at)
