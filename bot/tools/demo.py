"""A made-up earthquake through the real pipeline, to stand-in receivers on loopback."""

import asyncio
import json
import os
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Any

from aiohttp import web
from rich.cells import set_cell_size
from rich.console import Console
from rich.panel import Panel
from rich.text import Text

from bot.config import load_text
from bot.pipeline.setup import Setup
from bot.queue.model import Priority
from bot.support.clock import Clock
from bot.support.i18n import tr
from bot.telegram.values import JST
from bot.tools.samples.telegrams import Json, Sample, document
from bot.tools.scratch import delivering, failures, scratch_pipeline

_RULES = """
destinations:
  discord: {type: discord, url: "${AT}/discord", language: "${LANGUAGE}"}
  slack: {type: slack, url: "${AT}/slack", language: en}
  webhook: {type: webhook, url: "${AT}/webhook", secret: whsec_ZGVtbyBzZWNyZXQsIG5vdCBhIHJlYWwgb25l}
rules:
  - {name: felt, when: {areas: [静岡県], min_intensity: 3}, to: [discord, slack, webhook]}
  - {name: strong, when: {areas: [静岡県], min_intensity: 5-}, to: [discord], mention: here}
"""
_MAGNITUDES = (5.4, 5.4, 5.5, 6.2, 6.2, 6.3, 6.3, 6.3)


def _story(clock: Clock) -> list[Json]:
    sample = Sample(datetime.fromtimestamp(clock.now(), JST))
    warnings = [
        sample.growing(magnitude).early_warning(serial, final=serial == len(_MAGNITUDES))
        for serial, magnitude in enumerate(_MAGNITUDES, 1)
    ]
    return [*warnings, sample.growing(6.4).flash(), sample.growing(6.4).report()]


class _Receivers:
    def __init__(self, console: Console) -> None:
        self._console = console
        self.messages: Counter[str] = Counter()
        self.last_post: Json = {}
        self.picture: bytes | None = None

    async def receive(self, request: web.Request) -> web.Response:
        platform, edit = request.match_info["platform"], request.method == "PATCH"
        if request.content_type == "multipart/form-data":
            self.picture = await self._file(request)
            self._say(
                platform, "map", tr("{size} KB, added by an edit", size=len(self.picture) // 1024)
            )
            return web.json_response({"id": "1", "attachments": [{"id": "1"}]})
        body = await request.json()
        self.messages[platform] += not edit
        if platform == "discord":
            self.last_post = body
            self._say(platform, "edit" if edit else "post", body["content"])
            return web.json_response({"id": str(self.messages[platform])})
        if platform == "webhook":
            data = {key: body["data"][key] for key in ("mark", "areas", "intensity")}
            self._say(platform, "post", f"{body['type']} {json.dumps(data, ensure_ascii=False)}")
        else:
            self._say(platform, "post", body["text"])
        return web.Response(text="ok")

    async def _file(self, request: web.Request) -> bytes:
        upload: Any = (await request.post())["files[0]"]
        return bytes(upload.file.read())

    def _say(self, platform: str, verb: str, text: str) -> None:
        style = "bold" if verb == "post" else "dim"
        shown = {"post": tr("post"), "edit": tr("edit"), "map": tr("map")}[verb]
        line = Text.assemble(
            (f"    {platform:<8}", "cyan"), (set_cell_size(shown, 5) + text, style)
        )
        self._console.print(line, soft_wrap=True)


def _as_panel(post: Json) -> Panel:
    embed = post["embeds"][0]
    text = Text("\n".join(filter(None, [post["content"], embed.get("title")])), "bold")
    for field in embed["fields"]:
        text.append(f"\n{field['name']}\n", "bold").append(field["value"], "not bold")
    text.append(f"\n{embed['footer']['text']}", "dim not bold")
    return Panel(text, title=tr("Discord's last message"), border_style=f"#{embed['color']:06x}")


async def play(language: str) -> tuple[bytes | None, dict[str, str]]:
    """The last map, and the destinations that failed."""
    # The receivers are on this machine, where no proxy could reach them.
    os.environ["no_proxy"] = "*"
    console = Console(highlight=False)
    receivers, app = _Receivers(console), web.Application()
    app.router.add_route("*", "/{platform:[a-z]+}{rest:.*}", receivers.receive)
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    try:
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        variables = {"AT": f"http://127.0.0.1:{runner.addresses[0][1]}", "LANGUAGE": language}
        setup = Setup.of(load_text(_RULES, Path("demo"), variables), timeless=True)
        console.print(tr("DEMO: a made-up earthquake in Suruga Bay. Nothing leaves this machine."))
        console.print(
            tr("The rules watch 静岡県 (Shizuoka) from intensity 3, and mention from 5-."),
            end="\n\n",
        )
        async with scratch_pipeline(setup, "demo") as pipeline:
            story = _story(pipeline.clock)
            async with delivering(pipeline) as dispatcher:
                for found in map(document, story):
                    telegram = found.telegram
                    serial = f" #{telegram.serial}" if telegram.serial else ""
                    console.print(f"{telegram.type}{serial} {telegram.title}", markup=False)
                    await pipeline.accept("demo", [found])
                    await dispatcher.drain(Priority.UPDATE)
                    await asyncio.sleep(0.1)
            failed = await failures(pipeline)
    finally:
        await runner.cleanup()
    if not failed:
        console.print(_as_panel(receivers.last_post))
        counts = ", ".join(
            tr("{count} on {name}", count=count, name=name)
            for name, count in receivers.messages.items()
        )
        console.print(
            tr(
                "{total} telegrams became these messages: {counts}.",
                total=len(story),
                counts=counts,
            )
        )
    return receivers.picture, failed
