"""`yurebot demo` plays a made-up earthquake through the real pipeline.

The messages go to a small local server, which stands in for Discord, Slack and a webhook, and
prints what it receives.
"""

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
from bot.pipeline import Pipeline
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
# The demo issues one early warning for each of these magnitudes, in this order.
_ESTIMATED_MAGNITUDES = (5.4, 5.4, 5.5, 6.2, 6.2, 6.3, 6.3, 6.3)
_FINAL_MAGNITUDE = 6.4


class _Receivers:
    """Answers requests as Discord, Slack and a webhook would, and prints a line for each."""

    def __init__(self, console: Console) -> None:
        self._console = console
        # The number of messages posted on each platform. Edits are not counted.
        self.post_counts: Counter[str] = Counter()
        self.last_discord_message: Json = {}
        self.last_map: bytes | None = None

    async def receive(self, request: web.Request) -> web.Response:
        platform = request.match_info["platform"]
        if request.content_type == "multipart/form-data":
            return await self._receive_map(platform, request)
        body = await request.json()
        is_post = request.method != "PATCH"
        if is_post:
            self.post_counts[platform] += 1
        if platform == "discord":
            self.last_discord_message = body
            if is_post:
                self._print(platform, tr("post"), body["content"], "bold")
            else:
                self._print(platform, tr("edit"), body["content"], "dim")
            return web.json_response({"id": str(self.post_counts[platform])})
        if platform == "webhook":
            data = {key: body["data"][key] for key in ("mark", "areas", "intensity")}
            text = f"{body['type']} {json.dumps(data, ensure_ascii=False)}"
        else:
            text = body["text"]
        self._print(platform, tr("post"), text, "bold")
        return web.Response(text="ok")

    async def _receive_map(self, platform: str, request: web.Request) -> web.Response:
        form = await request.post()
        upload: Any = form["files[0]"]
        self.last_map = bytes(upload.file.read())
        text = tr("{size} KB, added by an edit", size=len(self.last_map) // 1024)
        self._print(platform, tr("map"), text, "dim")
        return web.json_response({"id": "1", "attachments": [{"id": "1"}]})

    def _print(self, platform: str, verb: str, text: str, style: str) -> None:
        line = Text()
        line.append(f"    {platform:<8}", "cyan")
        line.append(set_cell_size(verb, 5) + text, style)
        self._console.print(line, soft_wrap=True)


async def play(language: str) -> tuple[bytes | None, dict[str, str]]:
    """Run the demo. Return the last map's PNG, and each failed destination with its error."""
    # The receivers listen on this machine's loopback address, which a proxy could not reach.
    os.environ["no_proxy"] = "*"
    console = Console(highlight=False)
    receivers = _Receivers(console)
    app = web.Application()
    app.router.add_route("*", "/{platform:[a-z]+}{rest:.*}", receivers.receive)
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    try:
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        port = runner.addresses[0][1]
        variables = {"AT": f"http://127.0.0.1:{port}", "LANGUAGE": language}
        setup = Setup.of(load_text(_RULES, Path("demo"), variables), timeless=True)
        console.print(tr("DEMO: a made-up earthquake in Suruga Bay. Nothing leaves this machine."))
        console.print(
            tr("The rules watch 静岡県 (Shizuoka) from intensity 3, and mention from 5-."),
            end="\n\n",
        )
        async with scratch_pipeline(setup, "demo") as pipeline:
            telegrams = _make_telegrams(pipeline.clock)
            await _play_telegrams(telegrams, pipeline, console)
            failed = await failures(pipeline)
    finally:
        await runner.cleanup()
    if not failed:
        console.print(_as_panel(receivers.last_discord_message))
        console.print(_summary(len(telegrams), receivers.post_counts))
    return receivers.last_map, failed


def _make_telegrams(clock: Clock) -> list[Json]:
    """Make up a series of early warnings, then the intensity flash and the full report."""
    sample = Sample(datetime.fromtimestamp(clock.now(), JST))
    telegrams = []
    for serial, magnitude in enumerate(_ESTIMATED_MAGNITUDES, 1):
        is_last = serial == len(_ESTIMATED_MAGNITUDES)
        telegrams.append(sample.with_magnitude(magnitude).early_warning(serial, final=is_last))
    observed = sample.with_magnitude(_FINAL_MAGNITUDE)
    return [*telegrams, observed.flash(), observed.report()]


async def _play_telegrams(telegrams: list[Json], pipeline: Pipeline, console: Console) -> None:
    """Print each telegram's title, and deliver its messages before playing the next telegram."""
    async with delivering(pipeline) as dispatcher:
        for raw in telegrams:
            parsed = document(raw)
            telegram = parsed.telegram
            serial = f" #{telegram.serial}" if telegram.serial else ""
            console.print(f"{telegram.type}{serial} {telegram.title}", markup=False)
            await pipeline.accept("demo", [parsed])
            await dispatcher.drain(Priority.UPDATE)
            await asyncio.sleep(0.1)


def _as_panel(message: Json) -> Panel:
    """Draw a Discord message and its embed as a box for the terminal."""
    embed = message["embeds"][0]
    headings = [message["content"], embed.get("title")]
    text = Text("\n".join(filter(None, headings)), "bold")
    for field in embed["fields"]:
        text.append(f"\n{field['name']}\n", "bold")
        text.append(field["value"], "not bold")
    text.append(f"\n{embed['footer']['text']}", "dim not bold")
    return Panel(text, title=tr("Discord's last message"), border_style=f"#{embed['color']:06x}")


def _summary(telegram_count: int, post_counts: Counter[str]) -> str:
    counts = []
    for platform, count in post_counts.items():
        counts.append(tr("{count} on {name}", count=count, name=platform))
    return tr(
        "{total} telegrams became these messages: {counts}.",
        total=telegram_count,
        counts=", ".join(counts),
    )
