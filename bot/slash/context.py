"""The parts that all slash commands share: answering in time, languages and area names."""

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
from bot.store import StoreError, key_values

log = logging.getLogger(__name__)

# Discord sets these limits.
MAX_CHOICES = 25
MAX_CHOICE_LENGTH = 100
_MAX_MESSAGE_LENGTH = 2000

# Discord waits only three seconds for an answer. Deciding which yurebot instance answers may take
# `_CLAIM_SECONDS`. If the command then runs longer than `_WORK_SECONDS`, Discord is asked to wait.
_CLAIM_SECONDS = 0.7
_WORK_SECONDS = 1.1

_MAX_SUGGESTIONS = 5
_CHINESE_SCRIPTS = {discord.Locale.chinese: "zh-Hans", discord.Locale.taiwan_chinese: "zh-Hant"}

# A function that carries out a command. It takes the wording of the user's language, and returns
# the answer's text, either alone or with a view of menus.
Work = Callable[[Wording], Awaitable[str | tuple[str, discord.ui.View]]]


class RefusedError(Exception):
    """A command was refused. The error's message is shown to the user as the answer."""


def language_of(locale: discord.Locale, known: Collection[str]) -> str:
    """Return the known language that suits a Discord locale, or else English."""
    # Try the code without its region first. A language named just `zh` can only be the operator's
    # own, which should win over the built-in `zh-Hans` and `zh-Hant`.
    bare_code = locale.value.partition("-")[0]
    if bare_code in known:
        return bare_code
    if locale in _CHINESE_SCRIPTS and _CHINESE_SCRIPTS[locale] in known:
        return _CHINESE_SCRIPTS[locale]
    return "en"


def phrase(key: str) -> app_commands.locale_str:
    """Return the phrase with this key, marked so that Discord shows it in each user's language."""
    return app_commands.locale_str(Wording("en").say(key), key=key)


def escape_text(text: str) -> str:
    """Shorten untrusted text, and keep Discord from reading it as Markdown, a mention or a link."""
    text = discord.utils.escape_markdown(text[:100])
    return unlinked(discord.utils.escape_mentions(text))


@dataclass(frozen=True)
class CommandContext:
    """The parts of the running service that commands use, and the methods that answer a user."""

    settings: DiscordBotSettings
    pipeline: Pipeline
    subscribers: Subscribers
    # This function returns the current health of each source of telegrams.
    health: Callable[[], list[Health]]

    @property
    def languages(self) -> list[str]:
        """The codes of all languages that have a wording, including the operator's own."""
        return languages(self.pipeline.setup.config.templates)

    def wording(self, locale: discord.Locale) -> Wording:
        return self.pipeline.setup.renderer.wording(language_of(locale, self.languages))

    async def claim_interaction(self, interaction: discord.Interaction) -> bool:
        """Return whether this yurebot instance should answer the interaction.

        Every instance receives every interaction. The first to record it in the database answers.
        """
        database = self.pipeline.database
        if not database.shared:
            return True
        claim = partial(
            key_values.first_to_see,
            key=f"interaction {interaction.id}",
            now=database.clock.monotonic(),
        )
        claiming = asyncio.ensure_future(database.run(claim))
        try:
            return await asyncio.wait_for(claiming, _CLAIM_SECONDS)
        except (StoreError, TimeoutError):
            # Answer anyway. If several instances do, Discord accepts only the first answer.
            return True

    async def answer(
        self, interaction: discord.Interaction, work: Work, ephemeral: bool = True
    ) -> None:
        """Run `work` and send its result. If it is slow, Discord shows "thinking" meanwhile.

        Only the user who gave the command sees an ephemeral answer.
        """
        task = asyncio.create_task(self._run_work(interaction, work, ephemeral))
        finished, _ = await asyncio.wait([task], timeout=_WORK_SECONDS)
        if finished:
            await interaction.response.send_message(**task.result())
            return
        await interaction.response.defer(ephemeral=ephemeral, thinking=True)
        message = await task
        # `defer` has already set who sees the answer, so even a refusal cannot be made private now.
        message["ephemeral"] = ephemeral
        await interaction.followup.send(**message)

    async def _run_work(
        self, interaction: discord.Interaction, work: Work, ephemeral: bool
    ) -> dict[str, Any]:
        """Run `work`, and return the arguments that send its answer, or its error, to the user."""
        wording = self.wording(interaction.locale)
        try:
            if self.settings.servers and str(interaction.guild_id) not in self.settings.servers:
                raise RefusedError(wording.say("slash.server_not_allowed"))
            answer = await work(wording)
        except RefusedError as refusal:
            answer = str(refusal)
            ephemeral = True
        except Exception as error:
            is_bug = not isinstance(error, StoreError | discord.HTTPException)
            log.error("a slash command failed: %s", error, exc_info=is_bug)
            answer = wording.say("slash.failed")
            ephemeral = True
        if isinstance(answer, str):
            text = answer
            view = discord.utils.MISSING
        else:
            text, view = answer
        return {
            "content": clip(text, _MAX_MESSAGE_LENGTH),
            "view": view,
            "ephemeral": ephemeral,
            "allowed_mentions": discord.AllowedMentions.none(),
        }

    async def area(self, written: str, wording: Wording) -> Area:
        """Look up a command's `area` option, or raise `RefusedError` with similar names.

        `written` is either a name, or the `level:code` that autocomplete filled in.
        """
        level, colon, code = written.partition(":")
        try:
            if colon and level in list(Level):
                return resolve(code, Level(level))
            return await asyncio.to_thread(resolve, written)
        except AreaError:
            pass  # The name may still be a translation into the user's language.
        area = await asyncio.to_thread(resolve_in, wording.language, written)
        if area:
            return area

        lines = [wording.say("slash.bad_area", area=escape_text(written))]
        similar = await asyncio.to_thread(_search, written, _MAX_SUGGESTIONS, wording.language)
        if similar:
            names = [wording.area(suggestion) for suggestion in similar]
            listed = wording.some(names, _MAX_SUGGESTIONS)
            lines.append(wording.say("slash.candidates", names=listed))
        raise RefusedError("\n".join(lines))

    async def area_choices(
        self, interaction: discord.Interaction, typed: str
    ) -> list[app_commands.Choice[str]]:
        """Return autocomplete's choices for the part of an area's name that the user has typed."""
        language = language_of(interaction.locale, self.languages)
        choices = []
        for area in await asyncio.to_thread(_search, typed[:100], MAX_CHOICES, language):
            label = clip(_area_label(area, language), MAX_CHOICE_LENGTH)
            value = area.places[0].key if len(area.places) == 1 else area.name
            choices.append(app_commands.Choice(name=label, value=value))
        return choices


def _search(word: str, limit: int, language: str) -> list[Area]:
    """Search the areas' names in `language` first, and then their Japanese and English names."""
    areas = [*search_in(language, word, limit), *search(word, limit)]
    return list(dict.fromkeys(areas))[:limit]


def _area_label(area: Area, language: str) -> str:
    """Return an area's label in autocomplete: its Japanese name, and then its translation."""
    label = area.name
    translation = names_in(language).get(area.key, area.english)
    if translation != area.name:
        label += f" / {translation}"
    place = area.places[0]
    if place.level is Level.COAST:
        return f"🌊 {label}"
    if place.prefecture and place.level in (Level.CITY, Level.STATION):
        return f"{label}（{place.prefecture.name}）"
    return label
