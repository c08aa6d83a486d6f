"""Describe the rules, and warn of likely mistakes in them.

`yurebot check`, the start-up log and the status page show these texts.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from bot.areas import Area
from bot.destinations import Destination
from bot.engine import Rule
from bot.engine.conditions import CONDITIONS, Condition
from bot.engine.decide.mentions import rule_for_area
from bot.pipeline.setup import Setup
from bot.render.explain import Explainer
from bot.render.own_wording import places_of
from bot.render.wording import Wording
from bot.sources.needs import supplies, unserved_rules
from bot.support.fields import is_unset
from bot.support.i18n import language, tr
from bot.support.reasons import Reason, worded
from bot.telegram import Kind

_TOLERABLE_WAIT_SECONDS = 5


def operator_explainer() -> Explainer:
    """Return an explainer that describes rules in the operator's language.

    In English, a place is given both its Japanese and its English name.
    """
    wording = Wording(language())
    if wording.japanese:
        return Explainer(wording, None)
    return Explainer(wording, _both_names)


def _both_names(area: Area) -> str:
    if area.english == area.name:
        return area.name
    return f"{area.name} ({area.english})"


def description_of(rule: Rule, setup: Setup, explainer: Explainer) -> list[str]:
    """Return lines that say what a rule matches, and which sources supply its telegrams."""
    lines = explainer.describe(rule)
    # For a rule about shaking, yurebot may add a rule that sends tsunami warnings to its chats.
    chats: list[str] = []
    for implied_rule in setup.implied_rules.get(rule.name, ()):
        chats.extend(implied_rule.to)
    if chats:
        lines.append(explainer.implied_tsunami(", ".join(chats)))
    lines.extend(sources_of(setup, rule))
    for note in explainer.notes(rule):
        lines.append(tr("Note: {note}", note=note))
    return lines


def sources_of(setup: Setup, rule: Rule) -> Iterator[str]:
    """Yield a line for each kind of telegram that reaches a rule, with its sources and delays."""
    say = Wording(language()).say
    for kind, supply_by_source in supplies(setup, rule).items():
        sources = []
        for name, supply in supply_by_source.items():
            remarks = [say(f"supply.{key}") for key in supply if key]
            sources.append(f"{name} ({tr('; ').join(remarks)})")
        yield say("supply.sentence", kind=say(f"kinds.{kind}"), sources=", ".join(sources))


def unserved_rule_errors(setup: Setup) -> Iterator[str]:
    """Yield an error for each rule whose telegrams no source provides."""
    for rule in unserved_rules(setup):
        yield _at_rule(rule, setup, worded(Reason("rule.unserved")))


def rate_limit_note(setup: Setup, channels: int | None = None) -> str | None:
    """Return a note if a shared rate limit would keep some destination waiting long for an alert.

    `channels` is the number of subscribed channels. Pass it only if `setup` does not include them.
    """
    seconds = setup.longest_wait(channels)
    if seconds <= _TOLERABLE_WAIT_SECONDS:
        return None
    return tr(
        "With the platform's shared rate limit, the last destination would wait {seconds:.0f} s "
        "for an alert to all. The most endangered are served first.",
        seconds=seconds,
    )


def warnings(setup: Setup) -> Iterator[str]:
    """Yield a warning for each setting that is valid, but probably not what the operator meant."""
    config = setup.config
    explainer = operator_explainer()
    for rule in config.rules:
        for cause in _about_rule(rule, setup, explainer):
            yield _at_rule(rule, setup, cause)
    for name, source in config.settings.sources.configured().items():
        for cause in source.cautions(setup):
            yield tr("source {name}: {cause}", name=name, cause=cause)
    if _operator_has_only_console(setup):
        yield tr("operator: its destination is only the console, where nobody reads of trouble")
    for name in config.destinations:
        for cause in _about_destination(setup.destinations[name], setup, explainer):
            yield tr("destination {name}: {cause}", name=name, cause=cause)


def _at_rule(rule: Rule, setup: Setup, cause: str) -> str:
    """Return the message `cause`, prefixed with the rule's file, line and name."""
    where = f"{setup.config.path}:{setup.config.rule_lines[rule.name]}: "
    return where + tr("rule {name}: {cause}", name=rule.name, cause=cause)


def _operator_has_only_console(setup: Setup) -> bool:
    operator = setup.config.settings.operator
    if not operator:
        return False
    settings = setup.config.destinations.get(operator.destination)
    return settings is not None and settings.type == "console"


def _about_destination(
    destination: Destination, setup: Setup, explainer: Explainer
) -> Iterator[str]:
    """Yield the warnings about one destination."""
    rules = setup.rules.to[destination.name]
    yield from destination.advice(rules)
    if rules and destination.chat:
        uncovered_coasts = explainer.uncovered_coasts(rules)
        if uncovered_coasts:
            yield uncovered_coasts
    operator = setup.config.settings.operator
    gets_operator_notes = operator and operator.destination == destination.name
    if not (rules or destination.settings.digest or gets_operator_notes):
        yield tr("no rule uses it")


def _about_rule(rule: Rule, setup: Setup, explainer: Explainer) -> Iterator[str]:
    """Yield the warnings about one rule."""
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
    elif reason := _why_wording_is_unused(rule, targets, setup):
        yield tr("its wording is never used, because {reason}", reason=reason)
    yield from _about_mentions(rule, targets)


def _about_mentions(rule: Rule, targets: Sequence[Destination]) -> Iterator[str]:
    """Yield a warning for each of a rule's mentions that can never ping anyone."""
    for area, _ in rule.area_mentions:
        if rule_for_area(rule, area) is None:
            yield tr(
                "it does not watch {name}, whose role is therefore never pinged", name=area.name
            )
    if not targets:
        return
    for mention in rule.all_mentions:
        if is_unset(mention):
            continue
        if not any(target.can_mention(mention) for target in targets):
            yield tr("none of its destinations can mention {whom}", whom=mention.replace(":", " "))


def _why_wording_is_unused(rule: Rule, targets: Sequence[Destination], setup: Setup) -> str | None:
    """Return why the rule's `text` or `template` would never appear in a message.

    Return `None` if the rule has neither, or if one of its destinations can be sent it.
    """
    if not (rule.text or rule.template):
        return None
    showing_text = [target for target in targets if target.shows_text]
    if not showing_text:
        return tr("its destinations are sent no text")
    in_its_languages = [target for target in showing_text if rule.wording_in(target.language)]
    if not in_its_languages:
        return tr("none of its destinations has a language that it is written in")

    names = []
    for destination in in_its_languages:
        for kind in sorted(rule.kinds):
            earlier_rule = _overriding_rule(rule, kind, destination, setup.config.rules)
            if earlier_rule is None:
                return None
            names.append(earlier_rule.name)
    if not names:
        return None
    return tr("rule {name} speaks for the same places, and comes first", name=names[0])


def _overriding_rule(
    rule: Rule, kind: Kind, destination: Destination, rules: Sequence[Rule]
) -> Rule | None:
    """Return an earlier rule whose `text` or `template` is always used in place of this rule's.

    Such a rule has the same thresholds, and covers all of this rule's places.
    """
    for other in rules:
        if other is rule:
            break
        if not (other.wording_in(destination.language) and other.enabled):
            continue
        if destination.name not in other.to or kind not in other.kinds:
            continue
        if rule.drills and not other.drills:
            continue
        if _thresholds(other, kind) != _thresholds(rule, kind):
            continue
        if all(other.watches(place, kind) for place in places_of(rule, kind)):
            return other
    return None


def _thresholds(rule: Rule, kind: Kind) -> list[tuple[Condition, Any]]:
    """Return the rule's conditions for a kind, with their values, leaving out its areas."""
    thresholds = []
    for condition, value in rule.conditions(kind):
        if condition is not CONDITIONS["areas"]:
            thresholds.append((condition, value))
    return thresholds
