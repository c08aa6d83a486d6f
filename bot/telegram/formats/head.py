"""Read the head that all telegrams share, and derive the fields that no format gives directly."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from bot.support.reasons import Reason
from bot.telegram.errors import TelegramError
from bot.telegram.formats.base import Skipped
from bot.telegram.model import Telegram
from bot.telegram.types import KIND_OF, Kind, type_of
from bot.telegram.values import Values

_MAX_EVENT_IDS = 100
MAX_EVENT_ID_LENGTH = 100


class Head(NamedTuple):
    """The values of a telegram's head as the format gave them, not yet checked or converted."""

    control_title: object
    title: object
    status: object
    info_type: object
    event_id: object
    serial: object
    pressed_at: object
    reported_at: object
    target_at: object
    valid_until: object
    editorial_office: object
    publishing_office: object
    info_kind: object
    info_kind_version: object
    headline: object


def assemble(
    head: Head, with_body: Callable[[Telegram], Telegram], values: Values, type_hint: str | None
) -> Telegram | Skipped:
    """Build a telegram from its head, and let `with_body` fill in its body.

    The title decides the telegram's type. `type_hint` is used only if the title is unknown.
    """
    title = values.text(head.control_title) or ""
    code = type_of(title) or type_hint
    if code is None or code not in KIND_OF:
        return Skipped(title[:80])
    telegram = _without_body(code, head, values)
    return finish(with_body(telegram), values)


def _without_body(code: str, head: Head, values: Values) -> Telegram:
    """Return a telegram of the type `code` that has only its head filled in."""
    reported_at = values.time(head.reported_at)
    pressed_at = values.time(head.pressed_at) or reported_at
    if pressed_at is None:
        raise TelegramError(Reason("telegram.no_press_time", type=code))
    event_ids = values.words(head.event_id)
    if not event_ids:
        if KIND_OF[code] not in (Kind.NANKAI, Kind.NOTICE):
            raise TelegramError(Reason("telegram.no_event_id", type=code))
        event_ids = (f"{pressed_at:%Y%m%d%H%M%S}",)
    if len(event_ids) > _MAX_EVENT_IDS or max(map(len, event_ids)) > MAX_EVENT_ID_LENGTH:
        raise TelegramError(Reason("telegram.long_event_id", type=code))
    return Telegram(
        type=code,
        title=values.text(head.title) or values.text(head.control_title) or code,
        status=values.text(head.status) or "通常",
        info_type=values.text(head.info_type) or "発表",
        event_ids=event_ids,
        serial=values.integer(head.serial, "serial"),
        pressed_at=pressed_at,
        reported_at=reported_at,
        target_at=values.time(head.target_at),
        valid_until=values.time(head.valid_until),
        editorial_office=values.text(head.editorial_office),
        publishing_offices=values.words(head.publishing_office),
        info_kind=values.text(head.info_kind),
        info_kind_version=values.text(head.info_kind_version),
        headline=values.text(head.headline),
    )


def finish(telegram: Telegram, values: Values) -> Telegram:
    """Return a copy with the fields that depend on both the head and the body filled in."""
    telegram_type = telegram.type
    if telegram_type == "VYSE51" and _is_regular_commentary(telegram):
        telegram_type = "VYSE52"
    can_be_final = telegram.kind in (Kind.EEW, Kind.REALTIME)
    return replace(
        telegram,
        type=telegram_type,
        final=can_be_final and (telegram.final or telegram.cancel),
        warning=_is_warning(telegram),
        problems=tuple(values.problems),
    )


def _is_warning(telegram: Telegram) -> bool:
    """Return True if any part of an early warning marks it as a warning, not just a forecast."""
    if telegram.kind is not Kind.EEW or telegram.cancel:
        return False
    if telegram.warning or telegram.type == "VXSE43" or telegram.warned_regions:
        return True
    if telegram.forecast is None:
        return False
    return any(region.warning for region in telegram.forecast.regions)


def _is_regular_commentary(telegram: Telegram) -> bool:
    """Return True for a regular Nankai commentary (VYSE52), and False for an extra one (VYSE51).

    The two types have the same title, so the title cannot decide.
    """
    if telegram.cancel:
        # A cancel lacks the code that is checked below, so use the serial number instead: only
        # extra commentaries have one.
        return telegram.serial is None
    return telegram.nankai is not None and telegram.nankai.code == "200"
