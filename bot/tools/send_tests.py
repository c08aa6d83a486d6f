"""`yurebot test`: send each destination its test, and say what came of it."""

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
from bot.render.own_wording import places_of, speakers_of
from bot.support.i18n import tr
from bot.support.reasons import worded
from bot.telegram import Kind
from bot.tools.left_out import safe_for_exercise
from bot.tools.samples.made_up import UnmetRuleError
from bot.tools.samples.messages import RuleTest, for_destination, for_rule
from bot.tools.scratch import beside_the_service, delivering, failures


async def send_tests(
    setup: Setup, wanted: Sequence[str], named: bool, rule: Rule | None, kind: Kind | None
) -> bool:
    """`named` says that the operator typed these destinations' names.

    False if a delivery or a template failed, if `rule` cannot be met, or if a destination that
    was named had to be left out.
    """
    templates = TemplateFailures(setup)
    if not named:
        wanted = safe_for_exercise((setup.destinations[name] for name in wanted), "", drill=False)
    async with beside_the_service(setup, wanted) as (pipeline, reached):
        followers = [each for each in setup.followers if each.name in reached]
        names = [name for name in reached if not setup.destinations[name].follows_state]
        try:
            tests = _tests(setup, names, rule, kind, pipeline.clock.now())
        except UnmetRuleError as error:
            _tell(unmet(error))
            return False
        async with delivering(pipeline):
            for made in tests.values():
                await pipeline.enqueue(made.entries, made.document)
            await pipeline.enqueue([_real_state(pipeline, follower) for follower in followers])
        failed = await failures(pipeline)
    notes = {
        name: [_what_was_sent(made), *differences(setup, made, name)]
        for name, made in tests.items()
    }
    for follower in followers:
        notes[follower.name] = [
            tr("the real state, so that nothing changes; `yurebot drill` sets `drill`")
        ]
    _report(notes, failed)
    broken = list(templates.found())
    for line in broken:
        _tell(line)
    return not (failed or broken or (named and len(reached) < len(wanted)))


def _real_state(pipeline: Pipeline, follower: Destination) -> Entry:
    assert pipeline.in_force.fixed is not None
    return state_update(
        follower, pipeline.in_force.fixed.active(follower), pipeline.clock.now(), "test"
    )


def _report(notes: Mapping[str, Sequence[str]], failed: Mapping[str, str]) -> None:
    for name, lines in notes.items():
        if name in failed:
            _tell(tr("{name}: failed: {reason}", name=name, reason=worded(failed[name])))
            continue
        print(tr("{name}: sent", name=name), flush=True)
        for line in lines:
            _tell(f"  {line}")


class TemplateFailures:
    """Collects the failures of the operator's templates, which the service would only log."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._causes: dict[str, str] = {}
        setup.renderer.on_error = self._causes.setdefault
        logging.getLogger("bot.destinations.webhook").setLevel(logging.CRITICAL)

    def found(self) -> Iterator[str]:
        for subject, cause in self._causes.items():
            phrase = tr("{what} failed, so the message went without it: {cause}")
            yield phrase.format(what=worded(subject), cause=worded(cause))
        for name, destination in self._setup.destinations.items():
            if cause := destination.template_error or "":
                phrase = tr("{name} got the standard body, because its own failed: {cause}")
                yield phrase.format(name=name, cause=worded(cause))


def unmet(error: UnmetRuleError) -> str:
    phrase = tr("rule {rule}: no made-up event meets it ({reason}); run `yurebot check`")
    return phrase.format(rule=error.rule.name, reason=worded(str(error)))


def differences(setup: Setup, made: RuleTest, name: str) -> Iterator[str]:
    """How the real event would differ from its test, with all rules in force."""
    if made.rule and name not in made.rule.to:
        yield tr("the rule does not send real alerts here")
        return
    if made.rule and not (made.rule.enabled and setup.destinations[name].settings.enabled):
        yield tr("it is paused, so a real one would not be sent")
    drill = made.step.thread.drill
    matched = setup.rules.matching(made.step.state, drill).get(name, [])
    speakers = _speakers(made.step.state, matched)
    if others := ", ".join(rule.name for rule in speakers if rule is not made.rule):
        if made.rule in speakers:
            phrase = tr("a real one would also have the wording of rule {rule}, for other places")
        else:
            phrase = tr("a real one would have the wording of rule {rule}")
        yield phrase.format(rule=others)
    can_mention = setup.destinations[name].can_mention
    wanted = [
        *(m for rule in matched for m in rule.mentions),
        *AreaPings(made.step.state).of(matched),
    ]
    mentions = dict.fromkeys(filter(can_mention, wanted))
    if mentions and not drill:
        yield tr("a real one would mention {mentions}", mentions=", ".join(mentions))


def _speakers(state: State, matched: Sequence[Rule]) -> list[Rule]:
    """Return the rules whose wording would be used for a real event."""
    worded = [rule for rule in matched if rule.text or rule.template]
    places = [place for rule in matched for place in places_of(rule, state.kind)]
    speakers = set(speakers_of(places, matched, worded, state).values())
    return [rule for rule in worded if rule in speakers]


def _tests(
    setup: Setup, names: Sequence[str], rule: Rule | None, kind: Kind | None, now: float
) -> dict[str, RuleTest]:
    destinations = [setup.destinations[name] for name in names]
    if rule:
        return {each.name: for_rule(rule, [each], now, kind) for each in destinations}
    skipped: list[UnmetRuleError] = []
    tests = {d.name: for_destination(setup, d, now, kind, skipped.append) for d in destinations}
    for line in dict.fromkeys(map(unmet, skipped)):
        _tell(line)
    return tests


def _what_was_sent(made: RuleTest) -> str:
    kind = made.step.thread.kind.value
    if made.rule is None:
        return tr("a made-up event ({kind}); no rule would send it here", kind=kind)
    return tr("a made-up event ({kind}) that meets rule {rule}", kind=kind, rule=made.rule.name)


def _tell(line: str) -> None:
    print(line, file=sys.stderr)
