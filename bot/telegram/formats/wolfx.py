"""Read each of Wolfx's early warnings as the VXSE45 or VXSE43 that it was made from."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

from bot.areas import Level
from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError
from bot.telegram.formats import relays
from bot.telegram.formats.base import Format, Payload, Skipped
from bot.telegram.formats.head import MAX_EVENT_ID_LENGTH, finish
from bot.telegram.formats.relays import Json
from bot.telegram.model import (
    LEVEL_METHOD_RANK,
    SINGLE_STATION_RANK,
    Accuracy,
    Earthquake,
    ForecastRegion,
    Range,
    Telegram,
)
from bot.telegram.scales import Intensity
from bot.telegram.types import TITLE_OF
from bot.telegram.values import Values

_TEST_WORDS = re.compile("試験|テスト")


class Wolfx(Format):
    """The JSON of Wolfx, a relay that passes on part of each early warning."""

    def recognises(self, payload: Payload) -> bool:
        message = payload.json
        # dmdata sends a "pong" too, but `bot.telegram.read` skips pongs before it asks any format.
        if message.get("type") in ("jma_eew", "heartbeat", "pong"):
            return True
        # A message from Wolfx's HTTP route has no `type`.
        return "EventID" in message and "AnnouncedTime" in message

    def read(self, payload: Payload) -> Telegram | Skipped:
        message = payload.json
        if message.get("type", "jma_eew") != "jma_eew":
            return Skipped(f"Wolfx's {str(message['type'])[:40]}")
        values = Values()
        pressed_at = relays.moment(message.get("AnnouncedTime"), values)
        event_id = values.text(message.get("EventID"))
        if pressed_at is None or event_id is None or len(event_id) > MAX_EVENT_ID_LENGTH:
            raise TelegramError(Reason("wolfx.no_id"))
        # The warning for the public (一般向け) has its own series of serial numbers, so it must be
        # read as a separate type, VXSE43.
        telegram_type = "VXSE43" if "一般向け" in str(message.get("CodeType")) else "VXSE45"
        status = values.text(relays.part(message, "Issue").get("Status")) or "通常"
        cancel = _is_cancel(message, status)
        telegram = Telegram(
            type=telegram_type,
            title=TITLE_OF[telegram_type],
            status=_jma_status(message, status, cancel),
            info_type="取消" if cancel else "発表",
            event_ids=(event_id,),
            serial=values.integer(message.get("Serial"), "serial"),
            pressed_at=pressed_at,
            via="wolfx",
        )
        if not cancel:
            telegram = _with_body(telegram, message, values)
        return finish(telegram, values)


def _is_cancel(message: Json, status: str) -> bool:
    if message.get("isCancel") is True:
        return True
    return status in ("取消", "取り消し") or message.get("CodeType") == "キャンセル報"


def _jma_status(message: Json, status: str, cancel: bool) -> str:
    """Return JMA's status for the message: 通常 (real), 訓練 (a drill) or 試験 (a test).

    If the status is unknown, a warning counts as a test, so that it raises no false alarm. A cancel
    counts as real, so that a false alarm is still withdrawn.
    """
    if message.get("isTraining") is True or "訓練" in status:
        return "訓練"
    if status == "通常" or (cancel and not _TEST_WORDS.search(status)):
        return "通常"
    return "試験"


def _with_body(telegram: Telegram, message: Json, values: Values) -> Telegram:
    regions = []
    for area in relays.items(message, "WarnArea"):
        name = values.text(area.get("Chiiki"))
        if name:
            regions.append(_region(area, name, telegram.pressed_at, values))
    maximum = values.intensity(message.get("MaxIntensity"))
    quake = _earthquake(message, values)
    return replace(
        telegram,
        earthquakes=(quake,),
        final=message.get("isFinal") is True,
        warning=message.get("isWarn") is True or telegram.type == "VXSE43",
        warned_regions=relays.warned_regions(regions),
        forecast=relays.forecast(_maximum_range(maximum, regions, quake), regions),
    )


def _maximum_range(
    maximum: Intensity | None, regions: list[ForecastRegion], quake: Earthquake
) -> Range[Intensity] | None:
    """Return the maximum intensity as a range.

    Wolfx does not say whether the maximum means "or more", so that is inferred from the regions and
    the hypocentre.
    """
    if maximum is None:
        return None
    or_more = Range(maximum, None, over=True)
    # A warning from one station's reading (the level method) always forecasts "or more".
    if quake.assumed and not regions:
        return or_more
    for region in regions:
        if region.intensity and region.intensity.value == maximum and region.intensity.over:
            return or_more
    return Range(maximum, maximum)


def _earthquake(message: Json, values: Values) -> Earthquake:
    # Wolfx writes zero for an unknown position, depth or magnitude.
    position = values.position(message.get("Latitude"), message.get("Longitude"))
    if not any(position):
        position = (None, None)
    # Wolfx also spells this key "Magunitude".
    magnitude = message.get("Magnitude") or message.get("Magunitude")
    return relays.earthquake(
        name=values.text(message.get("Hypocenter")),
        position=position,
        depth_km=values.within(message.get("Depth"), "depth", 0, 10_000) or None,
        magnitude=values.within(magnitude, "magnitude", 0, 11) or None,
        origin_time=relays.moment(message.get("OriginTime"), values),
        arrival_time=None,
        assumed=message.get("isAssumption") is True,
        accuracy=_accuracy(relays.part(message, "Accuracy")),
    )


def _accuracy(descriptions: Json) -> Accuracy:
    """Convert Wolfx's descriptions of accuracy back to JMA's ranks, for the two that are used."""
    single_station = "レベル超え" in str(descriptions.get("Epicenter"))
    level_method = "レベル超え" in str(descriptions.get("Magnitude"))
    return Accuracy(
        epicentre=SINGLE_STATION_RANK if single_station else None,
        hypocentre=None,
        depth=None,
        magnitude=LEVEL_METHOD_RANK if level_method else None,
        magnitude_stations=None,
    )


def _region(area: Json, name: str, pressed_at: datetime, values: Values) -> ForecastRegion:
    first_bound = values.intensity(area.get("Shindo1"))
    second_bound = values.intensity(area.get("Shindo2"))
    # Wolfx gives the upper bound first. But if it gives only one bound, that is the lower one.
    intensity = None
    if second_bound is not None:
        intensity = Range(lower=second_bound, upper=first_bound)
    elif first_bound is not None:
        intensity = Range(lower=first_bound, upper=None, over=True)
    arrival = values.text(area.get("Arrive")) or ""
    return ForecastRegion(
        code=relays.code_of(Level.REGION, name),
        name=name,
        intensity=intensity,
        long_period=None,
        kind=None,
        warning=area.get("Type") in ("警報", "Warning"),
        plum="PLUM" in arrival,
        arrived="既に到達" in arrival,
        arrival_time=_nearest_time(pressed_at, values.text(area.get("Time"))),
    )


def _nearest_time(pressed_at: datetime, hhmmss: str | None) -> datetime | None:
    """Return the moment nearest to `pressed_at` with this time of day, even across midnight."""
    if not hhmmss:
        return None
    digits = hhmmss.zfill(6)
    try:
        same_day = pressed_at.replace(
            hour=int(digits[0:2]), minute=int(digits[2:4]), second=int(digits[4:6])
        )
    except ValueError:
        return None
    days = round((pressed_at - same_day) / timedelta(days=1))
    return same_day + timedelta(days=days)
