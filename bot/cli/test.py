import asyncio
import logging
from typing import TYPE_CHECKING, Annotated

import typer

from bot.cli.common import DEFAULT_RULES, FAILED, WRONG_USAGE, RulesFile, complain, stop

if TYPE_CHECKING:
    from bot.pipeline.setup import Setup


def test(
    destinations: Annotated[list[str] | None, typer.Argument(help="Default: all.")] = None,
    config: RulesFile = DEFAULT_RULES,
) -> None:
    """Send a labelled test message through the real templates."""
    from bot.config import load
    from bot.pipeline.setup import Setup
    from bot.support.fields import suggestion

    loaded = load(config)
    names = list(dict.fromkeys(destinations or loaded.destinations))
    for name in names:
        if name in loaded.switched_off:
            stop(f"{name} is switched off, because its url is empty; set its variable", WRONG_USAGE)
        if name not in loaded.destinations:
            stop(
                f"there is no destination {name!r}; {suggestion(name, loaded.destinations)}",
                WRONG_USAGE,
            )
    loaded.require_destinations(names)
    # The outcome is printed below.
    logging.getLogger("bot.delivery").setLevel(logging.ERROR)
    failed = asyncio.run(_send(Setup.of(loaded, timeless=True), names))
    for name in () if destinations else loaded.switched_off:
        print(f"{name}: switched off, because its url is empty")
    for name in names:
        if name in failed:
            complain(f"{name}: failed: {failed[name]}")
        else:
            print(f"{name}: sent")
    raise typer.Exit(FAILED if failed else 0)


async def _send(setup: "Setup", names: list[str]) -> dict[str, str]:
    from bot.rehearsal.scratch import delivering, failures, scratch_pipeline
    from bot.rehearsal.test_messages import make_test_message

    async with scratch_pipeline(setup) as pipeline:
        async with delivering(pipeline):
            for name in names:
                await pipeline.enqueue(*make_test_message(setup, setup.destinations[name]))
        return await failures(pipeline)
