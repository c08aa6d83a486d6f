"""Find mistakes in templates for `yurebot check`, by rendering them with made-up alerts."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cache
from typing import NamedTuple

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
from bot.render.renderer import Renderer, RenderOptions, error_subject
from bot.render.templating.field_names import FIELDS
from bot.render.templating.templates import Templates, undefined
from bot.support.i18n import tr
from bot.support.reasons import Reason, worded
from bot.telegram import Grade, Intensity, Kind, NankaiKind, Telegram
from bot.telegram.values import JST
from bot.tools.samples.messages import sample_alert, sample_near
from bot.tools.samples.telegrams import Json, Sample, document

# This pattern finds `{name}`, where a template needs `{{ name }}`.
_SINGLE_BRACES = re.compile(r"(?<!\{)\{ *(\w+) *\}")
_LATER_ACTIONS = (Action.ESCALATION, Action.UPDATE, Action.DOWNGRADE)
_SAMPLE_TIME = datetime(2030, 1, 2, 3, 4, 5, tzinfo=JST)


class _SampleAlert(NamedTuple):
    """A made-up alert, with all that is needed to render its message."""

    alert: Alert
    # The telegrams that the alert refers to, keyed by id.
    telegrams: dict[str, Telegram]
    action: Action


def template_errors(setup: Setup) -> list[str]:
    """Return a line for each mistake in a template file, a rule's wording or a webhook's body."""
    config = setup.config
    # This maps each error to the first template that raised it. A mistake in a shared file makes
    # every template fail, and should be reported only once.
    shared_errors: dict[str, str] = {}
    renderer = Renderer(setup.rules.by_name, config.templates, config.path.parent)
    renderer.on_error = lambda subject, cause: shared_errors.setdefault(cause, subject)
    for language in sorted(setup.languages):
        _render_samples(renderer, None, language)

    lines = []
    for cause, subject in shared_errors.items():
        lines.append(f"{worded(subject)}: {worded(cause)}")
    for rule in _rules_with_distinct_wording(config.rules):
        where = f"{config.path}:{config.wording_lines[rule.name]}"
        for cause, subject in _wording_errors(rule, setup, renderer).items():
            if cause not in shared_errors:
                lines.append(f"{where}: {worded(subject)}: {worded(cause)}")
    lines.extend(_destination_errors(setup, renderer))
    return lines


def template_warnings(setup: Setup) -> Iterator[str]:
    """Yield a warning wherever a rule's `text` has a field's name in single braces."""
    config = setup.config
    for rule in config.rules:
        if not rule.text:
            continue
        texts = list(dict(rule.by_language).values()) or [rule.text]
        names: set[str] = set()
        for text in texts:
            names.update(_SINGLE_BRACES.findall(text))
        for name in sorted(names & FIELDS):
            hint = tr("{{{name}}} is sent as it stands; write {{{{ {name} }}}}", name=name)
            yield f"{config.path}:{config.wording_lines[rule.name]}: {hint}"


def _rules_with_distinct_wording(rules: Sequence[Rule]) -> list[Rule]:
    """Return the rules that have a `text` or `template`.

    If several have the same one and cover the same kinds, only the first is returned.
    """
    by_wording = {}
    # The loop runs backwards, so that an earlier rule overwrites a later one.
    for rule in reversed(rules):
        if rule.text or rule.template:
            by_wording[rule.text, rule.template, rule.by_language, rule.kinds] = rule
    return list(reversed(by_wording.values()))


def _wording_errors(rule: Rule, setup: Setup, renderer: Renderer) -> dict[str, str]:
    """Render a rule's `text` or `template` in each of its languages, and return the errors.

    The result maps each error to the name of the first template that raised it.
    """
    config = setup.config
    languages = list(dict(rule.by_language)) or sorted(setup.languages)
    errors: dict[str, str] = {}
    for language in languages:
        cause_by_subject: dict[str, str] = {}
        renderer.on_error = cause_by_subject.setdefault
        _render_samples(renderer, rule, language)
        if not cause_by_subject:
            # An unknown variable may be in a branch of the template that no sample takes.
            templates = Templates(renderer.wording(language), config.templates, config.path.parent)
            unknown_names = templates.unknown_variables(rule)
            if unknown_names:
                cause_by_subject[error_subject(rule)] = undefined(unknown_names[0])
        for subject, cause in cause_by_subject.items():
            if rule.by_language:
                errors.setdefault(cause, Reason("at", where=subject, cause=language))
            else:
                errors.setdefault(cause, subject)
    return errors


def _render_samples(renderer: Renderer, rule: Rule | None, language: str) -> None:
    """Render made-up alerts with the rule's `text` or `template`, to find its mistakes.

    If `rule` is None, the general templates are used. The renderer reports failures to `on_error`.
    """
    for alert, telegrams, action in _sample_alerts(rule):
        options = RenderOptions(action, language)
        if rule and isinstance(alert, ThreadAlert):
            renderer.try_wording(rule, alert, telegrams, options)
        else:
            renderer.message(alert, telegrams, options)


def _destination_errors(setup: Setup, renderer: Renderer) -> Iterator[str]:
    """Yield the errors in templates that are a destination's settings, such as a webhook's body."""
    config = setup.config

    @cache
    def all_samples(language: str) -> list[Sending]:
        return list(_render_in_every_action(renderer, language))

    # This is a generator, so nothing is rendered for a destination that has no template to try.
    def samples_of_kinds(language: str, kinds: set[str]) -> Iterator[Sending]:
        for sending in all_samples(language):
            if not kinds or sending.message.data["kind"] in kinds:
                yield sending

    kinds_by_destination = _kinds_by_destination(setup)
    for name in config.destinations:
        destination = setup.destinations[name]
        samples = samples_of_kinds(destination.language, kinds_by_destination[name])
        for path, cause in destination.template_mistakes(samples):
            where = f"{config.path}:{config.destination_line(name, path)}: "
            yield where + tr("destination {name}: {cause}", name=name, cause=worded(cause))


def _kinds_by_destination(setup: Setup) -> dict[str, set[str]]:
    """Return the kinds of message that each destination can be sent."""
    config = setup.config
    kinds: dict[str, set[str]] = defaultdict(set)
    for rule in config.rules:
        rule_kinds = {kind.value for kind in rule.kinds}
        if Kind.EEW in rule.kinds and rule.wants_outcome:
            # An early warning is followed by a report of the shaking that was observed.
            rule_kinds.add(Kind.EARTHQUAKE.value)
        for name in rule.to:
            kinds[name].update(rule_kinds)
    if config.settings.operator:
        kinds[config.settings.operator.destination].add("system")
    for name in config.destinations:
        destination = setup.destinations[name]
        if destination.settings.digest:
            kinds[name].add("digest")
        if destination.settings.swarms == "fold":
            kinds[name].add("swarm")
        if destination.follows_state:
            kinds[name] = {"state"}
    return kinds


def _render_in_every_action(renderer: Renderer, language: str) -> Iterator[Sending]:
    """Render each made-up alert.

    A new alert about a telegram is also rendered as an escalation, an update and a downgrade.
    """
    for alert, telegrams, first_action in _sample_alerts(None):
        actions = [first_action]
        if first_action is Action.NEW and telegrams:
            actions.extend(_LATER_ACTIONS)
        for action in actions:
            message = renderer.message(alert, telegrams, RenderOptions(action, language))
            yield Sending("0", message)


def _sample_alerts(rule: Rule | None) -> Iterator[_SampleAlert]:
    """Yield made-up alerts and a cancel for each kind that the rule covers. `None` covers all."""
    sample = sample_near(rule, _SAMPLE_TIME)
    kinds = list(rule.kinds) if rule else list(Kind)
    for kind in kinds:
        for raw in _telegrams_of_kind(sample, kind):
            telegram = document(raw).telegram
            yield _SampleAlert(sample_alert(telegram, rule), {telegram.id: telegram}, Action.NEW)
        # Cancel the last telegram of this kind.
        cancel = document(sample.cancel(raw)).telegram
        telegrams = {telegram.id: telegram, cancel.id: cancel}
        yield _SampleAlert(sample_alert(telegram, rule, cancel), telegrams, Action.CANCEL)
    if rule is None:
        for alert in _alerts_without_telegrams(sample):
            yield _SampleAlert(alert, {}, Action.NEW)


def _telegrams_of_kind(sample: Sample, kind: Kind) -> list[Json]:
    match kind:
        case Kind.EEW:
            return [sample.early_warning(1)]
        case Kind.EARTHQUAKE:
            return [sample.flash(), sample.report(), sample.long_period()]
        case Kind.REALTIME:
            return [sample.realtime()]
        case Kind.TSUNAMI:
            return [sample.tsunami()]
        case Kind.NANKAI:
            return [sample.nankai()]
        case Kind.NOTICE:
            return [sample.notice()]


def _alerts_without_telegrams(sample: Sample) -> Iterator[Alert]:
    """Yield made-up alerts of the types that have no telegram: state, system, digest and swarm."""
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
