"""Render every template against samples, for `check`."""

from collections.abc import Callable, Iterator, Sequence
from datetime import datetime

from bot.engine import Alert, Rule
from bot.pipeline.setup import Setup
from bot.rehearsal.samples import Json, Sample, document
from bot.rehearsal.test_messages import sample_alert, sample_near
from bot.render.renderer import Renderer, RenderOptions
from bot.telegram import Kind, Telegram
from bot.telegram.values import JST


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
        for alert, telegrams, action in _samples(rule):
            for language in languages:
                renderer.message(
                    alert, {t.id: t for t in telegrams}, RenderOptions(action, language)
                )
        where = f"{config.path}:{config.rule_lines[rule.name]}: " if rule else ""
        found += [f"{where}{subject}: {cause}" for subject, cause in errors.items()][len(found) :]
    return found


def _samples(rule: Rule | None) -> Iterator[tuple[Alert, Sequence[Telegram], str]]:
    sample = sample_near(rule, datetime(2030, 1, 2, 3, 4, 5, tzinfo=JST))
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
            yield sample_alert(telegram, rule), [telegram], "new"
        yield sample_alert(telegram, rule, cancel), [telegram, cancel], "cancel"
    if rule is None:
        yield from ((alert, [], "new") for alert in _own_notes(sample))


def _own_notes(sample: Sample) -> Iterator[Alert]:
    at = sample.began_at
    down = {"event": "source_down", "name": "jma", "reason": "HTTP 503", "seconds": 300}
    quake = {"time": at.isoformat(), "intensity": "3", "epicentre": sample.name, "magnitude": 5.0}
    period = {"days": 1, "start": at.isoformat(), "end": at.isoformat(), "down": []}
    yield Alert("system", "0", at.timestamp(), note=down)
    yield Alert("digest", "0", at.timestamp(), note={**period, "count": 1, "earthquakes": [quake]})
