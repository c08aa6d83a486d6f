"""The Discord roles, one for each prefecture, that members take in order to be pinged.

A role is created when its prefecture is first picked. Any member can take one, so the bot refuses
to handle a role that has since been given permissions.
"""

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

# Discord gives these error codes in its answers.
_UNKNOWN_ROLE = 10011
_TOO_MANY_ROLES = 30005
# Discord accepts a deferred answer for fifteen minutes. With more role changes waiting than this,
# a click might not be answered in that time.
_MAX_WAITING_CHANGES = 600


class MemberRoles:
    """Creates the prefectures' roles, and gives them to members or takes them away.

    The database stores only each role's id. Discord alone knows which members have a role.
    """

    def __init__(self, context: CommandContext) -> None:
        self._context = context
        self._database = context.pipeline.database
        self._request_lock = asyncio.Lock()
        self._server_locks: dict[int, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._waiting_changes = 0
        # Alerts leave part of the bot's rate limit unused. Role changes take only half of that
        # part, because a second yurebot instance may be taking the other half.
        limit = context.settings.requests_per_second
        spare_per_second = limit - usable_rate(limit)
        self._seconds_between_requests = 2 / spare_per_second

    async def held_by(self, member: discord.Member) -> set[str]:
        """Return the codes of the prefectures whose roles the member has."""
        role_ids = await self._stored_role_ids(member.guild)
        return {code for code, role_id in role_ids.items() if member.get_role(int(role_id))}

    async def change(
        self, member: discord.Member, wanted: Mapping[str, bool], wording: Wording
    ) -> tuple[set[str], list[str]]:
        """Give or take a member's roles. Return the prefecture codes that changed, and any errors.

        `wanted` maps a prefecture's code to true to give its role, or to false to take it away.
        """
        if self._waiting_changes + len(wanted) > _MAX_WAITING_CHANGES:
            raise RefusedError(wording.say("panel.busy"))
        changed = set()
        errors = []
        self._waiting_changes += len(wanted)
        try:
            for code, give in wanted.items():
                try:
                    async with self._server_locks[member.guild.id]:
                        await self._change_role(member, code, give, wording)
                    changed.add(code)
                except RefusedError as refusal:
                    errors.append(str(refusal))
                except discord.Forbidden:
                    errors.append(wording.say("panel.needs_permission"))
                    break
        finally:
            self._waiting_changes -= len(wanted)
        return changed, list(dict.fromkeys(errors))

    async def forget(self, guild: discord.Guild, role_ids: Collection[str]) -> None:
        """Remove roles from the database. A new role is made when its prefecture is next picked."""
        remove = partial(subscriptions.remove_member_roles, server=str(guild.id), gone=role_ids)
        if await self._database.run(remove):
            self._context.subscribers.may_have_changed.set()

    async def forget_deleted_roles(self, guild: discord.Guild) -> None:
        """Remove from the database every stored role that the server does not have."""
        role_ids = await self._stored_role_ids(guild)
        deleted = []
        for role_id in role_ids.values():
            if await self._find_role(guild, role_id) is None:
                deleted.append(role_id)
        await self.forget(guild, deleted)

    async def _change_role(
        self, member: discord.Member, code: str, give: bool, wording: Wording
    ) -> None:
        """Give or take the role of one prefecture, creating the role first if it is needed."""
        guild = member.guild
        role_ids = await self._stored_role_ids(guild)
        role = None
        if code in role_ids:
            role = await self._find_role(guild, role_ids[code])
            if role is None:
                await self.forget(guild, [role_ids[code]])
        if role is None:
            if not give:
                return
            role = await self._create_role(guild, code, wording)

        await self._wait_for_rate_limit()
        # Look the role up again, because its permissions may have changed during the wait.
        _check_assignable(guild.get_role(role.id) or role, wording)
        try:
            if give:
                await member.add_roles(role)
            else:
                await member.remove_roles(role)
        except discord.NotFound as error:
            if error.code == _UNKNOWN_ROLE:
                await self.forget(guild, [str(role.id)])
            raise RefusedError(wording.say("slash.failed")) from None

    async def _stored_role_ids(self, guild: discord.Guild) -> dict[str, str]:
        """Map each prefecture's code to the id of the role that the bot made for it in a server."""
        return await self._database.read(partial(subscriptions.member_roles, server=str(guild.id)))

    async def _find_role(self, guild: discord.Guild, role_id: str) -> discord.Role | None:
        """Return the server's role with this id, or `None` if the role was deleted."""
        role = guild.get_role(int(role_id))
        if role:
            return role
        # A role that was made a moment ago may not be in discord.py's cache yet, so ask Discord.
        await self._wait_for_rate_limit()
        return discord.utils.get(await guild.fetch_roles(), id=int(role_id))

    async def _create_role(self, guild: discord.Guild, code: str, wording: Wording) -> discord.Role:
        """Create, store and return a prefecture's role.

        If another yurebot instance stored a role for the prefecture first, return that one.
        """
        name = self._context.wording(guild.preferred_locale).place(japan().prefectures[code])
        await self._wait_for_rate_limit()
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
        stored_id = None
        try:
            stored_id = await self._database.run(store)
        finally:
            # Delete the new role if storing it failed, or if another instance stored its own first.
            if stored_id != str(role.id):
                await self._wait_for_rate_limit()
                with contextlib.suppress(discord.HTTPException):
                    await role.delete()
        await self._context.subscribers.adopt()
        if stored_id == str(role.id):
            return role
        other_role = await self._find_role(guild, stored_id)
        if other_role is None:
            raise RefusedError(wording.say("slash.failed"))
        return other_role

    async def _wait_for_rate_limit(self) -> None:
        """Wait before a request about roles, which shares the bot's rate limit with alerts."""
        async with self._request_lock:
            await asyncio.sleep(self._seconds_between_requests)


def _check_assignable(role: discord.Role, wording: Wording) -> None:
    """Raise `RefusedError` if the role grants anything, or ranks too high for the bot to assign."""
    if _grants_permissions(role):
        raise RefusedError(wording.say("panel.has_permissions", role=role.mention))
    bot_member = role.guild.me
    if bot_member and role >= bot_member.top_role:
        raise RefusedError(wording.say("panel.too_high", role=role.mention))


def _grants_permissions(role: discord.Role) -> bool:
    """Return whether the role grants any permission, in the whole server or in one channel."""
    if role.permissions.value:
        return True
    for channel in role.guild.channels:
        allowed, _denied = channel.overwrites_for(role).pair()
        if allowed.value:
            return True
    return False
