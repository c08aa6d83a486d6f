"""Sample messages through the real templates, for `test`, /alerts test and `check`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from bot.destinations import Destination
from bot.engine import Alert, Rule
from bot.queueing import entries_for
from bot.render.maps.compose import point_of
from bot.render.renderer import Occasion, Renderer
from bot.samples import Json, Sample, document
from bot.setup import Setup
from bot.store.outbox import Entry
from bot.telegram import Document, Kind, Telegram
from bot.telegram.values import JST


def _alert(telegram: Telegram, rule: Rule | None, cause: Telegram | None = None) -> Alert:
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
    )


def _sample_near(rule: Rule | None, began_at: datetime, japanese: bool = True) -> Sample:
    """One that shakes the rule's first place."""
    if rule is None or not rule.watch.places:
        return Sample(began_at)
    north, east = point_of(rule.watch.places[0])
    return Sample(
        began_at, north - 0.2, east + 0.2, "架空の震源" if japanese else "Nowhere", None, 5.2
    )


def trial_message(setup: Setup, destination: Destination) -> tuple[list[Entry], Document]:
    """An earthquake report, as the destination's first rule about earthquakes would word it."""
    rules = (
        r for r in setup.rules.rules if destination.name in r.to and Kind.EARTHQUAKE in r.kinds
    )
    rule, now = next(rules, None), datetime.now(JST)
    sample = _sample_near(rule, now, setup.renderer.wording(destination.language).japanese)
    # A test must not claim that a real early warning was issued.
    report = sample.report()
    report["pressDateTime"] = now.isoformat()
    del report["body"]["comments"]
    found = document(report)
    alert = replace(_alert(found.telegram, rule), mark="test")
    return entries_for(destination, f"test:{found.telegram.id}", "new", alert), found


def template_errors(setup: Setup) -> list[str]:
    """Render every template against samples of each kind that it may meet."""
    config = setup.config
    errors: dict[str, str] = {}
    renderer = Renderer(setup.rules.by_name, config.templates, config.path.parent)
    renderer.on_error = errors.setdefault
    languages = setup.languages
    worded = {(r.text, r.template, r.kinds): r for r in config.rules if r.text or r.template}
    found: list[str] = []
    for rule in (None, *worded.values()):
        for alert, telegrams, action in _trials(rule):
            for language in languages:
                renderer.message(alert, {t.id: t for t in telegrams}, Occasion(action, language))
        where = f"{config.path}:{config.rule_lines[rule.name]}: " if rule else ""
        found += [f"{where}{subject}: {cause}" for subject, cause in errors.items()][len(found) :]
    return found


def _trials(rule: Rule | None) -> Iterator[tuple[Alert, Sequence[Telegram], str]]:
    sample = _sample_near(rule, datetime(2030, 1, 2, 3, 4, 5, tzinfo=JST))
    makers: dict[Kind, list[Callable[[], Json]]] = {
        Kind.EEW: [lambda: sample.early_warning(1)],
        Kind.EARTHQUAKE: [sample.flash, sample.report, sample.long_period],
        Kind.REALTIME: [sample.realtime],
        Kind.TSUNAMI: [sample.tsunami],
        Kind.NANKAI: [sample.nankai],
        Kind.NOTICE: [sample.notice],
    }
    for kind in rule.kinds if rule else Kind:
        for make in makers[kind]:
            made = make()
            telegram, cancel = document(made).telegram, document(sample.cancel(made)).telegram
            yield _alert(telegram, rule), [telegram], "new"
        yield _alert(telegram, rule, cancel), [telegram, cancel], "cancel"
    if rule is None:
        yield from ((alert, [], "new") for alert in _own_notes(sample))


def _own_notes(sample: Sample) -> Iterator[Alert]:
    at = sample.began_at
    down = {"event": "source_down", "name": "jma", "reason": "HTTP 503", "seconds": 300}
    quake = {"time": at.isoformat(), "intensity": "3", "epicentre": sample.name, "magnitude": 5.0}
    period = {"days": 1, "start": at.isoformat(), "end": at.isoformat(), "down": []}
    yield Alert("system", "0", at.timestamp(), note=down)
    yield Alert("digest", "0", at.timestamp(), note={**period, "count": 1, "earthquakes": [quake]})
