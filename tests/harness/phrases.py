"""The operator's phrases that the source uses."""

import ast
import re
from pathlib import Path

import typer

from bot.cli import app
from bot.config.starter import COMMENT, STARTER
from bot.engine import Action
from bot.queue.model import Status

PACKAGE = Path(__file__).parents[2] / "bot"


def in_source():
    """Return each phrase that is given to `tr` or `translatable`, with the file that uses it."""
    found = {}
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") in (
                "tr",
                "translatable",
            ):
                phrase = node.args[0]
                assert not isinstance(phrase, ast.JoinedStr), (
                    f"{path}:{node.lineno}: an f-string cannot be looked up"
                )
                if isinstance(phrase, ast.Constant):
                    found[phrase.value] = path
    for path in PACKAGE.rglob("*.html"):
        found |= dict.fromkeys(re.findall(r'\btr\("(.*?)"[,)]', path.read_text("utf-8")), path)
    return found


def in_starter():
    return dict.fromkeys(COMMENT.findall(STARTER), PACKAGE / "config/starter.yaml")


def all_used():
    # The status page and `outbox` name these by their stored values.
    stored = dict.fromkeys(map(str, (*Action, *Status)), PACKAGE / "web")
    return in_source() | in_help() | in_starter() | stored


def reason_codes():
    """Return every string in the source that could be a reason's code."""
    texts = (path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    return {code for text in texts for code in re.findall(r'"([a-z0-9_.]+)"', text)}


def reasons_made():
    texts = (path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    return {code for text in texts for code in re.findall(r'Reason\(\s*"([^"]+)"', text)}


def in_help():
    group = typer.main.get_command(app)
    commands = (group, *group.commands.values())
    texts = (
        getattr(each, "help", None) for command in commands for each in (command, *command.params)
    )
    return dict.fromkeys(filter(None, texts), PACKAGE / "cli")
