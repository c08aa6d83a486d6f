"""`replay --html`: the messages on one page, with their maps inside it."""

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
    """`standing` is what editable channels show at the end."""
    maps = MapProcess(regions)
    try:
        channels = [await _item(each, maps) for each in standing]
        items = [await _item(each, maps) for each in actions]
    finally:
        await maps.close()
    words = {"tr": i18n.tr, "page_language": i18n.language(), "plain": unmarked}
    return page("preview.html", standing=channels, items=items, **words)


async def _item(message: DryRunMessage, maps: MapProcess) -> dict[str, object]:
    destination, sending, scene, _ = message
    picture = await maps.drawn(scene) if scene else None
    return {
        "destination": destination,
        "message": sending.message,
        "edit": sending.edit,
        "silent": sending.silent,
        "mentions": sending.mentions,
        "request": destination.own_request(sending),
        "picture": base64.b64encode(picture or b"").decode(),
    }
