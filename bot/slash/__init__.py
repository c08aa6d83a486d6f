"""The Discord bot's slash commands, which arrive over Discord's gateway connection.

Alerts never pass through this package, so they are still sent while the gateway is down.
"""

import asyncio
import importlib
from collections.abc import Callable

from bot.destinations.discord.bot import DiscordBotSettings
from bot.pipeline import Pipeline
from bot.pipeline.subscribers import Subscribers
from bot.sources.base import Health


class SlashCommands:
    """Keeps the bot logged in for as long as the rules file has a `discord_bot` section."""

    def __init__(
        self, pipeline: Pipeline, subscribers: Subscribers, health: Callable[[], list[Health]]
    ) -> None:
        self._pipeline = pipeline
        self._subscribers = subscribers
        self._health = health
        self._settings: DiscordBotSettings | None = None
        self._task: asyncio.Task[None] | None = None

    async def follow_settings(self) -> None:
        """Start, restart or stop the bot if the `discord_bot` section has changed."""
        settings = self._pipeline.setup.config.settings.bot
        if settings == self._settings:
            return
        await self.stop()
        self._settings = settings
        self._task = None
        if settings:
            self._task = asyncio.create_task(self._run(settings))

    async def stop(self) -> None:
        """Stop the bot, and wait up to two seconds for it to log out."""
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task], timeout=2)

    async def _run(self, settings: DiscordBotSettings) -> None:
        # discord.py is slow to import. It is loaded only when needed, and on a thread, so that the
        # import does not block alerts.
        await asyncio.to_thread(importlib.import_module, "bot.slash.client")
        from bot.slash.client import stay_logged_in
        from bot.slash.context import CommandContext

        context = CommandContext(settings, self._pipeline, self._subscribers, self._health)
        await stay_logged_in(context)
