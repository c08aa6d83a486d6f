"""Read each of P2PQuake's messages as the JMA telegram that it was made from."""

import hashlib
from dataclasses import replace

import orjson

from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError
from bot.telegram.formats import relays
from bot.telegram.formats.base import Format, Payload, Skipped
from bot.telegram.formats.head import MAX_EVENT_ID_LENGTH, finish
from bot.telegram.formats.p2pquake.report import REPORT_TYPES, with_report
from bot.telegram.formats.p2pquake.warnings import with_early_warning, with_tsunami
from bot.telegram.formats.relays import Json
from bot.telegram.model import Telegram
from bot.telegram.types import TITLE_OF
from bot.telegram.values import Values

# These are the values of a message's `code` that yurebot reads.
_REPORT = 551
_TSUNAMI = 552
_EARLY_WARNING = 556
# These values of `issue.correct` mark a message as a correction.
_CORRECTIONS = ("ScaleOnly", "DestinationOnly", "ScaleAndDestination")


class P2pquake(Format):
    """The JSON of P2PQuake, a relay that passes on part of each telegram."""

    def recognises(self, payload: Payload) -> bool:
        message = payload.json
        if not isinstance(message.get("code"), int | float):
            return False
        return any(key in message for key in ("id", "_id", "time", "issue"))

    def read(self, payload: Payload) -> Telegram | Skipped:
        message = payload.json
        code = message["code"]
        telegram_type = _telegram_type(message)
        if telegram_type is None:
            return Skipped(f"P2PQuake's code {code}")
        values = Values()
        telegram = _without_body(telegram_type, message, values)
        if code == _REPORT:
            telegram = with_report(telegram, message, values)
        elif code == _TSUNAMI:
            telegram = with_tsunami(telegram, message, values)
        elif message.get("cancelled") is True:
            telegram = replace(telegram, info_type="取消")
        else:
            telegram = with_early_warning(telegram, message, values)
        return finish(telegram, values)


def _telegram_type(message: Json) -> str | None:
    """Return the type of JMA telegram that the message was made from, or None to skip it."""
    code = message["code"]
    if code == _TSUNAMI:
        return "VTSE41"
    if code == _EARLY_WARNING:
        return "VXSE43"
    if code != _REPORT:
        return None
    issue = relays.part(message, "issue")
    if "type" not in issue:
        raise TelegramError(Reason("p2pquake.no_type"))
    return REPORT_TYPES.get(str(issue["type"]))


def _without_body(telegram_type: str, message: Json, values: Values) -> Telegram:
    """Return a telegram that has only its head filled in."""
    issue = relays.part(message, "issue")
    pressed_at = relays.moment(issue.get("time"), values)
    if pressed_at is None:
        raise TelegramError(Reason("p2pquake.no_time", code=message["code"]))
    # P2PQuake passes on JMA's event id and serial only for early warnings.
    if message["code"] == _EARLY_WARNING:
        event_id = values.text(issue.get("eventId"))
        serial = values.integer(issue.get("serial"), "serial")
    else:
        event_id = _provisional_id(message)
        serial = None
    if event_id is None or len(event_id) > MAX_EVENT_ID_LENGTH:
        raise TelegramError(Reason("p2pquake.no_event_id"))
    return Telegram(
        type=telegram_type,
        title=TITLE_OF[telegram_type].removesuffix("a"),
        status="訓練" if message.get("test") is True else "通常",
        info_type="訂正" if issue.get("correct") in _CORRECTIONS else "発表",
        event_ids=(event_id,),
        serial=serial,
        pressed_at=pressed_at,
        via="p2pquake",
    )


def _provisional_id(message: Json) -> str:
    """Make up an event id from the message's content.

    The id is the same whether the message came from P2PQuake's socket or from its history.
    """
    content = [message.get(key) for key in ("issue", "earthquake", "points", "areas")]
    digest = hashlib.sha256(orjson.dumps(content, option=orjson.OPT_SORT_KEYS)).hexdigest()
    return relays.PROVISIONAL + digest[:12]
