"""`yurebot init`: write a first rules file."""

import os
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bot.cli.common import (
    DEFAULT_RULES,
    LOCAL_RULES,
    WRONG_USAGE,
    RulesFile,
    at_terminal,
    config_is_default,
    read_option_if_given,
    stop,
    writing,
)
from bot.cli.test import test
from bot.support.i18n import tr

if TYPE_CHECKING:
    from bot.config.starter import Starter


def init(
    context: typer.Context,
    config: RulesFile = DEFAULT_RULES,
    language: Annotated[
        str | None, typer.Option(help="Of the messages: ja, en, zh-Hans, zh-Hant or ko.")
    ] = None,
    area: Annotated[
        list[str] | None, typer.Option(metavar="PLACE", help="A place to watch. May be repeated.")
    ] = None,
    min_intensity: Annotated[
        str | None, typer.Option(metavar="LEVEL", help="The weakest shaking there to hear of.")
    ] = None,
    if_new: Annotated[
        bool, typer.Option("--if-new", help="Only at a terminal, and if nothing is set up yet.")
    ] = False,
) -> None:
    """Write a commented rules file. At a terminal, ask what goes in it, and offer a test."""
    from bot.cli import answers, questions
    from bot.config.starter import Starter

    given = Starter(
        language=read_option_if_given("--language", answers.read_language, language),
        areas=read_option_if_given("--area", answers.read_areas, area) or (),
        min_intensity=read_option_if_given(
            "--min-intensity", answers.read_intensity, min_intensity
        ),
    )
    if if_new and not (at_terminal() and _nothing_is_set_up(config)):
        return
    # In a clone of the repository, write rules.local.yaml, because a changed rules.yaml would stop
    # the next `git pull`.
    in_a_clone = Path(".git").exists() or Path("bot/config/starter.yaml").exists()
    if in_a_clone and config_is_default(context) and _is_starter(config):
        config = LOCAL_RULES
    if not at_terminal():
        _write_rules(config, given, replace=False)
        print(tr("Put your own places in it, then: yurebot check, yurebot test, yurebot run"))
        _say_where_the_command_is()
    elif not config.exists():
        _set_up(config, given, replace=False)
    elif questions.may_replace(config, _is_starter(config)):
        _set_up(config, given, replace=True)
    else:
        print(tr("{path} stays as it is.", path=config))


def _is_starter(config: Path) -> bool:
    """Return true if the file is an unchanged copy of the rules file that ships with yurebot."""
    from bot.config import ConfigError
    from bot.config.files import read_text
    from bot.config.starter import STARTER

    try:
        return read_text(config) == STARTER
    except ConfigError:
        return False


def _nothing_is_set_up(config: Path) -> bool:
    """Return true if the rules file is missing, or is the starter file and has never been used.

    The file counts as used once it has a `.env` beside it, a webhook's URL or a database.
    """
    from bot.config import load

    if not config.exists():
        return True
    if not _is_starter(config) or (config.parent / ".env").exists():
        return False
    loaded = load(config)
    has_run = "://" in loaded.database or Path(loaded.database).exists()
    return bool(loaded.switched_off) and not has_run


def _set_up(config: Path, given: "Starter", replace: bool) -> None:
    """Ask the user for the settings, write the rules file and `.env`, and offer a test message.

    Nothing is written until every setting is known, so Ctrl+C before then changes no file.
    """
    from bot.cli import questions
    from bot.config import files, load

    env_file = config.parent / ".env"
    saved_variables = files.variables_in(env_file)
    starter, address = questions.ask_all(given)
    name = starter.variable
    saved_address = saved_variables.get(name)
    if address and saved_address and saved_address != address:
        question = tr("{path} has another {name}. Replace it?", path=env_file, name=name)
        if not questions.confirm(question, default=False):
            address = ""

    print()
    _write_rules(config, starter, replace)
    if address or not env_file.exists():
        with writing(env_file):
            files.set_variable(env_file, name, address)
        print(
            tr("Wrote {path}, which only you can read. It holds {name}.", path=env_file, name=name)
        )
    print(tr("It also alerts of intensity 5- or more anywhere, tsunami and the Nankai Trough."))
    exported_address = os.environ.get(name)
    if address and exported_address and exported_address != address:
        print(tr("{name} is set in the environment too, and that one is used.", name=name))
    print(tr("`yurebot check` explains the rules, and `yurebot run` starts the alerts."))
    _say_where_the_command_is()
    print()

    if starter.platform in load(config).destinations:
        target = starter.platform
    else:
        target = "screen"
    if questions.confirm(tr("Send a test message to {name} now?", name=target), default=True):
        _send_test(config, target)


def _say_where_the_command_is() -> None:
    """Print the full path of the `yurebot` command, if the shell would not find it.

    `make` installs the command in a virtual environment, which is not on the user's PATH.
    """
    installed = shutil.which("yurebot", path=Path(sys.executable).parent)
    if installed and not shutil.which("yurebot"):
        print(tr("`yurebot` is not on your PATH, so type {path} for it.", path=installed))


def _send_test(config: Path, target: str) -> None:
    try:
        test([target], config)
    except typer.Exit as ended:
        if ended.exit_code:
            stop(tr("Check the address in .env, then try `yurebot test` again."), ended.exit_code)


def _write_rules(config: Path, starter: "Starter", replace: bool) -> None:
    """Write the rules file. Stop with an error if it exists and `replace` is false."""
    mode = "wb" if replace else "xb"
    with writing(config):
        config.parent.mkdir(parents=True, exist_ok=True)
        try:
            with config.open(mode) as file:
                file.write(starter.text().encode())
        except FileExistsError:
            cause = tr(
                "{path} exists already; move it away, or name another file with -c", path=config
            )
            stop(cause, WRONG_USAGE)
    print(tr("Wrote {path}.", path=config))
