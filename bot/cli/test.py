import asyncio
import logging
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from bot.cli.common import DEFAULT_RULES, FAILED, WRONG_USAGE, RulesFile, stop
from bot.support.i18n import tr

if TYPE_CHECKING:
    from bot.config import Config
    from bot.engine import Rule
    from bot.telegram import Kind

RuleName = Annotated[
    str | None, typer.Option("--rule", metavar="NAME", help="Make up an event for this rule.")
]
KindName = Annotated[
    str | None,
    typer.Option("--kind", metavar="KIND", help="Of this kind, such as eew or tsunami."),
]


def test(
    destinations: Annotated[
        list[str] | None, typer.Argument(help="Default: all that can tell it from an alert.")
    ] = None,
    config: RulesFile = DEFAULT_RULES,
    rule: RuleName = None,
    kind: KindName = None,
) -> None:
    """Send a labelled test: a made-up event that meets each destination's first rule."""
    from bot.config import load
    from bot.pipeline.setup import Setup
    from bot.tools.send_tests import send_tests

    loaded = load(config)
    chosen_rule, chosen_kind = chosen(loaded, rule, kind)
    check_names(loaded, destinations or ())
    wanted = destinations or (chosen_rule.to if chosen_rule else loaded.destinations)
    names = [name for name in dict.fromkeys(wanted) if name in loaded.destinations]
    loaded.require_destinations(names)
    for name in () if destinations else loaded.switched_off:
        print(tr("{name}: switched off, because its url is empty", name=name))
    if chosen_rule and not names:
        stop(tr("rule {rule} has no destination that is switched on", rule=rule), WRONG_USAGE)
    # The outcome is printed, so the log would say it twice.
    logging.getLogger("bot.delivery").setLevel(logging.ERROR)
    setup = Setup.of(loaded, timeless=True)
    all_well = asyncio.run(send_tests(setup, names, bool(destinations), chosen_rule, chosen_kind))
    raise typer.Exit(0 if all_well else FAILED)


def chosen(
    config: "Config", rule: str | None, kind: str | None
) -> tuple["Rule | None", "Kind | None"]:
    """What `--rule` and `--kind` name."""
    from bot.engine.conditions.kinds import read_kind
    from bot.support.fields import suggestion

    rules = {each.name: each for each in config.rules}
    if rule is not None and rule not in rules:
        hint = suggestion(rule, rules)
        stop(tr("there is no rule {name!r}; {hint}", name=rule, hint=hint), WRONG_USAGE)
    try:
        found = None if kind is None else read_kind(kind)
    except ValueError as error:
        stop(f"--kind: {error}", WRONG_USAGE)
    if rule and found and found not in rules[rule].kinds:
        kinds = ", ".join(sorted(rules[rule].kinds))
        stop(tr("rule {rule} covers only {kinds}", rule=rule, kinds=kinds), WRONG_USAGE)
    return rules[rule] if rule else None, found


def check_names(config: "Config", names: Sequence[str]) -> None:
    from bot.support.fields import suggestion

    for name in names:
        if name in config.switched_off:
            why = tr(
                "{name} is switched off, because its url is empty; set its variable", name=name
            )
            stop(why, WRONG_USAGE)
        if name not in config.destinations:
            hint = suggestion(name, config.destinations)
            stop(tr("there is no destination {name!r}; {hint}", name=name, hint=hint), WRONG_USAGE)
