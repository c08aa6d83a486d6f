"""What every command shares: who answers, in which language, and in time."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Collection
from dataclasses import dataclass
from functools import partial
from typing import Any

import discord
from discord import app_commands

from bot.areas import Area, AreaError, Level, resolve, search
from bot.areas.translated import names_in, resolve_in, search_in
from bot.destinations.discord.bot import DiscordBotSettings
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
_CHINESE = {discord.Locale.chinese: "zh-Hans", discord.Locale.taiwan_chinese: "zh-Hant"}

# It gives the answer's text, or that and its menus.
Work = Callable[[Wording], Awaitable[str | tuple[str, discord.ui.View]]]


class RefusedError(Exception):
    """The command is not carried out. The message is the answer."""


def language_of(locale: discord.Locale, known: Collection[str]) -> str:
    """Only an operator's own wording can be plain `zh`, so that comes before either script."""
    codes = (locale.value.partition("-")[0], _CHINESE.get(locale, ""))
    return next((code for code in codes if code in known), "en")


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
        return self.pipeline.setup.renderer.wording(language_of(locale, self.languages))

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
        self, interaction: discord.Interaction, work: Work, ephemeral: bool = True
    ) -> None:
        working = asyncio.create_task(self._message(interaction, work, ephemeral))
        if (await asyncio.wait([working], timeout=_WORK_SECONDS))[0]:
            await interaction.response.send_message(**working.result())
        else:
            await interaction.response.defer(ephemeral=ephemeral, thinking=True)
            message = await working
            message["ephemeral"] = ephemeral  # The deferral has settled that.
            await interaction.followup.send(**message)

    async def _message(
        self, interaction: discord.Interaction, work: Work, ephemeral: bool
    ) -> dict[str, Any]:
        wording = self.wording(interaction.locale)
        try:
            if self.settings.servers and str(interaction.guild_id) not in self.settings.servers:
                raise RefusedError(wording.say("slash.server_not_allowed"))
            answer = await work(wording)
        except RefusedError as refusal:
            answer, ephemeral = str(refusal), True
        except Exception as error:
            unforeseen = not isinstance(error, StoreError | discord.HTTPException)
            log.error("a slash command failed: %s", error, exc_info=unforeseen)
            answer, ephemeral = wording.say("slash.failed"), True
        text, view = (answer, discord.utils.MISSING) if isinstance(answer, str) else answer
        return {
            "content": clip(text, 2000),
            "view": view,
            "ephemeral": ephemeral,
            "allowed_mentions": discord.AllowedMentions.none(),
        }

    async def area(self, written: str, wording: Wording) -> Area:
        """What autocomplete filled in, or a name typed in full."""
        level, colon, code = written.partition(":")
        try:
            if colon and level in list(Level):
                return resolve(code, Level(level))
            return await asyncio.to_thread(resolve, written)
        except AreaError:
            if found := await asyncio.to_thread(resolve_in, wording.language, written):
                return found
            near = await asyncio.to_thread(_search, written, 5, wording.language)
            lines = [wording.say("slash.bad_area", area=quoted(written))]
            names = wording.some([wording.area(area) for area in near], 5)
            lines += [wording.say("slash.candidates", names=names)] if near else []
            raise RefusedError("\n".join(lines)) from None

    async def area_choices(
        self, interaction: discord.Interaction, typed: str
    ) -> list[app_commands.Choice[str]]:
        language = language_of(interaction.locale, self.languages)
        found = await asyncio.to_thread(_search, typed[:100], MAX_CHOICES, language)
        return [
            app_commands.Choice(
                name=clip(_area_label(area, language), 100),
                value=area.places[0].key if len(area.places) == 1 else area.name,
            )
            for area in found
        ]


def _search(word: str, most: int, language: str) -> list[Area]:
    """Japanese and English names are found in every language."""
    return list(dict.fromkeys([*search_in(language, word, most), *search(word, most)]))[:most]


def _area_label(area: Area, language: str) -> str:
    place = area.places[0]
    parts = dict.fromkeys([area.name, names_in(language).get(area.key, area.english)])
    if place.level is Level.COAST:
        return f"🌊 {' / '.join(parts)}"
    prefecture = place.prefecture
    within = prefecture and place.level in (Level.CITY, Level.STATION)
    return " / ".join(parts) + (f"（{prefecture.name}）" if prefecture and within else "")
