"""The command line. Each command imports what it needs when it runs, so `--help` is quick."""

import io
import os
import sys
from typing import Annotated

import typer

from bot import __version__
from bot.cli import (
    areas,
    backtest,
    check,
    copy_database,
    demo,
    drill,
    history,
    init,
    outbox,
    replay,
    run,
    schema,
    sites,
    test,
    usage,
)
from bot.cli.common import at_terminal, default_rules, reported
from bot.support import i18n

__all__ = ["main"]

# Typer's own tracebacks would print local variables, and those hold secrets.
app = typer.Typer(
    cls=usage.Group,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)
for command in (
    run.run,
    demo.demo,
    init.init,
    check.check,
    backtest.backtest,
    replay.replay,
    test.test,
    drill.drill,
    history.history,
    areas.areas,
    sites.sites,
    outbox.outbox,
    copy_database.copy_database,
    schema.schema,
):
    app.command(cls=usage.Command)(reported(command))


def _show_version(asked: bool) -> None:
    if asked:
        print(f"yurebot {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Turn JMA earthquake telegrams into alerts for Discord, Slack and webhooks."""


def main() -> None:
    # httpx would load its own command line, and with it rich and pygments: 4 MB for nothing.
    sys.modules["httpx._main"] = None  # type: ignore[assignment]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Whatever the locale, Japanese must never be the reason that an alert fails.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if isinstance(sys.stdin, io.TextIOWrapper) and sys.stdin.isatty():
        sys.stdin.reconfigure(encoding="utf-8", errors="replace")
    with i18n.speaking(i18n.language_of(os.environ)):
        if not sys.argv[1:] and at_terminal() and not default_rules().exists():
            sys.exit(usage.exit_status(app, ["init"]) or usage.exit_status(app, ["run"]))
        sys.exit(usage.exit_status(app))
