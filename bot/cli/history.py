"""`yurebot history`: list past messages and their delivery results as text, JSON or CSV."""

import asyncio
import sys
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import orjson
import typer

from bot.cli.common import DEFAULT_RULES, WRONG_USAGE, AsJson, RulesFile, read_option_if_given, stop
from bot.support.i18n import tr
from bot.support.reasons import worded

if TYPE_CHECKING:
    from bot.config import Config

_CSV_COLUMNS = (
    "time",
    "destination",
    "kind",
    "action",
    "drill",
    "outcome",
    "first_line",
    "event_id",
    "reason",
)


def history(
    config: RulesFile = DEFAULT_RULES,
    since: Annotated[
        str | None, typer.Option(metavar="DATE", help="From this day or time, in JST.")
    ] = None,
    as_json: AsJson = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="For a spreadsheet.")] = False,
) -> None:
    """List who was told what, and when. Drills are in it."""
    from bot.config import load
    from bot.support.fields import moment

    if as_json and as_csv:
        stop(tr("give --json or --csv, not both"), WRONG_USAGE)
    earliest = read_option_if_given("--since", moment, since)
    loaded = load(config)
    loaded.require([("database",)])
    if as_json:
        write = _write_json
    elif as_csv:
        write = _write_csv
    else:
        write = _write_text
    if not loaded.has_database:
        write([])
        return
    since_timestamp = earliest.timestamp() if earliest else 0
    lines, footer = asyncio.run(_read_record(loaded, since_timestamp))
    write(lines)
    if as_json or as_csv:
        # Keep the footer out of standard output, so that a program can parse the JSON or CSV.
        print(footer, file=sys.stderr)
    else:
        print(footer)


async def _read_record(config: "Config", earliest: float) -> tuple[list[dict[str, Any]], str]:
    """Return the messages since `earliest`, and a sentence on how far back the history goes."""
    from bot.queue import reports
    from bot.store import Database
    from bot.telegram.values import JST

    async with Database(config.database) as database:
        clock = database.clock
        # Read every line before printing any, or a pager such as `less` would hold the
        # transaction open.
        lines = await database.read(lambda db: list(reports.record(db, clock, earliest)))
        reach = await database.read(partial(reports.reaches_back_to, now=clock.monotonic()))
        time = datetime.fromtimestamp(clock.wall_at(reach), JST)
    sentence = tr("The record reaches back to {time:%Y-%m-%d %H:%M} (JST).", time=time)
    if config.settings.bot and "keep" not in config.settings.model_fields_set:
        sentence += f" {tr('That of subscribed channels is kept for 30 days.')}"
    return lines, sentence


def format_record_line(line: dict[str, Any]) -> str:
    """Describe a past message in one line: its time, destination, result and first line of text."""
    time = line["time"][:19].replace("T", " ")
    subject = line["first_line"] or f"{line['kind']} {tr(line['action'])}"
    text = f"{time}  {line['destination']}  {tr(line['outcome'])}  {subject}"
    if line["reason"]:
        text += f"  ({worded(line['reason'])})"
    return text


def _write_text(lines: list[dict[str, Any]]) -> None:
    if not lines:
        print(tr("No message is on record."))
    for line in lines:
        print(format_record_line(line))


def _write_json(lines: list[dict[str, Any]]) -> None:
    for line in lines:
        print(orjson.dumps(line).decode())


def _write_csv(lines: list[dict[str, Any]]) -> None:
    from bot.support.spreadsheet import as_csv

    rows = []
    for line in lines:
        cells = line | {"drill": str(line["drill"]).lower()}
        rows.append([cells[column] for column in _CSV_COLUMNS])
    sys.stdout.flush()
    sys.stdout.buffer.write(as_csv([_CSV_COLUMNS, *rows]))
