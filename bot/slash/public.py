"""/latest and /status, which everyone may use."""

from functools import partial
from itertools import islice

import discord
from discord import app_commands
from sqlalchemy import Connection

from bot.engine import Watch
from bot.engine.state import EVERYWHERE
from bot.pipeline.history import FeltEarthquake, felt_earthquakes
from bot.render.wording import Wording
from bot.slash.context import CommandContext, phrase, quoted
from bot.store import threads

_MAX_SHOWN, _MAX_SEARCHED = 5, 500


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


async def _latest(context: CommandContext, written: str | None, wording: Wording) -> str:
    area = await context.area(written, wording) if written else None
    watch = Watch(False, area.places) if area else EVERYWHERE

    def load(connection: Connection) -> list[FeltEarthquake]:
        stored = context.pipeline.telegrams
        found = felt_earthquakes(connection, stored, watch, wording, among=_MAX_SEARCHED)
        return sorted(islice(found, _MAX_SHOWN), key=lambda quake: quake.moment, reverse=True)

    felt = await context.pipeline.database.read(load)
    if not felt:
        return wording.say("slash.no_earthquakes")
    lines = []
    for quake in felt:
        value = wording.term("intensities", quake.intensity)
        strength = wording.say("shaking.observed" if area else "shaking.top", value=value)
        parts = (
            wording.time(quake.time),
            f"{wording.area(area)} {strength}" if area else strength,
            quoted(quake.epicentre or ""),
            "" if quake.magnitude is None else f"M{quake.magnitude:.1f}",
        )
        lines.append(f"- {wording.say('list.gap').join(filter(None, parts))}")
    return "\n".join([*lines, f"-# {wording.say('digest.source')}"])


async def _status(context: CommandContext, wording: Wording) -> str:
    clock, lines = context.pipeline.clock, []
    now = clock.now()
    for source in context.health():
        state = "down" if not source.alive else "up" if source.last_sign_at else "ready"
        span = wording.span(now - (source.last_sign_at or now))
        lines.append(wording.say(f"slash.source_{state}", name=source.name, span=span))
    last = await context.pipeline.database.read(threads.last_received_at)
    key = "slash.no_telegram" if last is None else "slash.last_telegram"
    return "\n".join(
        [*lines, wording.say(key, span=wording.span(clock.monotonic() - last if last else 0))]
    )
