"""Only `bot/queue` may use the outbox's table or the backlog's."""

import ast
import re
from pathlib import Path

import pytest

import bot

PACKAGE = Path(bot.__file__).parent
# These define the tables, migrate them, or copy every table without looking inside.
ALLOWED = ("queue/", "store/schema.py", "store/migrations/", "store/copy.py")
TABLES = {"deliveries", "backlog"}
# The schema's conditions on the outbox bring its table into any query that uses them.
SCHEMA_NAMES = {*TABLES, "IS_WAITING", "IS_ARCHIVED", "*"}
SQL = re.compile(r"\b(FROM|INTO|UPDATE|JOIN|TABLE)\s+(deliveries|backlog)\b")


def uses_a_table(node):
    match node:
        case ast.ImportFrom(module=str(module)) if module.endswith("schema"):
            return any(alias.name in SCHEMA_NAMES for alias in node.names)
        case ast.Attribute(value=owner, attr=name) if name in SCHEMA_NAMES:
            return ast.unparse(owner).endswith("schema")
        case ast.Subscript(value=ast.Attribute(attr="tables"), slice=ast.Constant(value=name)):
            return name in TABLES
        case ast.Constant(value=str(text)):
            return SQL.search(text) is not None
    return False


def lines_that_use_a_table(source):
    return [node.lineno for node in ast.walk(ast.parse(source)) if uses_a_table(node)]


def test_nothing_outside_the_queue_uses_its_tables():
    uses = []
    for path in PACKAGE.rglob("*.py"):
        name = path.relative_to(PACKAGE).as_posix()
        if not name.startswith(ALLOWED):
            uses += [f"{name}:{line}" for line in lines_that_use_a_table(path.read_text("utf-8"))]
    assert uses == []


@pytest.mark.parametrize(
    "source",
    [
        "from bot.store.schema import threads, deliveries",
        "from bot.store.schema import backlog as overflow",
        "from bot.store.schema import IS_WAITING",
        "select(schema.backlog)",
        "select(bot.store.schema.deliveries)",
        "metadata.tables['deliveries']",
        "text('DELETE FROM backlog')",
    ],
)
def test_each_way_to_reach_a_table_is_noticed(source):
    assert lines_that_use_a_table(source) == [1]
