"""The settings of the Discord bot, through which channels subscribe with slash commands."""

from typing import Annotated

from pydantic import AfterValidator

from bot.destinations.base import Destination, Shared
from bot.destinations.discord.destination import Discord
from bot.destinations.discord.settings import DiscordSettings, Snowflake
from bot.engine.conditions.kinds import Kinds
from bot.support.fields import Address, Count, Secret, SettingsModel, Several, Text
from bot.support.known_hosts import with_tls
from bot.telegram import Kind


class DiscordBotSettings(SettingsModel):
    """The keys of the rules file's `discord_bot` section."""

    token: Secret
    api_url: Address = "https://discord.com/api/v10"
    gateway_url: Annotated[Text, AfterValidator(with_tls)] | None = None
    # Only these servers may use the bot. If none is listed, every server may.
    servers: Annotated[tuple[Snowflake, ...], Several] = ()
    # Channels may subscribe only to these kinds of alert.
    kinds: Kinds = tuple(Kind)
    rules_per_server: Count = 25
    shards: Count = 1
    # The bot's global rate limit. Set it higher only if Discord has raised the limit for this bot.
    requests_per_second: Count = 50

    def destination(self, name: str, channel: str, language: str, shared: Shared) -> Destination:
        """Return a destination that posts to a subscribed channel as the bot."""
        settings = DiscordSettings.model_construct(
            type="discord", channel=channel, language=language
        )
        return Discord(name, settings, shared)
