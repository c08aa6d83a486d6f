"""The gateway connection: logging in, publishing the commands, and noticing what is deleted."""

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
from bot.store import StoreError, facts, subscriptions
from bot.support.logs import OutageLog
from bot.support.tasks import Reconnector, backoff

log = logging.getLogger(__name__)
PERMISSIONS = discord.Permissions(
    view_channel=True,
    send_messages=True,
    send_messages_in_threads=True,
    embed_links=True,
    attach_files=True,
)
_BAD_TOKEN = "Discord refused `discord_bot.token`; other destinations are unaffected"
_BAD_TOKEN_PAUSE_SECONDS = 600
# There is no voice here, so its missing libraries are no news.
discord.VoiceClient.warn_nacl = discord.VoiceClient.warn_dave = False


class _Translator(app_commands.Translator):
    def __init__(self, context: CommandContext) -> None:
        self._context, self._languages = context, context.languages

    async def translate(
        self,
        string: app_commands.locale_str,
        locale: discord.Locale,
        context: app_commands.TranslationContextTypes,
    ) -> str | None:
        if "key" not in string.extras or language_of(locale, self._languages) == "en":
            return None
        return self._context.wording(locale).say(string.extras["key"])[:100]


class _Tree(app_commands.CommandTree[discord.Client]):
    def __init__(self, client: discord.Client, context: CommandContext) -> None:
        super().__init__(client)
        self._context = context

    async def interaction_check(self, interaction: discord.Interaction) -> bool:
        return await self._context.is_ours(interaction)


class _Bot(discord.Client):
    def __init__(self, context: CommandContext, **options: int) -> None:
        super().__init__(
            intents=discord.Intents(guilds=True),
            max_messages=None,
            proxy=Proxies().for_url(context.settings.api_url),
            **options,  # type: ignore[arg-type]
        )
        self._context = context
        self._tree = _Tree(self, context)
        self._tree.add_command(Alerts(context))
        add_public_commands(self._tree, context)
        self._roles = MemberRoles(context)

    async def setup_hook(self) -> None:
        self.add_view(Panel(self._context, self._roles))
        await self._tree.set_translator(_Translator(self._context))
        await self._tree.sync()
        link = discord.utils.oauth_url(self.application_id or 0, permissions=PERMISSIONS)
        log.info("invite the Discord bot with %s", link)

    async def on_ready(self) -> None:
        log.info("the Discord bot is logged in as %s, in %d server(s)", self.user, len(self.guilds))
        await self._forget(partial(self._left_meanwhile, {str(guild.id) for guild in self.guilds}))
        with contextlib.suppress(StoreError, discord.HTTPException):
            for server in await self._context.pipeline.database.read(
                subscriptions.servers_with_roles
            ):
                if (guild := self.get_guild(int(server))) and not guild.unavailable:
                    await self._roles.forget_the_deleted(guild)

    async def on_guild_role_delete(self, role: discord.Role) -> None:
        with contextlib.suppress(StoreError):  # The next pick of that prefecture mends it.
            await self._roles.forget(role.guild, [str(role.id)])

    async def on_guild_remove(self, guild: discord.Guild) -> None:
        await self._forget(partial(subscriptions.remove_servers, servers=[str(guild.id)]))

    async def on_guild_channel_delete(self, channel: discord.abc.GuildChannel) -> None:
        await self._forget(partial(subscriptions.remove_channels, channels=[str(channel.id)]))

    async def on_raw_thread_delete(self, event: discord.RawThreadDeleteEvent) -> None:
        await self._forget(partial(subscriptions.remove_channels, channels=[str(event.thread_id)]))

    def _left_meanwhile(self, present: set[str], connection: Connection) -> int:
        # Another bot's token, pasted by mistake, must not wipe this one's subscriptions.
        owner = facts.get_locked(connection, "discord application")
        stored = {each.server for each in subscriptions.load(connection)}
        if owner is None or not stored:
            facts.put(connection, "discord application", str(self.application_id))
        elif owner == str(self.application_id):
            return subscriptions.remove_servers(connection, stored - present)
        return 0

    async def _forget(self, remove: Callable[[Connection], int]) -> None:
        try:
            if removed := await self._context.pipeline.database.run(remove):
                await self._context.subscribers.adopt()
                log.info("removed %d subscription(s) of a deleted channel or left server", removed)
        except StoreError as error:
            log.warning("subscriptions that are gone could not be removed: %s", error)


class _ShardedBot(_Bot, discord.AutoShardedClient):
    """Discord asks for a shard per 2,500 servers."""


async def stay_logged_in(context: CommandContext) -> None:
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

    def pause(error: Exception, failures: int) -> float:
        refused = isinstance(error, discord.LoginFailure)
        return _BAD_TOKEN_PAUSE_SECONDS if refused else backoff(failures, 2, 120)

    outage = OutageLog(log, "the Discord bot's login")
    await Reconnector(outage, context.pipeline.clock).run(log_in, pause)


def _without_traceback(record: logging.LogRecord) -> bool:
    """discord.py logs each reconnect as an exception, though it is an outage and no bug."""
    if record.exc_info and "reconnect" in record.getMessage():
        record.msg, record.args = f"{record.getMessage()}: {record.exc_info[1]}", ()
        record.exc_info = None
    return True


logging.getLogger("discord.client").addFilter(_without_traceback)
