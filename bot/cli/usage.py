"""Typer's help and usage errors, in the operator's language. Typer itself has only English."""

from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from bot.cli.common import FAILED, complain
from bot.support.i18n import tr
from bot.support.reasons import worded


class _Translated:
    def get_usage(self, ctx: Any) -> str:
        usage: str = super().get_usage(ctx)  # type: ignore[misc]
        return usage.replace("Usage:", tr("Usage:"))

    def format_help(self: Any, ctx: Any, formatter: Any) -> None:
        """Typer's own cuts off a text that has no spaces to break at."""
        from rich.console import Console
        from rich.table import Column, Table

        console, params = Console(markup=False, highlight=False, emoji=False), self.get_params(ctx)
        console.print(self.get_usage(ctx), "", tr(self.help), sep="\n")
        options = [each for each in params if each.param_type_name == "option"]
        for title, rows in (
            (tr("Arguments"), [(p.name, _explained(p)) for p in params if p not in options]),
            (tr("Options"), [(_spelt(each), _explained(each)) for each in options]),
            (tr("Commands"), [(n, tr(c.help)) for n, c in getattr(self, "commands", {}).items()]),
        ):
            table = Table.grid(Column(style="bold"), Column(overflow="fold"), padding=(0, 2))
            for name, text in rows:
                table.add_row(f"  {name}", text)
            if rows:
                console.print(f"\n{title}", table)


def _spelt(option: Any) -> str:
    value = "" if option.is_flag else option.metavar or option.name.upper()
    return f"{', '.join(option.opts)} {value}"


def _explained(param: Any) -> str:
    default = tr("[default: {}]").format(param.default) if isinstance(param.default, str) else ""
    return f"{tr(param.help or '')} {tr('[required]') if param.required else default}"


class Command(_Translated, TyperCommand):
    pass


class Group(_Translated, TyperGroup):
    pass


def exit_status(app: typer.Typer, arguments: list[str] | None = None) -> int:
    """Run the command that the arguments name."""
    try:
        return app(arguments, prog_name="yurebot", standalone_mode=False) or 0
    except typer.Abort:
        return FAILED
    except typer.TyperException as error:
        # With no arguments at all, the help has been shown and there is no message.
        if message := error.format_message():
            context = getattr(error, "ctx", None)
            complain(worded(message))
            command = context.command_path if context else "yurebot"
            complain(tr("`{command} --help` shows how to use it.", command=command))
        return error.exit_code
