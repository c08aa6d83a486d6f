import asyncio
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import DEFAULT_RULES, FAILED, AsJson, RulesFile


def replay(
    paths: Annotated[list[Path], typer.Argument(help="Files or folders; - is standard input.")],
    config: RulesFile = DEFAULT_RULES,
    as_json: AsJson = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Say why each rule did or did not match.")
    ] = False,
    send: Annotated[
        bool, typer.Option("--send", help="Really deliver, labelled and without mentions.")
    ] = False,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the messages as a web page.")
    ] = None,
) -> None:
    """Show what stored telegrams would cause, starting from an empty state."""
    from bot.config import load
    from bot.pipeline.setup import Setup
    from bot.rehearsal.replay.run import Replay

    loaded = load(config)
    if send:
        loaded.require_destinations(loaded.destinations)
    run = Replay(Setup.of(loaded, timeless=True), as_json, explain, send, html)
    raise typer.Exit(0 if asyncio.run(run.play(paths)) else FAILED)
