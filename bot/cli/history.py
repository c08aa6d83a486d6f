import asyncio
import sys
from collections.abc import Iterable
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import orjson
import typer

from bot.cli.common import DEFAULT_RULES, WRONG_USAGE, AsJson, RulesFile, read_option, stop
from bot.support.i18n import tr
from bot.support.reasons import worded

if TYPE_CHECKING:
    from bot.config import Config

_COLUMNS = (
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
    earliest, loaded = read_option("--since", moment, since), load(config)
    loaded.require([("database",)])
    write = _write_json if as_json else _write_csv if as_csv else _write_text
    if not loaded.has_database:
        write([])
        return
    lines, reach = asyncio.run(_read(loaded, earliest.timestamp() if earliest else 0))
    write(lines)
    # The sentence goes to standard error after JSON or CSV, so that a program can parse those.
    print(reach, file=sys.stderr if as_json or as_csv else sys.stdout)


async def _read(config: "Config", earliest: float) -> tuple[list[dict[str, Any]], str]:
    """Return the record's lines, and a sentence that says how far back the record reaches."""
    from bot.queue import reports
    from bot.store import Database
    from bot.telegram.values import JST

    async with Database(config.database) as database:
        clock = database.clock
        # A pager must not keep a transaction open.
        lines = await database.read(lambda db: list(reports.record(db, clock, earliest)))
        reach = await database.read(partial(reports.reaches_back_to, now=clock.monotonic()))
        time = datetime.fromtimestamp(clock.wall_at(reach), JST)
    sentence = tr("The record reaches back to {time:%Y-%m-%d %H:%M} (JST).", time=time)
    if config.settings.bot and "keep" not in config.settings.model_fields_set:
        sentence += f" {tr('That of subscribed channels is kept for 30 days.')}"
    return lines, sentence


def in_words(line: dict[str, Any]) -> str:
    what = line["first_line"] or f"{line['kind']} {tr(line['action'])}"
    why = f"  ({worded(line['reason'])})" if line["reason"] else ""
    time = line["time"][:19].replace("T", " ")
    return f"{time}  {line['destination']}  {tr(line['outcome'])}  {what}{why}"


def _write_text(lines: list[dict[str, Any]]) -> None:
    print("\n".join(map(in_words, lines)) or tr("No message is on record."))


def _write_json(lines: Iterable[dict[str, Any]]) -> None:
    for line in lines:
        print(orjson.dumps(line).decode())


def _write_csv(lines: Iterable[dict[str, Any]]) -> None:
    from bot.support.spreadsheet import as_csv

    rows = (
        [str(line[key]).lower() if key == "drill" else line[key] for key in _COLUMNS]
        for line in lines
    )
    sys.stdout.flush()
    sys.stdout.buffer.write(as_csv([_COLUMNS, *rows]))
