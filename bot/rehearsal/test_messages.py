"""The labelled message that `yurebot test` and `/alerts test` send."""

from dataclasses import replace
from datetime import datetime

from bot.destinations import Destination
from bot.engine import Alert, Rule
from bot.pipeline.queueing import entries_for
from bot.pipeline.setup import Setup
from bot.rehearsal.samples import Sample, document
from bot.render.maps.compose import point_of
from bot.store.outbox import Entry
from bot.support.clock import Clock
from bot.telegram import Document, Kind, Telegram
from bot.telegram.values import JST


def sample_alert(telegram: Telegram, rule: Rule | None, cause: Telegram | None = None) -> Alert:
    sites = [area.key for area in rule.areas] if rule else []
    return Alert(
        kind=telegram.kind.value,
        event_id=telegram.event_ids[0],
        pressed_at=telegram.pressed_at.timestamp(),
        cause=(cause or telegram).id,
        described=[telegram.id],
        rules=[rule.name] if rule else [],
        everywhere=rule is None or rule.watch.everywhere,
        places=[place.key for place in rule.watch.places] if rule else [],
        worded_by=rule.name if rule and (rule.text or rule.template) else None,
        worded_by_fingerprint=rule.fingerprint if rule else None,
        sites=sites,
        matched_sites=sites[:1],
    )


def sample_near(rule: Rule | None, began_at: datetime, japanese: bool = True) -> Sample:
    """One that shakes the rule's first place."""
    if rule is None or not rule.watch.places:
        return Sample(began_at)
    north, east = point_of(rule.watch.places[0])
    return Sample(
        began_at, north - 0.2, east + 0.2, "架空の震源" if japanese else "Nowhere", None, 5.2
    )


def make_test_message(
    setup: Setup, destination: Destination, at: float | None = None
) -> tuple[list[Entry], Document]:
    """An earthquake report, as the destination's first rule about earthquakes would word it."""
    rules = (
        r for r in setup.rules.rules if destination.name in r.to and Kind.EARTHQUAKE in r.kinds
    )
    rule, now = next(rules, None), datetime.fromtimestamp(at or Clock().now(), JST)
    sample = sample_near(rule, now, setup.renderer.wording(destination.language).japanese)
    # A test must not claim that a real early warning was issued.
    report = sample.report()
    report["pressDateTime"] = now.isoformat()
    del report["body"]["comments"]
    found = document(report)
    alert = replace(sample_alert(found.telegram, rule), mark="test")
    return entries_for(destination, f"test:{found.telegram.id}", "new", alert), found
