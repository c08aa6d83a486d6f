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
        from typer import rich_utils

        rich_utils.ARGUMENTS_PANEL_TITLE = tr("Arguments")
        rich_utils.OPTIONS_PANEL_TITLE = tr("Options")
        rich_utils.COMMANDS_PANEL_TITLE = tr("Commands")
        rich_utils.DEFAULT_STRING = tr("[default: {}]")
        rich_utils.REQUIRED_LONG_STRING = tr("[required]")
        for each in (self, *self.get_params(ctx), *getattr(self, "commands", {}).values()):
            each.help = each.help and tr(each.help)
        super().format_help(ctx, formatter)  # type: ignore[misc]


class Command(_Translated, TyperCommand):
    pass


class Group(_Translated, TyperGroup):
    pass


def exit_status(app: typer.Typer) -> int:
    """Run the command that the arguments name."""
    try:
        return app(prog_name="yurebot", standalone_mode=False) or 0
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
