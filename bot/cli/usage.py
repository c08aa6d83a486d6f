"""Show help and usage errors in the operator's language, because Typer has only English."""

from typing import TYPE_CHECKING, Any

import typer
from typer.core import TyperCommand, TyperGroup

from bot.cli.common import FAILED, print_error
from bot.support.i18n import tr
from bot.support.reasons import worded

if TYPE_CHECKING:
    from rich.console import Console


class _TranslatedHelp:
    """A mixin that replaces the help page of a Typer command or group with a translated one."""

    def get_usage(self, ctx: Any) -> str:
        usage: str = super().get_usage(ctx)  # type: ignore[misc]
        return usage.replace("Usage:", tr("Usage:"))

    def format_help(self: Any, ctx: Any, formatter: Any) -> None:
        """Print the help page.

        Typer's own layout would cut off Japanese text, which has no spaces to break lines at.
        """
        from rich.console import Console

        arguments = []
        options = []
        for param in self.get_params(ctx):
            if param.param_type_name == "option":
                options.append((_option_syntax(param), _parameter_help(param)))
            else:
                arguments.append((param.name, _parameter_help(param)))
        commands = []
        for name, command in getattr(self, "commands", {}).items():
            commands.append((name, tr(command.help)))

        console = Console(markup=False, highlight=False, emoji=False)
        console.print(self.get_usage(ctx), "", tr(self.help), sep="\n")
        _print_section(console, tr("Arguments"), arguments)
        _print_section(console, tr("Options"), options)
        _print_section(console, tr("Commands"), commands)


def _print_section(console: "Console", title: str, rows: list[tuple[str, str]]) -> None:
    """Print a title and a table of names with their help, unless there are no rows."""
    from rich.table import Column, Table

    if not rows:
        return
    table = Table.grid(Column(style="bold"), Column(overflow="fold"), padding=(0, 2))
    for name, text in rows:
        table.add_row(f"  {name}", text)
    console.print(f"\n{title}", table)


def _option_syntax(option: Any) -> str:
    """Return how an option is typed, such as `--config, -c FILE`."""
    placeholder = ""
    if not option.is_flag:
        placeholder = option.metavar or option.name.upper()
    return f"{', '.join(option.opts)} {placeholder}"


def _parameter_help(param: Any) -> str:
    """Return a parameter's translated help, with its default or a mark that it is required."""
    suffix = ""
    if param.required:
        suffix = tr("[required]")
    elif isinstance(param.default, str):
        suffix = tr("[default: {}]").format(param.default)
    return f"{tr(param.help or '')} {suffix}"


class Command(_TranslatedHelp, TyperCommand):
    pass


class Group(_TranslatedHelp, TyperGroup):
    pass


def run_command(app: typer.Typer, arguments: list[str] | None = None) -> int:
    """Run a command and return its exit status. `arguments` defaults to the process's own."""
    try:
        return app(arguments, prog_name="yurebot", standalone_mode=False) or 0
    except typer.Abort:
        return FAILED
    except typer.TyperException as error:
        # The message is empty if there were no arguments at all. Typer has then shown the help.
        message = error.format_message()
        if message:
            print_error(worded(message))
            context = getattr(error, "ctx", None)
            command = context.command_path if context else "yurebot"
            print_error(tr("`{command} --help` shows how to use it.", command=command))
        return error.exit_code
