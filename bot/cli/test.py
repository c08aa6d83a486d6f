"""`yurebot test`: send a labelled test message to the destinations."""

import asyncio
import logging
from collections.abc import Iterable
from typing import Annotated

import typer

from bot.cli.common import (
    DEFAULT_RULES,
    FAILED,
    WRONG_USAGE,
    KindName,
    RuleName,
    RulesFile,
    check_destinations,
    read_rule_and_kind,
    stop,
)
from bot.support.i18n import tr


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
    chosen_rule, chosen_kind = read_rule_and_kind(loaded, rule, kind)
    check_destinations(loaded, destinations or ())
    wanted: Iterable[str]
    if destinations:
        wanted = destinations
    elif chosen_rule:
        wanted = chosen_rule.to
    else:
        wanted = loaded.destinations
    names = [name for name in dict.fromkeys(wanted) if name in loaded.destinations]
    loaded.require_destinations(names)
    if not destinations:
        for name in loaded.switched_off:
            print(tr("{name}: switched off, because its url is empty", name=name))
    if chosen_rule and not names:
        stop(tr("rule {rule} has no destination that is switched on", rule=rule), WRONG_USAGE)

    # The command prints each delivery's outcome, so the log's warnings would only repeat it.
    logging.getLogger("bot.delivery").setLevel(logging.ERROR)
    setup = Setup.of(loaded, timeless=True)
    succeeded = asyncio.run(send_tests(setup, names, bool(destinations), chosen_rule, chosen_kind))
    if not succeeded:
        raise typer.Exit(FAILED)
