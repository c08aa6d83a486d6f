"""What is worth saying about a whole rules file, for `check` and the start-up log."""

from collections import defaultdict
from collections.abc import Iterator

from bot.areas import Area
from bot.engine import Rule
from bot.pipeline.setup import Setup
from bot.render.explain import Explainer
from bot.render.wording import Wording
from bot.sources.needs import supplies
from bot.support.fields import is_unset


def operator_explainer() -> Explainer:
    """In English, with each place under both of its names."""

    def both_names(area: Area) -> str:
        return area.name if area.english == area.name else f"{area.name} ({area.english})"

    return Explainer(Wording("en"), both_names)


def sources_of(setup: Setup, rule: Rule) -> Iterator[str]:
    """A line for each kind that can really reach the rule: from where, and how late."""
    say = Wording("en").say
    for kind, sources in supplies(setup, rule).items():
        each = (
            f"{name} ({'; '.join(say(f'supply.{key}') for key in supply if key)})"
            for name, supply in sources.items()
        )
        yield say("supply.sentence", kind=say(f"kinds.{kind}"), sources=", ".join(each))


def warnings(setup: Setup) -> Iterator[str]:
    config, explainer = setup.config, operator_explainer()
    rules_of: dict[str, list[Rule]] = defaultdict(list)
    for rule in config.rules:
        where = f"{config.path}:{config.rule_lines[rule.name]}: rule {rule.name}"
        yield from (
            f"{where}: {why}" for why in explainer.never_matches(rule, supplies(setup, rule))
        )
        targets = [setup.destinations[name] for name in rule.to if name in config.destinations]
        if not targets:
            yield f"{where}: it can never post, because all of its destinations are switched off"
        for mention in rule.mentions:
            if targets and not (is_unset(mention) or any(t.can_mention(mention) for t in targets)):
                yield f"{where}: none of its destinations can mention {mention.replace(':', ' ')}"
        for target in targets:
            rules_of[target.name].append(rule)
    for name, source in config.settings.sources.configured().items():
        yield from (f"source {name}: {caution}" for caution in source.cautions(setup))
    operator = config.settings.operator
    reader = config.destinations.get(operator.destination) if operator else None
    if reader and reader.type == "console":
        yield "operator: its destination is only the console, where nobody reads of trouble"
    for name, settings in config.destinations.items():
        for caution in setup.destinations[name].advice(rules_of.get(name, [])):
            yield f"destination {name}: {caution}"
        if name in rules_of:
            if uncovered := explainer.uncovered_coasts(rules_of[name]):
                yield f"destination {name}: {uncovered}"
        elif not (settings.digest or (operator and operator.destination == name)):
            yield f"destination {name}: no rule uses it"
