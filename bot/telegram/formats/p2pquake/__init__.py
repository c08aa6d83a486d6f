"""P2PQuake's messages, each read as the telegram that it was made from."""

import hashlib
from collections.abc import Callable
from dataclasses import replace

import orjson

from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError
from bot.telegram.formats import relays
from bot.telegram.formats.base import Format, Payload, Skipped
from bot.telegram.formats.head import finish
from bot.telegram.formats.p2pquake.report import REPORT_TYPES, with_report
from bot.telegram.formats.p2pquake.warnings import with_early_warning, with_tsunami
from bot.telegram.formats.relays import Json
from bot.telegram.model import Telegram
from bot.telegram.types import TITLE_OF
from bot.telegram.values import Values

_REPORT, _TSUNAMI, _EARLY_WARNING = 551, 552, 556
_CORRECTIONS = ("ScaleOnly", "DestinationOnly", "ScaleAndDestination")
_BODIES: dict[int, Callable[[Telegram, Json, Values], Telegram]] = {
    _REPORT: with_report,
    _TSUNAMI: with_tsunami,
    _EARLY_WARNING: with_early_warning,
}


class P2pquake(Format):
    def recognises(self, payload: Payload) -> bool:
        message = payload.json
        numbered = isinstance(message.get("code"), int | float)
        return numbered and not message.keys().isdisjoint(("id", "_id", "time", "issue"))

    def read(self, payload: Payload) -> Telegram | Skipped:
        message, values = payload.json, Values()
        code, issue = message["code"], relays.part(message, "issue")
        types = {
            _TSUNAMI: "VTSE41",
            _EARLY_WARNING: "VXSE43",
            _REPORT: REPORT_TYPES.get(str(issue.get("type"))),
        }
        if code == _REPORT and "type" not in issue:
            raise TelegramError(Reason("p2pquake.no_type"))
        if (telegram_type := types.get(code)) is None:
            return Skipped(f"P2PQuake's code {code}")
        if (pressed_at := relays.moment(issue.get("time"), values)) is None:
            raise TelegramError(Reason("p2pquake.no_time", code=code))
        early = code == _EARLY_WARNING
        event_id = values.text(issue.get("eventId")) if early else _provisional_id(message)
        if event_id is None or len(event_id) > 100:
            raise TelegramError(Reason("p2pquake.no_event_id"))
        telegram = Telegram(
            type=telegram_type,
            title=TITLE_OF[telegram_type].removesuffix("a"),
            status="訓練" if message.get("test") is True else "通常",
            info_type="訂正" if issue.get("correct") in _CORRECTIONS else "発表",
            event_ids=(event_id,),
            serial=values.integer(issue.get("serial"), "serial") if early else None,
            pressed_at=pressed_at,
            via="p2pquake",
        )
        if early and message.get("cancelled") is True:
            return finish(replace(telegram, info_type="取消"), values)
        return finish(_BODIES[code](telegram, message, values), values)


def _provisional_id(message: Json) -> str:
    """The same for a message from the socket and from the history."""
    content = [message.get(key) for key in ("issue", "earthquake", "points", "areas")]
    digest = hashlib.sha256(orjson.dumps(content, option=orjson.OPT_SORT_KEYS)).hexdigest()
    return relays.PROVISIONAL + digest[:12]
