"""The command line, with a file for each command.

A command imports what it needs only when it runs, so that `--help` is quick. Its docstring and
its options' help are shown to users, and are looked up by their exact text in `bot/locale`.
"""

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
from bot.cli.common import at_terminal, default_rules, reporting_errors
from bot.support import i18n

__all__ = ["main"]

app = typer.Typer(
    cls=usage.Group,
    no_args_is_help=True,
    add_completion=False,
    # Typer's own tracebacks would print local variables, which may hold secrets.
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
    app.command(cls=usage.Command)(reporting_errors(command))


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
    """Run the command that `sys.argv` names, and exit with its status."""
    # Keep httpx from importing its own command line, whose rich and pygments would take 4 MB.
    sys.modules["httpx._main"] = None  # type: ignore[assignment]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Write UTF-8 in every locale, so that printing Japanese can never make an alert fail.
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if isinstance(sys.stdin, io.TextIOWrapper) and sys.stdin.isatty():
        sys.stdin.reconfigure(encoding="utf-8", errors="replace")
    with i18n.speaking(i18n.language_of(os.environ)):
        if not sys.argv[1:] and at_terminal() and not default_rules().exists():
            # A new user has typed just `yurebot`. Set the rules up, and then start the service.
            status = usage.run_command(app, ["init"])
            if status == 0:
                status = usage.run_command(app, ["run"])
        else:
            status = usage.run_command(app)
        sys.exit(status)
