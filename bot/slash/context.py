"""What every command shares: who answers, in which language, and in time."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial

import discord
from discord import app_commands

from bot.areas import Area, AreaError, Level, resolve, search
from bot.config.settings import DiscordBotSettings
from bot.pipeline import Pipeline
from bot.pipeline.subscribers import Subscribers
from bot.render.text import clip, unlinked
from bot.render.wording import Wording, languages
from bot.sources.base import Health
from bot.store import StoreError, facts

log = logging.getLogger(__name__)
MAX_CHOICES = 25
# Discord waits three seconds in all.
_CLAIM_SECONDS, _WORK_SECONDS = 0.7, 1.1


class RefusedError(Exception):
    """The command is not carried out. The message is the answer."""


def phrase(key: str) -> app_commands.locale_str:
    """A description that Discord shows in each user's language."""
    return app_commands.locale_str(Wording("en").say(key), key=key)


def quoted(text: str) -> str:
    return unlinked(discord.utils.escape_mentions(discord.utils.escape_markdown(text[:100])))


@dataclass(frozen=True)
class CommandContext:
    """What a command needs of the running service, and the way that it answers."""

    settings: DiscordBotSettings
    pipeline: Pipeline
    subscribers: Subscribers
    health: Callable[[], list[Health]]

    @property
    def languages(self) -> list[str]:
        return languages(self.pipeline.setup.config.templates)

    def wording(self, locale: discord.Locale) -> Wording:
        code = locale.value.partition("-")[0]
        return self.pipeline.setup.renderer.wording(code if code in self.languages else "en")

    async def is_ours(self, interaction: discord.Interaction) -> bool:
        """Every instance hears every interaction. The first to say so in the database answers."""
        database = self.pipeline.database
        if not database.shared:
            return True
        claim = partial(
            facts.first_to_see, key=f"interaction {interaction.id}", now=database.clock.monotonic()
        )
        claiming = asyncio.ensure_future(database.run(claim))
        try:
            return await asyncio.wait_for(claiming, _CLAIM_SECONDS)
        except (StoreError, TimeoutError):
            return True  # Discord itself accepts only the first answer.

    async def answer(
        self,
        interaction: discord.Interaction,
        work: Callable[[Wording], Awaitable[str]],
        ephemeral: bool = True,
    ) -> None:
        working = asyncio.create_task(self._text(interaction, work, ephemeral))
        quiet = discord.AllowedMentions.none()
        if (await asyncio.wait([working], timeout=_WORK_SECONDS))[0]:
            text, hidden = working.result()
            await interaction.response.send_message(text, ephemeral=hidden, allowed_mentions=quiet)
        else:
            await interaction.response.defer(ephemeral=ephemeral)
            text, _ = await working
            await interaction.followup.send(text, ephemeral=ephemeral, allowed_mentions=quiet)

    async def _text(
        self,
        interaction: discord.Interaction,
        work: Callable[[Wording], Awaitable[str]],
        ephemeral: bool,
    ) -> tuple[str, bool]:
        wording = self.wording(interaction.locale)
        try:
            if self.settings.servers and str(interaction.guild_id) not in self.settings.servers:
                raise RefusedError(wording.say("slash.server_not_allowed"))
            return clip(await work(wording), 2000), ephemeral
        except RefusedError as refusal:
            return clip(str(refusal), 2000), True
        except Exception as error:
            unforeseen = not isinstance(error, StoreError)
            log.error("a slash command failed: %s", error, exc_info=unforeseen)
            return wording.say("slash.failed"), True

    async def area(self, written: str, wording: Wording) -> Area:
        """What autocomplete filled in, or a name typed in full."""
        level, colon, code = written.partition(":")
        try:
            if colon and level in list(Level):
                return resolve(code, Level(level))
            return await asyncio.to_thread(resolve, written)
        except AreaError:
            near = await asyncio.to_thread(search, written, 5)
            lines = [wording.say("slash.bad_area", area=quoted(written))]
            names = wording.some([wording.area(area) for area in near], 5)
            lines += [wording.say("slash.candidates", names=names)] if near else []
            raise RefusedError("\n".join(lines)) from None

    async def area_choices(
        self, interaction: discord.Interaction, typed: str
    ) -> list[app_commands.Choice[str]]:
        found = await asyncio.to_thread(search, typed[:100], MAX_CHOICES)
        return [
            app_commands.Choice(
                name=clip(_area_label(area), 100),
                value=area.places[0].key if len(area.places) == 1 else area.name,
            )
            for area in found
        ]


def _area_label(area: Area) -> str:
    place = area.places[0]
    parts = [area.name] if area.english == area.name else [area.name, area.english]
    if place.level is Level.COAST:
        return f"🌊 {' / '.join(parts)}"
    prefecture = place.prefecture
    within = prefecture and place.level in (Level.CITY, Level.STATION)
    return " / ".join(parts) + (f"（{prefecture.name}）" if prefecture and within else "")
