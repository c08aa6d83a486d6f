"""The head that all telegrams share, and the facts that every format derives alike."""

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
_MAX_EVENT_ID_LENGTH = 100


class Head(NamedTuple):
    """The head's values as the format gave them."""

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
    """The telegram with this head, whose body `with_body` fills in."""
    title = values.text(head.control_title) or ""
    code = type_of(title) or (type_hint if type_hint in KIND_OF else None)
    if code is None:
        return Skipped(title[:80])
    return finish(with_body(begin(code, head, values)), values)


def begin(code: str, head: Head, values: Values) -> Telegram:
    """A telegram with its head filled in and no body yet."""
    reported_at = values.time(head.reported_at)
    pressed_at = values.time(head.pressed_at) or reported_at
    if pressed_at is None:
        raise TelegramError(Reason("telegram.no_press_time", type=code))
    event_ids = tuple((values.text(head.event_id) or "").split())
    if not event_ids:
        if KIND_OF[code] not in (Kind.NANKAI, Kind.NOTICE):
            raise TelegramError(Reason("telegram.no_event_id", type=code))
        event_ids = (f"{pressed_at:%Y%m%d%H%M%S}",)
    if len(event_ids) > _MAX_EVENT_IDS or max(map(len, event_ids)) > _MAX_EVENT_ID_LENGTH:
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
        publishing_offices=tuple((values.text(head.publishing_office) or "").split()),
        info_kind=values.text(head.info_kind),
        info_kind_version=values.text(head.info_kind_version),
        headline=values.text(head.headline),
    )


def finish(telegram: Telegram, values: Values, digest: str = "") -> Telegram:
    """Add what follows from the head and the body together."""
    live = telegram.kind in (Kind.EEW, Kind.REALTIME)
    return replace(
        telegram,
        type=_commentary_type(telegram) if telegram.type == "VYSE51" else telegram.type,
        final=live and (telegram.final or telegram.cancel),
        warning=telegram.kind is Kind.EEW and not telegram.cancel and _warns(telegram),
        id=digest,
        problems=tuple(values.problems),
    )


def _warns(telegram: Telegram) -> bool:
    regions = telegram.forecast.regions if telegram.forecast else ()
    return (
        telegram.warning
        or telegram.type == "VXSE43"
        or bool(telegram.warned_regions)
        or any(region.warning for region in regions)
    )


def _commentary_type(telegram: Telegram) -> str:
    """The regular commentary shares its title with the extra ones, which are numbered."""
    if telegram.cancel:
        regular = telegram.serial is None
    else:
        regular = telegram.nankai is not None and telegram.nankai.code == "200"
    return "VYSE52" if regular else "VYSE51"
