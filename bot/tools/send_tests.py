"""`yurebot test` sends each destination a test message, and reports the outcome."""

import logging
import sys
from collections.abc import Iterator, Mapping, Sequence

from bot.destinations import Destination
from bot.engine import Rule, State
from bot.engine.decide.mentions import AreaPings
from bot.pipeline import Pipeline
from bot.pipeline.in_force import state_update
from bot.pipeline.setup import Setup
from bot.queue.model import Entry
from bot.render.own_wording import WatchedArea, places_of, speakers_of
from bot.support.i18n import tr
from bot.support.reasons import worded
from bot.telegram import Kind
from bot.tools.left_out import safe_for_exercise
from bot.tools.samples.made_up import UnmetRuleError
from bot.tools.samples.messages import RuleTest, for_destination, for_rule
from bot.tools.scratch import delivering, failures, pipeline_for_sending


async def send_tests(
    setup: Setup, wanted: Sequence[str], named: bool, rule: Rule | None, kind: Kind | None
) -> bool:
    """Send a test to the `wanted` destinations. `named` is true if the operator typed their names.

    Return false if a delivery or a template failed, if no made-up event meets `rule`, or if a
    destination that the operator named had to be left out.
    """
    template_failures = TemplateFailures(setup)
    if not named:
        destinations = [setup.destinations[name] for name in wanted]
        wanted = safe_for_exercise(destinations, "", drill=False)
    async with pipeline_for_sending(setup, wanted) as (pipeline, included):
        try:
            tests = _make_tests(setup, included, rule, kind, pipeline.clock.now())
        except UnmetRuleError as error:
            _print_to_stderr(describe_unmet(error))
            return False
        # A destination with `send: state` gets the real active alerts instead of a made-up event.
        followers = [follower for follower in setup.followers if follower.name in included]
        async with delivering(pipeline):
            for test in tests.values():
                await pipeline.enqueue(test.entries, test.document)
            await pipeline.enqueue([_real_state(pipeline, follower) for follower in followers])
        failed = await failures(pipeline)

    _report(_notes(setup, tests, followers), failed)
    template_errors = list(template_failures.lines())
    for line in template_errors:
        _print_to_stderr(line)
    left_out_a_named_one = named and len(included) < len(wanted)
    return not (failed or template_errors or left_out_a_named_one)


def _make_tests(
    setup: Setup, names: Sequence[str], rule: Rule | None, kind: Kind | None, now: float
) -> dict[str, RuleTest]:
    """Make a test message for each destination, except those with `send: state`.

    If `rule` is given, test it, and raise `UnmetRuleError` if no made-up event matches it. If not,
    use each destination's own rules, and report and skip any that no made-up event matches.
    """
    tests = {}
    unmet_rules: list[UnmetRuleError] = []
    for name in names:
        destination = setup.destinations[name]
        if destination.follows_state:
            continue
        if rule:
            tests[name] = for_rule(rule, [destination], now, kind)
        else:
            tests[name] = for_destination(setup, destination, now, kind, unmet_rules.append)
    # Several destinations may share an unmet rule, so drop the repeated lines.
    for line in dict.fromkeys(map(describe_unmet, unmet_rules)):
        _print_to_stderr(line)
    return tests


def _real_state(pipeline: Pipeline, follower: Destination) -> Entry:
    """Return the test for a `send: state` destination: its real active alerts, sent once more."""
    assert pipeline.in_force.fixed is not None
    active = pipeline.in_force.fixed.active(follower)
    return state_update(follower, active, pipeline.clock.now(), "test")


def _notes(
    setup: Setup, tests: Mapping[str, RuleTest], followers: Sequence[Destination]
) -> dict[str, list[str]]:
    """Return lines that say what each destination was sent, and how a real alert would differ."""
    notes = {}
    for name, test in tests.items():
        notes[name] = [_describe_test(test), *differences_from_real(setup, test, name)]
    for follower in followers:
        notes[follower.name] = [
            tr("the real state, so that nothing changes; `yurebot drill` sets `drill`")
        ]
    return notes


def _describe_test(test: RuleTest) -> str:
    kind = test.step.thread.kind.value
    if test.rule is None:
        return tr("a made-up event ({kind}); no rule would send it here", kind=kind)
    return tr("a made-up event ({kind}) that meets rule {rule}", kind=kind, rule=test.rule.name)


def _report(notes: Mapping[str, Sequence[str]], failed: Mapping[str, str]) -> None:
    """Print each destination's outcome, followed by its notes if the test arrived."""
    for name, lines in notes.items():
        if name in failed:
            _print_to_stderr(tr("{name}: failed: {reason}", name=name, reason=worded(failed[name])))
            continue
        print(tr("{name}: sent", name=name), flush=True)
        for line in lines:
            _print_to_stderr(f"  {line}")


class TemplateFailures:
    """Collects the failures of the operator's templates, which the service would only log."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._cause_by_subject: dict[str, str] = {}
        setup.renderer.on_error = self._cause_by_subject.setdefault
        # `lines` reports a webhook whose `body` fails, so the log need not report it as well.
        logging.getLogger("bot.destinations.webhook").setLevel(logging.CRITICAL)

    def lines(self) -> Iterator[str]:
        """Yield a line for each template that has failed so far."""
        for subject, cause in self._cause_by_subject.items():
            phrase = tr("{what} failed, so the message went without it: {cause}")
            yield phrase.format(what=worded(subject), cause=worded(cause))
        for name, destination in self._setup.destinations.items():
            if destination.template_error:
                phrase = tr("{name} got the standard body, because its own failed: {cause}")
                yield phrase.format(name=name, cause=worded(destination.template_error))


def describe_unmet(error: UnmetRuleError) -> str:
    """Return the line that tells the operator that no made-up event meets a rule."""
    phrase = tr("rule {rule}: no made-up event meets it ({reason}); run `yurebot check`")
    return phrase.format(rule=error.rule.name, reason=worded(str(error)))


def differences_from_real(setup: Setup, test: RuleTest, name: str) -> Iterator[str]:
    """Yield a line for each way in which a real alert to destination `name` would differ.

    A test uses one rule and pings nobody, whereas a real event is matched against all the rules.
    """
    destination = setup.destinations[name]
    if test.rule and name not in test.rule.to:
        yield tr("the rule does not send real alerts here")
        return
    if test.rule and not (test.rule.enabled and destination.settings.enabled):
        yield tr("it is paused, so a real one would not be sent")

    state = test.step.state
    is_drill = test.step.thread.drill
    matched = setup.rules.matching(state, is_drill).get(name, [])
    wording_rules = _rules_whose_wording_is_used(state, matched)
    other_names = ", ".join(rule.name for rule in wording_rules if rule is not test.rule)
    if other_names:
        if test.rule in wording_rules:
            phrase = tr("a real one would also have the wording of rule {rule}, for other places")
        else:
            phrase = tr("a real one would have the wording of rule {rule}")
        yield phrase.format(rule=other_names)

    mentions = _real_mentions(state, matched, destination)
    if mentions and not is_drill:
        yield tr("a real one would mention {mentions}", mentions=", ".join(mentions))


def _rules_whose_wording_is_used(state: State, matched: Sequence[Rule]) -> list[Rule]:
    with_wording = [rule for rule in matched if rule.text or rule.template]
    places: list[WatchedArea] = []
    for rule in matched:
        places.extend(places_of(rule, state.kind))
    chosen = set(speakers_of(places, matched, with_wording, state).values())
    return [rule for rule in with_wording if rule in chosen]


def _real_mentions(state: State, matched: Sequence[Rule], destination: Destination) -> list[str]:
    """Return the mentions that these rules would add to a real alert, without repeats."""
    mentions: list[str] = []
    for rule in matched:
        mentions.extend(rule.mentions)
    mentions.extend(AreaPings(state).of(matched))
    return [mention for mention in dict.fromkeys(mentions) if destination.can_mention(mention)]


def _print_to_stderr(line: str) -> None:
    print(line, file=sys.stderr)
