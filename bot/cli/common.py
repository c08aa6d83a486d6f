"""What the commands share."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NoReturn, TypeVar

import typer

from bot.support.i18n import tr
from bot.support.reasons import worded

T = TypeVar("T")
W = TypeVar("W")
FAILED, WRONG_USAGE = 1, 2
DEFAULT_RULES, LOCAL_RULES = Path("rules.yaml"), Path("rules.local.yaml")


def default_rules() -> Path:
    return LOCAL_RULES if LOCAL_RULES.exists() else DEFAULT_RULES


def names_no_file(context: typer.Context) -> bool:
    source = context.get_parameter_source("config")
    return source is not None and source.name == "DEFAULT"


def _rules_file(context: typer.Context, named: Path) -> Path:
    return default_rules() if names_no_file(context) else named


RulesFile = Annotated[
    Path,
    typer.Option(
        "--config",
        "-c",
        metavar="FILE",
        callback=_rules_file,
        help="The rules file. Default: rules.local.yaml if there is one, else rules.yaml.",
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="One JSON object per line.")]


def at_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))


def complain(message: object) -> None:
    print(message, file=sys.stderr)


def stop(message: object, status: int) -> NoReturn:
    complain(message)
    raise typer.Exit(status)


def read_option(name: str, read: Callable[[W], T], written: W | None) -> T | None:
    try:
        return None if written is None else read(written)
    except ValueError as error:
        stop(f"{name}: {error}", WRONG_USAGE)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = worded(str(error.strerror))
        stop(tr("{path} cannot be written: {cause}", path=path, cause=reason), FAILED)


def reported(command: Callable[..., None]) -> Callable[..., None]:
    """Our own errors become a message and an exit status, never a traceback."""

    @wraps(command)
    def guarded(**options: Any) -> None:
        from bot.config import ConfigError
        from bot.store import StoreError
        from bot.support import logs

        logs.configure(level=logging.WARNING)
        try:
            command(**options)
        except ConfigError as error:
            stop(error, WRONG_USAGE)
        except StoreError as error:
            stop(logs.redacted(worded(str(error))), FAILED)

    return guarded
