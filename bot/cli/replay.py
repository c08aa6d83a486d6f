"""`yurebot replay`: show the messages that stored or made-up telegrams would cause."""

import asyncio
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import (
    DEFAULT_RULES,
    FAILED,
    WRONG_USAGE,
    AsJson,
    KindName,
    RuleName,
    RulesFile,
    check_destinations,
    read_rule_and_kind,
    stop,
)
from bot.support.i18n import tr


def replay(
    paths: Annotated[
        list[Path] | None, typer.Argument(help="Files or folders; - is standard input.")
    ] = None,
    config: RulesFile = DEFAULT_RULES,
    as_json: AsJson = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Say why each rule did or did not match.")
    ] = False,
    send: Annotated[
        bool, typer.Option("--send", help="Really deliver, labelled and without mentions.")
    ] = False,
    to: Annotated[
        list[str] | None,
        typer.Option("--to", metavar="NAME", help="Only for this destination. It may be repeated."),
    ] = None,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the messages as a web page.")
    ] = None,
    sample: Annotated[
        bool,
        typer.Option(
            "--sample", help="In place of files: a made-up event of each kind, for each rule."
        ),
    ] = False,
    rule: RuleName = None,
    kind: KindName = None,
) -> None:
    """Show what stored telegrams would cause, starting from an empty state."""
    from bot.config import load
    from bot.pipeline.setup import Setup
    from bot.tools.replay.run import Replay

    if (paths and sample) or (not paths and not sample):
        stop(tr("give either files of telegrams, or --sample to make some up"), WRONG_USAGE)
    if paths and (rule or kind):
        stop(tr("--rule and --kind go with --sample"), WRONG_USAGE)
    loaded = load(config)
    chosen_rule, chosen_kind = read_rule_and_kind(loaded, rule, kind)
    check_destinations(loaded, to or ())
    if send:
        loaded.require_destinations(to or loaded.destinations)
    setup = Setup.of(loaded, timeless=True)
    run = Replay(setup, as_json, explain, send, html, named=to or ())
    if paths:
        succeeded = asyncio.run(run.play(paths))
    else:
        succeeded = asyncio.run(run.play_samples(chosen_rule, chosen_kind))
    if not succeeded:
        raise typer.Exit(FAILED)
