"""/latest and /status, which everyone may use."""

import time
from functools import partial
from itertools import islice

import discord
from discord import app_commands
from sqlalchemy import Connection

from bot.engine import Watch
from bot.engine.state import EVERYWHERE
from bot.history import Felt, felt_earthquakes
from bot.render.wording import Wording
from bot.slash.desk import Desk, phrase, quoted
from bot.store import threads

_MOST_SHOWN, _MOST_SEARCHED = 5, 500


def add_public_commands(tree: app_commands.CommandTree[discord.Client], desk: Desk) -> None:
    @tree.command(description=phrase("slash.describe.latest"))
    @app_commands.describe(area=phrase("slash.describe.area"))
    async def latest(interaction: discord.Interaction, area: str | None = None) -> None:
        await desk.answer(interaction, partial(_latest, desk, area), ephemeral=False)

    @latest.autocomplete("area")
    async def areas(interaction: discord.Interaction, typed: str) -> list[app_commands.Choice[str]]:
        return await desk.area_choices(interaction, typed)

    @tree.command(description=phrase("slash.describe.status"))
    async def status(interaction: discord.Interaction) -> None:
        await desk.answer(interaction, partial(_status, desk), ephemeral=False)


async def _latest(desk: Desk, written: str | None, wording: Wording) -> str:
    area = await desk.area(written, wording) if written else None
    watch = Watch(False, area.places) if area else EVERYWHERE

    def load(connection: Connection) -> list[Felt]:
        stored = desk.pipeline.telegrams
        found = felt_earthquakes(connection, stored, watch, wording, among=_MOST_SEARCHED)
        return sorted(islice(found, _MOST_SHOWN), reverse=True)

    felt = await desk.pipeline.database.read(load)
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


async def _status(desk: Desk, wording: Wording) -> str:
    now, lines = time.time(), []
    for source in desk.health():
        state = "down" if not source.alive else "up" if source.last_sign_at else "ready"
        span = wording.span(now - (source.last_sign_at or now))
        lines.append(wording.say(f"slash.source_{state}", name=source.name, span=span))
    last = await desk.pipeline.database.read(threads.last_received_at)
    key = "slash.no_telegram" if last is None else "slash.last_telegram"
    return "\n".join([*lines, wording.say(key, span=wording.span(now - (last or now)))])
