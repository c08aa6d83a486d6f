"""What is worth saying about a whole rules file, for `check` and the start-up log."""

from collections.abc import Iterator

from bot.areas import Area
from bot.engine import Rule
from bot.engine.decide.mentions import rule_for_area
from bot.pipeline.setup import Setup
from bot.render.explain import Explainer
from bot.render.wording import Wording
from bot.sources.needs import supplies, unserved_rules
from bot.support.fields import is_unset
from bot.support.i18n import language, tr
from bot.support.reasons import Reason, worded
from bot.tools.check.unused_wording import why_wording_is_unused

_TOLERABLE_WAIT_SECONDS = 5


def operator_explainer() -> Explainer:
    """In the operator's language. In English, each place goes under both of its names."""
    wording = Wording(language())

    def both_names(area: Area) -> str:
        return area.name if area.english == area.name else f"{area.name} ({area.english})"

    return Explainer(wording, None if wording.japanese else both_names)


def description_of(rule: Rule, setup: Setup, explainer: Explainer) -> list[str]:
    notes = (tr("Note: {note}", note=note) for note in explainer.notes(rule))
    lines = explainer.describe(rule)
    if chats := [name for implied in setup.implied_rules.get(rule.name, ()) for name in implied.to]:
        lines.append(explainer.implied_tsunami(", ".join(chats)))
    return [*lines, *sources_of(setup, rule), *notes]


def sources_of(setup: Setup, rule: Rule) -> Iterator[str]:
    """A line for each kind that can really reach the rule: from where, and how late."""
    say = Wording(language()).say
    for kind, sources in supplies(setup, rule).items():
        each = (
            f"{name} ({tr('; ').join(say(f'supply.{key}') for key in supply if key)})"
            for name, supply in sources.items()
        )
        yield say("supply.sentence", kind=say(f"kinds.{kind}"), sources=", ".join(each))


def unserved(setup: Setup) -> Iterator[str]:
    """An error for each rule that no source can serve."""
    for rule in unserved_rules(setup):
        yield _at_rule(rule, setup, worded(Reason("rule.unserved")))


def _at_rule(rule: Rule, setup: Setup, cause: str) -> str:
    """Put the rule's file, line and name before the cause."""
    where = f"{setup.config.path}:{setup.config.rule_lines[rule.name]}: "
    return where + tr("rule {name}: {cause}", name=rule.name, cause=cause)


def warnings(setup: Setup) -> Iterator[str]:
    config, explainer = setup.config, operator_explainer()
    for rule in config.rules:
        for cause in _about_rule(rule, setup, explainer):
            yield _at_rule(rule, setup, cause)
    for name, source in config.settings.sources.configured().items():
        for cause in source.cautions(setup):
            yield tr("source {name}: {cause}", name=name, cause=cause)
    yield from _about_destinations(setup, explainer)


def _about_destinations(setup: Setup, explainer: Explainer) -> Iterator[str]:
    config, operator = setup.config, setup.config.settings.operator
    reader = config.destinations.get(operator.destination) if operator else None
    if reader and reader.type == "console":
        yield tr("operator: its destination is only the console, where nobody reads of trouble")
    for name, settings in config.destinations.items():
        rules = setup.rules.to[name]
        causes = list(setup.destinations[name].advice(rules))
        if rules and setup.destinations[name].chat:
            causes += filter(None, [explainer.uncovered_coasts(rules)])
        if not (rules or settings.digest or (operator and operator.destination == name)):
            causes.append(tr("no rule uses it"))
        yield from (tr("destination {name}: {cause}", name=name, cause=cause) for cause in causes)


def on_waiting(setup: Setup, channels: int | None = None) -> str | None:
    """`channels` is as for `Setup.longest_wait`."""
    if (seconds := setup.longest_wait(channels)) <= _TOLERABLE_WAIT_SECONDS:
        return None
    return tr(
        "With the platform's shared rate limit, the last destination would wait {seconds:.0f} s "
        "for an alert to all. The most endangered are served first.",
        seconds=seconds,
    )


def _about_rule(rule: Rule, setup: Setup, explainer: Explainer) -> Iterator[str]:
    yield from explainer.never_matches(rule, supplies(setup, rule))
    for inner, outer in explainer.nested_areas(rule):
        yield tr(
            "it watches all of {outer}, which contains {inner}. If you mean only the smaller "
            "place, remove the other; a name with a comma in it needs quotes",
            inner=inner,
            outer=outer,
        )
    targets = [setup.destinations[name] for name in rule.to if name in setup.config.destinations]
    if not targets:
        yield tr("it can never post, because all of its destinations are switched off")
    elif reason := why_wording_is_unused(rule, targets, setup):
        yield tr("its wording is never used, because {reason}", reason=reason)
    for area in (area for area, _ in rule.area_mentions if rule_for_area(rule, area) is None):
        yield tr("it does not watch {name}, whose role is therefore never pinged", name=area.name)
    for mention in rule.all_mentions:
        if targets and not (is_unset(mention) or any(t.can_mention(mention) for t in targets)):
            yield tr("none of its destinations can mention {whom}", whom=mention.replace(":", " "))
