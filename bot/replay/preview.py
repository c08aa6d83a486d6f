"""`replay --html`: the messages on one page, with their maps inside it."""

import base64
from collections.abc import Sequence
from pathlib import Path

from bot.render.html import page
from bot.render.maps.drawer import Drawer
from bot.render.text import unmarked
from bot.replay.rehearsal import Rehearsed


async def preview(messages: Sequence[Rehearsed], regions: Path | None) -> str:
    drawer, items = Drawer(regions), []
    try:
        for destination, sending, scene in messages:
            picture = await drawer.drawn(scene) if scene else None
            items.append(
                {
                    "destination": destination,
                    "message": sending.message,
                    "edit": sending.edit,
                    "silent": sending.silent,
                    "mentions": sending.mentions,
                    "picture": base64.b64encode(picture or b"").decode(),
                }
            )
    finally:
        await drawer.close()
    return page("preview.html", items=items, plain=unmarked)
