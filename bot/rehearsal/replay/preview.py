"""`replay --html`: the messages on one page, with their maps inside it."""

import base64
from collections.abc import Sequence
from pathlib import Path

from bot.rehearsal.replay.dry_run import DryRunMessage
from bot.render.html import page
from bot.render.maps.process import MapProcess
from bot.render.text import unmarked


async def preview(messages: Sequence[DryRunMessage], regions: Path | None) -> str:
    maps, items = MapProcess(regions), []
    try:
        for destination, sending, scene in messages:
            picture = await maps.drawn(scene) if scene else None
            items.append(
                {
                    "destination": destination,
                    "message": sending.message,
                    "edit": sending.edit,
                    "silent": sending.silent,
                    "mentions": sending.mentions,
                    "request": destination.own_request(sending),
                    "picture": base64.b64encode(picture or b"").decode(),
                }
            )
    finally:
        await maps.close()
    return page("preview.html", items=items, plain=unmarked)
