"""Render every template against samples, for `check`."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from functools import cache

from bot.destinations import Sending
from bot.engine import Action, Alert, Rule
from bot.engine.active import Active
from bot.engine.alert import (
    DigestAlert,
    DigestContents,
    ListedEarthquake,
    NoteContents,
    StateAlert,
    SwarmAlert,
    SwarmContents,
    SystemAlert,
    ThreadAlert,
)
from bot.pipeline.setup import Setup
from bot.render.renderer import Renderer, RenderOptions, wording_of
from bot.render.templating.field_names import FIELDS
from bot.render.templating.templates import Templates, undefined
from bot.support.i18n import tr
from bot.support.reasons import Reason, worded
from bot.telegram import Grade, Intensity, Kind, NankaiKind, Telegram
from bot.telegram.values import JST
from bot.tools.samples.messages import sample_alert, sample_near
from bot.tools.samples.telegrams import Json, Sample, document

_SINGLE_BRACES = re.compile(r"(?<!\{)\{ *(\w+) *\}")
_LATER_ACTIONS = (Action.ESCALATION, Action.UPDATE, Action.DOWNGRADE)


def template_errors(setup: Setup) -> list[str]:
    """Render every template against samples of each kind that it may meet."""
    config = setup.config
    # Where each cause first shows: a mistake in a shared file would show in every template.
    errors: dict[str, str] = {}
    renderer = Renderer(setup.rules.by_name, config.templates, config.path.parent)
    renderer.on_error = lambda subject, cause: errors.setdefault(cause, subject)
    for language in sorted(setup.languages):
        _render_samples(renderer, None, language)
    found = [f"{worded(subject)}: {worded(cause)}" for cause, subject in errors.items()]
    with_wording = {
        (rule.text, rule.template, rule.by_language, rule.kinds): rule
        for rule in reversed(config.rules)
        if rule.text or rule.template
    }
    for rule in reversed(with_wording.values()):
        where = f"{config.path}:{config.wording_lines[rule.name]}"
        mistakes = _mistakes_of(rule, setup, renderer)
        found += [
            f"{where}: {worded(each)}: {worded(why)}" for why, each in mistakes if why not in errors
        ]
    return [*found, *_destination_errors(setup, renderer)]


def template_warnings(setup: Setup) -> Iterator[str]:
    """Wording that renders, but not as it was meant to."""
    config = setup.config
    for rule in config.rules:
        texts = dict(rule.by_language).values() or [rule.text] if rule.text else []
        names = {name for text in texts for name in _SINGLE_BRACES.findall(text)}
        for name in sorted(names & FIELDS):
            hint = tr("{{{name}}} is sent as it stands; write {{{{ {name} }}}}", name=name)
            yield f"{config.path}:{config.wording_lines[rule.name]}: {hint}"


def _mistakes_of(rule: Rule, setup: Setup, renderer: Renderer) -> Iterable[tuple[str, str]]:
    """Each cause and its subject, in every language that the rule is worded for."""
    config, found = setup.config, dict[str, str]()
    for language in dict(rule.by_language) or sorted(setup.languages):
        failed: dict[str, str] = {}
        renderer.on_error = failed.setdefault
        _render_samples(renderer, rule, language)
        if not failed:
            # A name may hide in a branch that no sample takes.
            templates = Templates(renderer.wording(language), config.templates, config.path.parent)
            for name in templates.unknown_variables(rule)[:1]:
                failed[wording_of(rule)] = undefined(name)
        for subject, cause in failed.items():
            found.setdefault(
                cause, Reason("at", where=subject, cause=language) if rule.by_language else subject
            )
    return found.items()


def _render_samples(renderer: Renderer, rule: Rule | None, language: str) -> None:
    for alert, telegrams, action in _samples(rule):
        by_id, options = {t.id: t for t in telegrams}, RenderOptions(action, language)
        if rule and isinstance(alert, ThreadAlert):
            renderer.try_wording(rule, alert, by_id, options)
        else:
            renderer.message(alert, by_id, options)


def _destination_errors(setup: Setup, renderer: Renderer) -> Iterator[str]:
    """Mistakes in the templates among destinations' own keys, such as a webhook's `body`."""
    config, operator = setup.config, setup.config.settings.operator
    kinds_of: dict[str, set[str]] = defaultdict(set)
    for rule in config.rules:
        outcome = [Kind.EARTHQUAKE] if Kind.EEW in rule.kinds and rule.wants_outcome else []
        for name in rule.to:
            kinds_of[name].update(kind.value for kind in (*rule.kinds, *outcome))
    if operator:
        kinds_of[operator.destination].add("system")

    @cache
    def sendings(language: str) -> list[Sending]:
        return list(_in_every_action(renderer, language))

    def of_kinds(language: str, kinds: set[str]) -> Iterator[Sending]:
        """Nothing is rendered for a destination that has no template."""
        yield from (s for s in sendings(language) if not kinds or s.message.data["kind"] in kinds)

    for name in config.destinations:
        destination = setup.destinations[name]
        kinds = kinds_of[name] | ({"digest"} if destination.settings.digest else set())
        kinds |= {"swarm"} if destination.settings.swarms == "fold" else set()
        kinds = {"state"} if destination.follows_state else kinds
        for path, cause in destination.template_mistakes(of_kinds(destination.language, kinds)):
            line = config.destination_line(name, path)
            yield f"{config.path}:{line}: " + tr(
                "destination {name}: {cause}", name=name, cause=worded(cause)
            )


def _in_every_action(renderer: Renderer, language: str) -> Iterator[Sending]:
    for alert, telegrams, first in _samples(None):
        later = _LATER_ACTIONS if first is Action.NEW and telegrams else ()
        for action in (first, *later):
            options = RenderOptions(action, language)
            yield Sending("0", renderer.message(alert, {t.id: t for t in telegrams}, options))


def _samples(rule: Rule | None) -> Iterator[tuple[Alert, Sequence[Telegram], Action]]:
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
            yield sample_alert(telegram, rule), [telegram], Action.NEW
        yield sample_alert(telegram, rule, cancel), [telegram, cancel], Action.CANCEL
    if rule is None:
        yield from ((alert, [], Action.NEW) for alert in _own_notes(sample))


def _own_notes(sample: Sample) -> Iterator[Alert]:
    """Yield a sample of each alert that describes no telegram."""
    now = sample.began_at.timestamp()
    time = sample.began_at.isoformat()
    yield StateAlert(pressed_at=now, active=Active())
    worst = Active(True, Intensity.SEVEN, 4, Grade.MAJOR, NankaiKind.MEGATHRUST_ALERT)
    yield StateAlert(pressed_at=now, active=worst)

    note = NoteContents(
        event="source_down", name="jma", reason="HTTP 503", seconds=300, part=None, ends=None
    )
    yield SystemAlert(pressed_at=now, contents=note)

    earthquake = ListedEarthquake(
        time=time, intensity="3", epicentre=sample.name, magnitude=5.0, place=None
    )
    digest = DigestContents(
        start=time,
        end=time,
        days=1,
        count=1,
        earthquakes=[earthquake],
        areas=[],
        tsunami=[],
        down=[],
    )
    yield DigestAlert(pressed_at=now, contents=digest)

    swarm = SwarmContents(
        region=sample.name,
        region_code="390",
        start=time,
        count=1,
        strongest=earthquake,
        earthquakes=[earthquake],
        relays=[],
    )
    yield SwarmAlert(event_id="0", pressed_at=now, contents=swarm)
    emptied: SwarmContents = {**swarm, "count": 0, "strongest": None, "earthquakes": []}
    yield SwarmAlert(event_id="0", pressed_at=now, contents=emptied)
