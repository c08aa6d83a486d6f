"""Discord, through a webhook or as the bot."""

from bot.destinations.discord.destination import Discord
from bot.destinations.discord.settings import DiscordSettings

__all__ = ["Discord", "DiscordSettings"]
