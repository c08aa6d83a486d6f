"""Show messages on one web page with their maps embedded, for `yurebot replay --html`."""

import base64
from collections.abc import Sequence
from pathlib import Path

from bot.render.html import page
from bot.render.maps.process import MapProcess
from bot.render.text import unmarked
from bot.support import i18n
from bot.tools.replay.dry_run import DryRunMessage


async def preview(
    standing: Sequence[DryRunMessage], actions: Sequence[DryRunMessage], regions: Path | None
) -> str:
    """Return the page's HTML.

    `standing` holds the messages that the channels show after all edits, and `actions` holds one
    message for each action. `regions` is the operator's file of region outlines for the maps.
    """
    maps = MapProcess(regions)
    try:
        standing_items = [await _page_item(message, maps) for message in standing]
        action_items = [await _page_item(message, maps) for message in actions]
    finally:
        await maps.close()
    return page(
        "preview.html",
        standing=standing_items,
        items=action_items,
        tr=i18n.tr,
        page_language=i18n.language(),
        plain=unmarked,
    )


async def _page_item(message: DryRunMessage, maps: MapProcess) -> dict[str, object]:
    """Draw a message's map, and return the values that the page's template needs for it."""
    sending = message.sending
    picture = None
    if message.scene:
        picture = await maps.drawn(message.scene)
    return {
        "destination": message.destination,
        "message": sending.message,
        "edit": sending.edit,
        "silent": sending.silent,
        "mentions": sending.mentions,
        "request": message.destination.own_request(sending),
        "picture": base64.b64encode(picture or b"").decode(),
    }
