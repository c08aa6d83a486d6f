"""The keys of `discord_bot`, and the destination of a channel that subscribes through it."""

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
    token: Secret
    api_url: Address = "https://discord.com/api/v10"
    gateway_url: Annotated[Text, AfterValidator(with_tls)] | None = None
    servers: Annotated[tuple[Snowflake, ...], Several] = ()
    kinds: Kinds = tuple(Kind)
    rules_per_server: Count = 25
    shards: Count = 1
    # For a bot whose global limit Discord has raised.
    requests_per_second: Count = 50

    def destination(self, name: str, channel: str, language: str, shared: Shared) -> Destination:
        keys = DiscordSettings.model_construct(type="discord", channel=channel, language=language)
        return Discord(name, keys, shared)
