import asyncio
import json
from datetime import UTC, datetime
from enum import StrEnum
from functools import partial
from typing import Annotated, Any

import typer

from bot.cli.common import DEFAULT_RULES, AsJson, RulesFile
from bot.support.i18n import tr
from bot.support.reasons import worded


class Subcommand(StrEnum):
    LIST = "list"
    RETRY = "retry"


def outbox(
    do: Annotated[
        Subcommand, typer.Argument(help="`retry` queues what failed again.")
    ] = Subcommand.LIST,
    config: RulesFile = DEFAULT_RULES,
    as_json: AsJson = False,
) -> None:
    """List waiting and failed deliveries, or send the failed ones again."""
    from bot.config import load

    loaded = load(config)
    loaded.require([("database",)])
    if loaded.has_database:
        asyncio.run(
            _retry(loaded.database) if do is Subcommand.RETRY else _show(loaded.database, as_json)
        )
    elif not as_json:
        print(tr("Nothing is waiting: there is no {path} yet.", path=loaded.database))


async def _retry(location: str) -> None:
    from bot.delivery.resume import retry_failed
    from bot.store import Database

    async with Database(location) as database:
        count = await database.run(partial(retry_failed, now=database.clock.monotonic()))
    print(
        tr(
            "{count} queued again, and every destination is enabled. `yurebot run` sends them.",
            count=count,
        )
    )


async def _show(location: str, as_json: bool) -> None:
    from bot.queue import reports
    from bot.store import Database

    async with Database(location) as database:
        rows = await database.read(reports.undelivered)
        disabled = await database.read(
            partial(reports.disabled_now, now=database.clock.monotonic())
        )
    for line in (
        _described(row, database.clock.wall_at(row.created_at), row.destination in disabled)
        for row in rows
    ):
        if as_json:
            print(json.dumps(line, ensure_ascii=False))
        else:
            print(_in_words(line))
    for name, reason in () if as_json else disabled.items():
        print(
            tr(
                "{name} is disabled: {reason}. A reload or `yurebot outbox retry` revives it.",
                name=name,
                reason=worded(reason),
            )
        )
    if not (rows or as_json):
        print(tr("Nothing is waiting, and nothing has failed."))


def _in_words(line: dict[str, Any]) -> str:
    what = tr("{action} of {thread}", action=tr(line["action"]), thread=line["thread"])
    text = f"{line['created_at']}  {tr(line['state']):<7}  {line['destination']}  {what}"
    if not line["reason"]:
        return text
    return f"{text}  {tr('({count} tried)', count=line['attempts'])} {worded(line['reason'])}"


def _described(row: Any, created_at: float, disabled: bool) -> dict[str, Any]:
    from bot.queue.model import reason_in
    from bot.store.codec import decode_or

    alert = decode_or(dict[str, Any](), dict[str, Any], row.alert, f"message {row.uid}")
    return {
        "id": f"msg_{row.uid}",
        "state": row.state,
        "destination": row.destination,
        "disabled": disabled,
        "kind": alert.get("kind"),
        "event_id": alert.get("event_id"),
        "thread": row.thread,
        "action": row.action,
        "attempts": row.attempts,
        "reason": reason_in(row),
        "created_at": datetime.fromtimestamp(int(created_at), UTC).isoformat(),
    }
