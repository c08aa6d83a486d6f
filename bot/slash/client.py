"""The bot's connection to Discord's gateway.

The bot logs in and publishes its commands. It also removes the stored subscriptions and roles of
channels, servers and roles that no longer exist.
"""

import contextlib
import logging
from collections.abc import Callable
from functools import partial

import discord
import yarl
from discord import app_commands
from discord.gateway import DiscordWebSocket
from discord.http import Route
from sqlalchemy import Connection

from bot.http.proxies import Proxies
from bot.slash.alerts import Alerts
from bot.slash.context import CommandContext, language_of
from bot.slash.panel import Panel
from bot.slash.public import add_public_commands
from bot.slash.roles import MemberRoles
from bot.store import StoreError, key_values, subscriptions
from bot.support.logs import OutageLog
from bot.support.tasks import Reconnector, backoff

log = logging.getLogger(__name__)

# The bot's invitation link asks for these permissions.
_PERMISSIONS = discord.Permissions(
    view_channel=True,
    send_messages=True,
    send_messages_in_threads=True,
    embed_links=True,
    attach_files=True,
)
_BAD_TOKEN = "Discord refused `discord_bot.token`; other destinations are unaffected"
_BAD_TOKEN_PAUSE_SECONDS = 600
_MAX_DESCRIPTION_LENGTH = 100
# Under this key, the database stores the id of the Discord bot that owns the subscriptions.
_OWNER_FACT = "discord application"

# The bot never uses voice, so discord.py need not warn that its voice libraries are missing.
discord.VoiceClient.warn_nacl = False
discord.VoiceClient.warn_dave = False


class _Translator(app_commands.Translator):
    """Translates the descriptions of commands and options when the commands are published."""

    def __init__(self, context: CommandContext) -> None:
        self._context = context
        self._languages = context.languages

    async def translate(
        self,
        string: app_commands.locale_str,
        locale: discord.Locale,
        context: app_commands.TranslationContextTypes,
    ) -> str | None:
        if "key" not in string.extras or language_of(locale, self._languages) == "en":
            return None
        translation = self._context.wording(locale).say(string.extras["key"])
        return translation[:_MAX_DESCRIPTION_LENGTH]


class _CommandTree(app_commands.CommandTree[discord.Client]):
    """A command tree that ignores a command if another yurebot instance is answering it."""

    def __init__(self, client: discord.Client, context: CommandContext) -> None:
        super().__init__(client)
        self._context = context

    async def interaction_check(self, interaction: discord.Interaction) -> bool:
        return await self._context.claim_interaction(interaction)


class _Bot(discord.Client):
    """The discord.py client. discord.py calls each `on_…` method when that event happens."""

    def __init__(self, context: CommandContext, **options: int) -> None:
        super().__init__(
            intents=discord.Intents(guilds=True),
            max_messages=None,
            proxy=Proxies().for_url(context.settings.api_url),
            **options,  # type: ignore[arg-type]
        )
        self._context = context
        self._tree = _CommandTree(self, context)
        self._tree.add_command(Alerts(context))
        add_public_commands(self._tree, context)
        self._roles = MemberRoles(context)

    async def setup_hook(self) -> None:
        self.add_view(Panel(self._context, self._roles))
        await self._tree.set_translator(_Translator(self._context))
        await self._tree.sync()
        link = discord.utils.oauth_url(self.application_id or 0, permissions=_PERMISSIONS)
        log.info("invite the Discord bot with %s", link)

    async def on_ready(self) -> None:
        log.info("the Discord bot is logged in as %s, in %d server(s)", self.user, len(self.guilds))
        # Remove the stored data of servers that the bot left, and of roles that were deleted, while
        # it was offline.
        current_servers = {str(guild.id) for guild in self.guilds}
        await self._remove_subscriptions(partial(self._remove_left_servers, current_servers))
        with contextlib.suppress(StoreError, discord.HTTPException):
            database = self._context.pipeline.database
            for server in await database.read(subscriptions.servers_with_roles):
                guild = self.get_guild(int(server))
                if guild and not guild.unavailable:
                    await self._roles.forget_deleted_roles(guild)

    async def on_guild_role_delete(self, role: discord.Role) -> None:
        # A failure can be ignored: the stored role is also removed when a member next picks the
        # role's prefecture.
        with contextlib.suppress(StoreError):
            await self._roles.forget(role.guild, [str(role.id)])

    async def on_guild_remove(self, guild: discord.Guild) -> None:
        remove = partial(subscriptions.remove_servers, servers=[str(guild.id)])
        await self._remove_subscriptions(remove)

    async def on_guild_channel_delete(self, channel: discord.abc.GuildChannel) -> None:
        remove = partial(subscriptions.remove_channels, channels=[str(channel.id)])
        await self._remove_subscriptions(remove)

    async def on_raw_thread_delete(self, event: discord.RawThreadDeleteEvent) -> None:
        remove = partial(subscriptions.remove_channels, channels=[str(event.thread_id)])
        await self._remove_subscriptions(remove)

    def _remove_left_servers(self, current_servers: set[str], connection: Connection) -> int:
        """Remove the subscriptions of servers that the bot is not in, and return their number.

        Nothing is removed unless the subscriptions belong to this bot. Otherwise another bot's
        token, pasted by mistake, would wipe them all.
        """
        owner = key_values.get_locked(connection, _OWNER_FACT)
        stored_servers = {subscription.server for subscription in subscriptions.load(connection)}
        if owner is None or not stored_servers:
            key_values.put(connection, _OWNER_FACT, str(self.application_id))
        elif owner == str(self.application_id):
            return subscriptions.remove_servers(connection, stored_servers - current_servers)
        return 0

    async def _remove_subscriptions(self, remove: Callable[[Connection], int]) -> None:
        """Run `remove` in a transaction, and reload the subscriptions if it removed any."""
        try:
            removed = await self._context.pipeline.database.run(remove)
            if removed:
                await self._context.subscribers.adopt()
                log.info("removed %d subscription(s) of a deleted channel or left server", removed)
        except StoreError as error:
            log.warning("subscriptions that are gone could not be removed: %s", error)


class _ShardedBot(_Bot, discord.AutoShardedClient):
    """The bot with several gateway connections. Discord requires one for every 2,500 servers."""


async def stay_logged_in(context: CommandContext) -> None:
    """Run the bot until the task is cancelled, and log in again after every failure."""
    settings = context.settings
    Route.BASE = settings.api_url.rstrip("/")
    if settings.gateway_url:
        DiscordWebSocket.DEFAULT_GATEWAY = yarl.URL(settings.gateway_url)

    async def log_in() -> None:
        shards = settings.shards
        bot = _Bot(context) if shards == 1 else _ShardedBot(context, shard_count=shards)
        try:
            async with bot:
                await bot.start(settings.token)
        except discord.LoginFailure:
            raise discord.LoginFailure(_BAD_TOKEN) from None

    def seconds_until_retry(error: Exception, failures: int) -> float:
        if isinstance(error, discord.LoginFailure):
            return _BAD_TOKEN_PAUSE_SECONDS
        return backoff(failures, 2, 120)

    outage = OutageLog(log, "the Discord bot's login")
    await Reconnector(outage, context.pipeline.clock).run(log_in, seconds_until_retry)


def _drop_reconnect_traceback(record: logging.LogRecord) -> bool:
    """Replace the traceback that discord.py logs for a reconnect with the error's message.

    A reconnect is a network outage, and a traceback would make it look like a bug.
    """
    if record.exc_info and "reconnect" in record.getMessage():
        record.msg = f"{record.getMessage()}: {record.exc_info[1]}"
        record.args = ()
        record.exc_info = None
    return True


logging.getLogger("discord.client").addFilter(_drop_reconnect_traceback)
