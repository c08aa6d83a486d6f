"""The Discord bot's commands. Alerts never pass through here, so they do not need the gateway."""

import asyncio
import importlib
from collections.abc import Callable

from bot.destinations.discord.bot import DiscordBotSettings
from bot.pipeline import Pipeline
from bot.pipeline.subscribers import Subscribers
from bot.sources.base import Health

__all__ = ["SlashCommands"]


class SlashCommands:
    """Runs the bot while the rules file has a `discord_bot`."""

    def __init__(
        self, pipeline: Pipeline, subscribers: Subscribers, health: Callable[[], list[Health]]
    ) -> None:
        self._pipeline, self._subscribers, self._health = pipeline, subscribers, health
        self._settings: DiscordBotSettings | None = None
        self._task: asyncio.Task[None] | None = None

    async def follow_settings(self) -> None:
        settings = self._pipeline.setup.config.settings.bot
        if settings != self._settings:
            await self.stop()
            self._settings = settings
            self._task = asyncio.create_task(self._run(settings)) if settings else None

    async def stop(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task], timeout=2)

    async def _run(self, settings: DiscordBotSettings) -> None:
        # discord.py is large: it is loaded only when used, and not on the event loop.
        await asyncio.to_thread(importlib.import_module, "bot.slash.client")
        from bot.slash.client import stay_logged_in
        from bot.slash.context import CommandContext

        await stay_logged_in(
            CommandContext(settings, self._pipeline, self._subscribers, self._health)
        )
