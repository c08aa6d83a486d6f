"""The commands /latest and /status, which everyone may use."""

from functools import partial
from itertools import islice

import discord
from discord import app_commands
from sqlalchemy import Connection

from bot.areas import Area
from bot.engine import Watch
from bot.engine.state import EVERYWHERE
from bot.pipeline.history import FeltEarthquake, felt_earthquakes
from bot.render.wording import Wording
from bot.slash.context import CommandContext, escape_text, phrase
from bot.store import threads

# /latest searches this many of the most recent earthquakes, and shows at most `_MAX_SHOWN`.
_MAX_SEARCHED = 500
_MAX_SHOWN = 5


def add_public_commands(
    tree: app_commands.CommandTree[discord.Client], context: CommandContext
) -> None:
    @tree.command(description=phrase("slash.describe.latest"))
    @app_commands.describe(area=phrase("slash.describe.area"))
    async def latest(interaction: discord.Interaction, area: str | None = None) -> None:
        await context.answer(interaction, partial(_latest, context, area), ephemeral=False)

    @latest.autocomplete("area")
    async def areas(interaction: discord.Interaction, typed: str) -> list[app_commands.Choice[str]]:
        return await context.area_choices(interaction, typed)

    @tree.command(description=phrase("slash.describe.status"))
    async def status(interaction: discord.Interaction) -> None:
        await context.answer(interaction, partial(_status, context), ephemeral=False)


async def _latest(context: CommandContext, written_area: str | None, wording: Wording) -> str:
    """Return the answer to /latest: the last earthquakes felt in an area, or anywhere."""
    area = None
    watch = EVERYWHERE
    if written_area:
        area = await context.area(written_area, wording)
        watch = Watch(False, area.places)

    def load(connection: Connection) -> list[FeltEarthquake]:
        telegrams = context.pipeline.telegrams
        felt = felt_earthquakes(connection, telegrams, watch, wording, among=_MAX_SEARCHED)
        return sorted(islice(felt, _MAX_SHOWN), key=lambda quake: quake.moment, reverse=True)

    quakes = await context.pipeline.database.read(load)
    if not quakes:
        return wording.say("slash.no_earthquakes")
    lines = [f"- {_describe_earthquake(quake, area, wording)}" for quake in quakes]
    # Discord shows a line that begins with "-#" in small print.
    lines.append(f"-# {wording.say('digest.source')}")
    return "\n".join(lines)


def _describe_earthquake(quake: FeltEarthquake, area: Area | None, wording: Wording) -> str:
    """Return one line with an earthquake's time, intensity, epicentre and magnitude."""
    intensity = wording.term("intensities", quake.intensity)
    if area:
        shaking = f"{wording.area(area)} {wording.say('shaking.observed', value=intensity)}"
    else:
        shaking = wording.say("shaking.top", value=intensity)
    parts = [wording.time(quake.time), shaking, escape_text(quake.epicentre or "")]
    if quake.magnitude is not None:
        parts.append(f"M{quake.magnitude:.1f}")
    return wording.say("list.gap").join(part for part in parts if part)


async def _status(context: CommandContext, wording: Wording) -> str:
    """Return the answer to /status: the health of each source, and the last telegram's age."""
    clock = context.pipeline.clock
    now = clock.now()
    lines = []
    for source in context.health():
        if not source.alive:
            key = "slash.source_down"
        elif source.last_sign_at:
            key = "slash.source_up"
        else:
            key = "slash.source_ready"
        silent_seconds = now - (source.last_sign_at or now)
        lines.append(wording.say(key, name=source.name, span=wording.span(silent_seconds)))

    received_at = await context.pipeline.database.read(threads.last_received_at)
    key = "slash.no_telegram" if received_at is None else "slash.last_telegram"
    age = clock.monotonic() - received_at if received_at else 0
    lines.append(wording.say(key, span=wording.span(age)))
    return "\n".join(lines)
