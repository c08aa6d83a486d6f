"""`yurebot outbox`: list the undelivered messages, or queue the failed ones again."""

import asyncio
import json
from datetime import UTC, datetime
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bot.cli.common import DEFAULT_RULES, AsJson, RulesFile
from bot.support.i18n import tr
from bot.support.reasons import worded

if TYPE_CHECKING:
    from bot.queue.reports import Listed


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
    if not loaded.has_database:
        if not as_json:
            print(tr("Nothing is waiting: there is no {path} yet.", path=loaded.database))
    elif do is Subcommand.RETRY:
        asyncio.run(_retry(loaded.database))
    else:
        asyncio.run(_show(loaded.database, as_json))


async def _retry(location: str) -> None:
    """Queue the failed messages again, and enable every disabled destination."""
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
    """Print the undelivered messages. Plain text also lists the disabled destinations."""
    from bot.queue import reports
    from bot.store import Database

    async with Database(location) as database:
        clock = database.clock
        messages = await database.read(reports.undelivered)
        disabled = await database.read(partial(reports.disabled_now, now=clock.monotonic()))
    for message in messages:
        created_at = clock.wall_at(message.created_at)
        line = _as_line(message, created_at, disabled=message.destination in disabled)
        if as_json:
            print(json.dumps(line, ensure_ascii=False))
        else:
            print(_format_line(line))
    if as_json:
        return
    for name, reason in disabled.items():
        print(
            tr(
                "{name} is disabled: {reason}. A reload or `yurebot outbox retry` revives it.",
                name=name,
                reason=worded(reason),
            )
        )
    if not messages:
        print(tr("Nothing is waiting, and nothing has failed."))


def _format_line(line: dict[str, Any]) -> str:
    subject = tr("{action} of {thread}", action=tr(line["action"]), thread=line["thread"])
    text = f"{line['created_at']}  {tr(line['state']):<7}  {line['destination']}  {subject}"
    if line["reason"]:
        attempts = tr("({count} tried)", count=line["attempts"])
        text += f"  {attempts} {worded(line['reason'])}"
    return text


def _as_line(message: "Listed", created_at: float, disabled: bool) -> dict[str, Any]:
    """Return the object that `--json` prints for a message. `created_at` is a Unix time."""
    from bot.queue.model import reason_in
    from bot.store.codec import decode_or

    alert = decode_or(dict[str, Any](), dict[str, Any], message.alert, f"message {message.uid}")
    return {
        "id": f"msg_{message.uid}",
        "state": message.state,
        "destination": message.destination,
        "disabled": disabled,
        "kind": alert.get("kind"),
        "event_id": alert.get("event_id"),
        "thread": message.thread,
        "action": message.action,
        "attempts": message.attempts,
        "reason": reason_in(message),
        "created_at": datetime.fromtimestamp(int(created_at), UTC).isoformat(),
    }
