"""`yurebot copy-database`: copy a SQLite database into PostgreSQL."""

import asyncio
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import DEFAULT_RULES, FAILED, WRONG_USAGE, RulesFile, stop
from bot.support.i18n import tr
from bot.support.reasons import worded


def copy_database(
    sqlite_file: Annotated[Path, typer.Argument(help="The SQLite database to copy.")],
    target: Annotated[
        str | None, typer.Argument(help="postgresql://… Default: the rules file's `database`.")
    ] = None,
    config: RulesFile = DEFAULT_RULES,
) -> None:
    """Copy a SQLite database, whole, into an empty PostgreSQL one."""
    from bot.config import load
    from bot.store.copy import NotEmptyError, copy_database

    if target is None:
        loaded = load(config)
        loaded.require([("database",)])
        target = loaded.database
    if "://" not in target:
        stop(tr("the target must be a postgresql://… address"), WRONG_USAGE)
    if not sqlite_file.is_file():
        stop(tr("{path}: no such file", path=sqlite_file), WRONG_USAGE)
    try:
        copied = asyncio.run(copy_database(str(sqlite_file), target))
    except NotEmptyError as error:
        stop(tr("nothing was copied: {cause}", cause=worded(str(error))), FAILED)
    counts = ", ".join(f"{count} {table}" for table, count in copied.items())
    print(tr("Copied {counts}", counts=counts))
