"""Wolfx's copies of early warnings, each read as the VXSE45 or VXSE43 that it stands for."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

from bot.areas import Level
from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError
from bot.telegram.formats import relays
from bot.telegram.formats.base import Format, Payload, Skipped
from bot.telegram.formats.head import finish
from bot.telegram.formats.relays import Json
from bot.telegram.model import Accuracy, Earthquake, Forecast, ForecastRegion, Range, Telegram
from bot.telegram.types import TITLE_OF
from bot.telegram.values import Values

_OTHER_MESSAGES = ("heartbeat", "pong")
# JMA's ranks for figures from a single station, and for the level method.
_ONE_STATION, _LEVEL_METHOD = 1, 8
_TEST_WORDS = re.compile("試験|テスト")


class Wolfx(Format):
    def recognises(self, payload: Payload) -> bool:
        message = payload.json
        # Its HTTP route leaves `type` out, and dmdata has a pong too, which `read` has dealt with.
        report = message.get("type") == "jma_eew" or {"EventID", "AnnouncedTime"} <= message.keys()
        return report or message.get("type") in _OTHER_MESSAGES

    def read(self, payload: Payload) -> Telegram | Skipped:
        message, values = payload.json, Values()
        if message.get("type", "jma_eew") != "jma_eew":
            return Skipped(f"Wolfx's {str(message['type'])[:40]}")
        pressed_at = relays.moment(message.get("AnnouncedTime"), values)
        event_id = values.text(message.get("EventID"))
        if pressed_at is None or event_id is None or len(event_id) > 100:
            raise TelegramError(Reason("wolfx.no_id"))
        # The warning for the public has serials of its own.
        code = "VXSE43" if "一般向け" in str(message.get("CodeType")) else "VXSE45"
        status = values.text(relays.part(message, "Issue").get("Status")) or "通常"
        cancel = _is_cancel(message, status)
        telegram = Telegram(
            type=code,
            title=TITLE_OF[code],
            status=_jma_status(message, status, cancel),
            info_type="取消" if cancel else "発表",
            event_ids=(event_id,),
            serial=values.integer(message.get("Serial"), "serial"),
            pressed_at=pressed_at,
            via="wolfx",
        )
        return finish(
            telegram if telegram.cancel else _with_body(telegram, message, values), values
        )


def _is_cancel(message: Json, status: str) -> bool:
    if message.get("isCancel") is True:
        return True
    return status in ("取消", "取り消し") or message.get("CodeType") == "キャンセル報"


def _jma_status(message: Json, status: str, cancel: bool) -> str:
    """Return 通常, 訓練 or 試験.

    An unknown status must neither raise a false alarm nor leave one standing. So it makes a
    warning a test, and leaves a cancel live.
    """
    if message.get("isTraining") is True or "訓練" in status:
        return "訓練"
    if status == "通常" or (cancel and not _TEST_WORDS.search(status)):
        return "通常"
    return "試験"


def _with_body(telegram: Telegram, message: Json, values: Values) -> Telegram:
    listed = relays.items(message, "WarnArea")
    regions = tuple(filter(None, (_region(each, telegram.pressed_at, values) for each in listed)))
    top = values.intensity(message.get("MaxIntensity"))
    ranges = [r.intensity for r in regions if r.intensity and r.intensity.value == top]
    quake = _earthquake(message, values)
    # Wolfx does not say "or more" of the maximum. The level method forecasts nothing else.
    over = any(each.over for each in ranges) or (quake.assumed and not regions)
    forecast = None if top is None else Range(top, None if over else top, over)
    return replace(
        telegram,
        earthquakes=(quake,),
        final=message.get("isFinal") is True,
        warning=message.get("isWarn") is True or telegram.type == "VXSE43",
        warned_regions=relays.warned(regions),
        forecast=Forecast(forecast, None, None, None, None, regions),
    )


def _earthquake(message: Json, values: Values) -> Earthquake:
    accuracy = relays.part(message, "Accuracy")
    single = "レベル超え" in str(accuracy.get("Epicenter"))
    by_level = "レベル超え" in str(accuracy.get("Magnitude"))
    position = values.position(message.get("Latitude"), message.get("Longitude"))
    magnitude = message.get("Magnitude") or message.get("Magunitude")
    # Zero stands for unknown.
    return relays.earthquake(
        values.text(message.get("Hypocenter")),
        position if any(position) else (None, None),
        values.within(message.get("Depth"), "depth", 0, 10_000) or None,
        values.within(magnitude, "magnitude", 0, 11) or None,
        (relays.moment(message.get("OriginTime"), values), None),
        assumed=message.get("isAssumption") is True,
        accuracy=Accuracy(
            _ONE_STATION if single else None, None, None, _LEVEL_METHOD if by_level else None, None
        ),
    )


def _region(area: Json, pressed_at: datetime, values: Values) -> ForecastRegion | None:
    if (name := values.text(area.get("Chiiki"))) is None:
        return None
    upper, lower = values.intensity(area.get("Shindo1")), values.intensity(area.get("Shindo2"))
    # With one bound only, that is the lower one.
    intensity = Range(upper, None, True) if lower is None else Range(lower, upper)
    arrival = values.text(area.get("Arrive")) or ""
    return ForecastRegion(
        relays.code_of(Level.REGION, name),
        name,
        intensity=None if intensity.value is None else intensity,
        long_period=None,
        kind=None,
        warning=area.get("Type") in ("警報", "Warning"),
        plum="PLUM" in arrival,
        arrived="既に到達" in arrival,
        arrival_time=_near(pressed_at, values.text(area.get("Time")) or ""),
    )


def _near(pressed_at: datetime, hhmmss: str) -> datetime | None:
    """That time of day, on whichever side of midnight is nearer."""
    try:
        hour, minute, second = (int(hhmmss.zfill(6)[at : at + 2]) for at in (0, 2, 4))
        same_day = pressed_at.replace(hour=hour, minute=minute, second=second)
    except ValueError:
        return None
    days = round((pressed_at - same_day) / timedelta(days=1))
    return same_day + timedelta(days=days) if hhmmss else None
