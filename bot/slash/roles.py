"""The prefectures' roles: making them, and giving and taking only those that are still harmless."""

import asyncio
import contextlib
from collections import defaultdict
from collections.abc import Collection, Mapping
from functools import partial

import discord

from bot.areas import japan
from bot.destinations.base import usable_rate
from bot.render.wording import Wording
from bot.slash.context import CommandContext, RefusedError
from bot.store import subscriptions

_TOO_MANY_ROLES, _UNKNOWN_ROLE = 30005, 10011
# An answer can follow for fifteen minutes. With more changes waiting than this, it might not.
_MAX_WAITING = 600


class MemberRoles:
    """Which members have a role is Discord's to know. Only the roles' ids are stored."""

    def __init__(self, context: CommandContext) -> None:
        self._context, self._database = context, context.pipeline.database
        self._in_turn = asyncio.Lock()
        self._by_server: dict[int, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._waiting = 0
        # Half of what alerts leave of the bot's limit, since a second instance may take as much.
        limit = context.settings.requests_per_second
        self._seconds_apart = 2 / (limit - usable_rate(limit))

    async def held_by(self, member: discord.Member) -> set[str]:
        """The codes of their prefectures."""
        made = await self._made(member.guild)
        return {code for code, role in made.items() if member.get_role(int(role))}

    async def change(
        self, member: discord.Member, wanted: Mapping[str, bool], wording: Wording
    ) -> tuple[set[str], list[str]]:
        """Give or take each prefecture's role. Returns those changed, and why the rest are not."""
        guild, changed, causes = member.guild, set[str](), []
        if self._waiting + len(wanted) > _MAX_WAITING:
            raise RefusedError(wording.say("panel.busy"))
        self._waiting += len(wanted)
        try:
            for code, give in wanted.items():
                try:
                    async with self._by_server[guild.id]:
                        await self._change(member, code, give, wording)
                    changed.add(code)
                except RefusedError as refusal:
                    causes.append(str(refusal))
                except discord.Forbidden:
                    causes.append(wording.say("panel.needs_permission"))
                    break
        finally:
            self._waiting -= len(wanted)
        return changed, list(dict.fromkeys(causes))

    async def forget(self, guild: discord.Guild, gone: Collection[str]) -> None:
        """Whoever next picks such a prefecture gets a new role."""
        remove = partial(subscriptions.remove_member_roles, server=str(guild.id), gone=gone)
        if await self._database.run(remove):
            self._context.subscribers.may_have_changed.set()

    async def forget_the_deleted(self, guild: discord.Guild) -> None:
        made = await self._made(guild)
        await self.forget(guild, [r for r in made.values() if not await self._role(guild, r)])

    async def _change(
        self, member: discord.Member, code: str, give: bool, wording: Wording
    ) -> None:
        guild = member.guild
        known = (await self._made(guild)).get(code)
        role = await self._role(guild, known) if known else None
        if known and role is None:
            await self.forget(guild, [known])
        if role is None and not give:
            return
        role = role or await self._make(guild, code, wording)
        await self._turn()
        _check(guild.get_role(role.id) or role, wording)
        try:
            await (member.add_roles(role) if give else member.remove_roles(role))
        except discord.NotFound as error:
            if error.code == _UNKNOWN_ROLE:
                await self.forget(guild, [str(role.id)])
            raise RefusedError(wording.say("slash.failed")) from None

    async def _made(self, guild: discord.Guild) -> dict[str, str]:
        return await self._database.read(partial(subscriptions.member_roles, server=str(guild.id)))

    async def _role(self, guild: discord.Guild, number: str) -> discord.Role | None:
        """One that was made a moment ago may not have come over the gateway yet."""
        if role := guild.get_role(int(number)):
            return role
        await self._turn()
        return discord.utils.get(await guild.fetch_roles(), id=int(number))

    async def _make(self, guild: discord.Guild, code: str, wording: Wording) -> discord.Role:
        name = self._context.wording(guild.preferred_locale).place(japan().prefectures[code])
        await self._turn()
        try:
            role = await guild.create_role(
                name=name, permissions=discord.Permissions.none(), mentionable=True
            )
        except discord.HTTPException as error:
            if error.code == _TOO_MANY_ROLES:
                raise RefusedError(wording.say("panel.too_many_roles")) from None
            raise
        store = partial(
            subscriptions.add_member_role, server=str(guild.id), prefecture=code, role=str(role.id)
        )
        kept = None
        try:
            kept = await self._database.run(store)
        finally:
            if kept != str(role.id):
                await self._turn()
                with contextlib.suppress(discord.HTTPException):
                    await role.delete()
        await self._context.subscribers.adopt()
        if standing := role if kept == str(role.id) else await self._role(guild, kept):
            return standing
        raise RefusedError(wording.say("slash.failed"))

    async def _turn(self) -> None:
        """These requests count towards the limit that alerts depend on."""
        async with self._in_turn:
            await asyncio.sleep(self._seconds_apart)


def _check(role: discord.Role, wording: Wording) -> None:
    guild = role.guild
    allowed = (channel.overwrites_for(role).pair()[0] for channel in guild.channels)
    if role.permissions.value or any(each.value for each in allowed):
        raise RefusedError(wording.say("panel.has_permissions", role=role.mention))
    if guild.me and role >= guild.me.top_role:
        raise RefusedError(wording.say("panel.too_high", role=role.mention))
