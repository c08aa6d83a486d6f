"""The options, the checks of their values, and the error handling that several commands share."""

import logging
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NoReturn, TypeVar

import typer

from bot.support.i18n import tr
from bot.support.reasons import worded

if TYPE_CHECKING:
    from bot.config import Config
    from bot.engine import Rule
    from bot.telegram import Kind

Written = TypeVar("Written")
Value = TypeVar("Value")

# A command that does not succeed exits with one of these statuses.
FAILED = 1
WRONG_USAGE = 2

DEFAULT_RULES = Path("rules.yaml")
LOCAL_RULES = Path("rules.local.yaml")


def default_rules() -> Path:
    """Return the rules file to use when `--config` is not given."""
    if LOCAL_RULES.exists():
        return LOCAL_RULES
    return DEFAULT_RULES


def config_is_default(context: typer.Context) -> bool:
    """Return true if the user did not give `--config`."""
    source = context.get_parameter_source("config")
    return source is not None and source.name == "DEFAULT"


def _rules_file(context: typer.Context, named: Path) -> Path:
    if config_is_default(context):
        return default_rules()
    return named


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
RuleName = Annotated[
    str | None, typer.Option("--rule", metavar="NAME", help="Make up an event for this rule.")
]
KindName = Annotated[
    str | None,
    typer.Option("--kind", metavar="KIND", help="Of this kind, such as eew or tsunami."),
]


def at_terminal() -> bool:
    """Return true if both standard input and standard output are a terminal."""
    for stream in (sys.stdin, sys.stdout):
        if not stream or not stream.isatty():
            return False
    return True


def print_error(message: object) -> None:
    print(message, file=sys.stderr)


def stop(message: object, status: int) -> NoReturn:
    """Print an error, and end the command with this exit status."""
    print_error(message)
    raise typer.Exit(status)


def read_option(name: str, read: Callable[[Written], Value], written: Written) -> Value:
    """Return `read(written)`. If that raises `ValueError`, stop with an error about the option."""
    try:
        return read(written)
    except ValueError as error:
        stop(f"{name}: {error}", WRONG_USAGE)


def read_option_if_given(
    name: str, read: Callable[[Written], Value], written: Written | None
) -> Value | None:
    if written is None:
        return None
    return read_option(name, read, written)


def read_rule_and_kind(
    config: "Config", rule_name: str | None, kind_name: str | None
) -> tuple["Rule | None", "Kind | None"]:
    """Look up the values of `--rule` and `--kind`. Stop if the rule does not cover the kind."""
    from bot.engine.conditions.kinds import read_kind
    from bot.support.fields import suggestion

    rules = {rule.name: rule for rule in config.rules}
    if rule_name is not None and rule_name not in rules:
        hint = suggestion(rule_name, rules)
        stop(tr("there is no rule {name!r}; {hint}", name=rule_name, hint=hint), WRONG_USAGE)
    kind = read_option_if_given("--kind", read_kind, kind_name)
    if not rule_name:
        return None, kind
    rule = rules[rule_name]
    if kind and kind not in rule.kinds:
        kinds = ", ".join(sorted(rule.kinds))
        stop(tr("rule {rule} covers only {kinds}", rule=rule_name, kinds=kinds), WRONG_USAGE)
    return rule, kind


def check_destinations(config: "Config", names: Sequence[str]) -> None:
    """Stop with an error if one of these destinations is unknown or switched off."""
    from bot.support.fields import suggestion

    for name in names:
        if name in config.switched_off:
            message = tr(
                "{name} is switched off, because its url is empty; set its variable", name=name
            )
            stop(message, WRONG_USAGE)
        if name not in config.destinations:
            hint = suggestion(name, config.destinations)
            stop(tr("there is no destination {name!r}; {hint}", name=name, hint=hint), WRONG_USAGE)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Stop with an error that names this file if the block raises `OSError`."""
    try:
        yield
    except OSError as error:
        reason = worded(str(error.strerror))
        stop(tr("{path} cannot be written: {cause}", path=path, cause=reason), FAILED)


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that an error of the rules file or the database shows no traceback.

    The user gets the error's message and an exit status. The wrapper also sets up logging.
    """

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
