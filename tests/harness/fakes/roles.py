"""A Discord server's roles, with the limit on their number and their hierarchy."""

import itertools
from collections import defaultdict

from aiohttp import web

from tests.harness.fakes.discord import answer, error

BOT_ROLE, _MOST = "400", 250


def role(number, name, position=1, permissions=0):
    marks = {"position": position, "permissions": str(permissions), "mentionable": False}
    return {"id": number, "name": name, **marks}


class Roles:
    def __init__(self, discord, server):
        self._discord, self._server = discord, server
        first = [role(server, "@everyone", 0), role(BOT_ROLE, "yurebot", 10)]
        self.by_id = {each["id"]: each for each in first}
        self.held = defaultdict(set)
        self.may_be_managed = True
        self._numbers = itertools.count(5 * 10**17)

    def routes(self):
        server = f"/api/v10/guilds/{self._server}"
        return [
            web.get(f"{server}/roles", self._list),
            web.post(f"{server}/roles", self._create),
            web.delete(f"{server}/roles/{{role}}", self._delete),
            web.route("*", f"{server}/members/{{user}}/roles/{{role}}", self._assign),
        ]

    def named(self, name):
        return [number for number, each in self.by_id.items() if each["name"] == name]

    def names_held_by(self, user):
        return sorted(self.by_id[number]["name"] for number in self.held[user])

    def set_by_manager(self, number, **changes):
        event = "GUILD_ROLE_UPDATE" if number in self.by_id else "GUILD_ROLE_CREATE"
        self.by_id[number] = self.by_id.get(number, role(number, "")) | changes
        self._discord.dispatch(event, {"guild_id": self._server, "role": self.by_id[number]})

    def delete_by_manager(self, number):
        self._discord.dispatch("GUILD_ROLE_DELETE", self._forget(number))

    def _forget(self, number):
        del self.by_id[number]
        for held in self.held.values():
            held.discard(number)
        return {"guild_id": self._server, "role_id": number}

    def _refusal(self, number=None):
        if (throttled := self._discord.throttle(by_bot=True)) is not None:
            return throttled
        if number and number not in self.by_id:
            return error(404, 10011, "Unknown Role")
        too_high = number and self.by_id[number]["position"] >= self.by_id[BOT_ROLE]["position"]
        if too_high or not self.may_be_managed:
            return error(403, 50013, "Missing Permissions")
        return None

    async def _list(self, request):
        throttled = self._discord.throttle(by_bot=True)
        return answer(list(self.by_id.values())) if throttled is None else throttled

    async def _create(self, request):
        if (refusal := self._refusal()) is not None:
            return refusal
        if len(self.by_id) >= _MOST:
            return error(400, 30005, f"Maximum number of guild roles reached ({_MOST})")
        # Unless it is told otherwise, Discord gives a new role the permissions of @everyone.
        made = role(str(next(self._numbers)), "new role", permissions=1024) | await request.json()
        self.by_id[made["id"]] = made
        await self._discord.announce("GUILD_ROLE_CREATE", {"guild_id": self._server, "role": made})
        return answer(made)

    async def _delete(self, request):
        if (refusal := self._refusal(number := request.match_info["role"])) is not None:
            return refusal
        await self._discord.announce("GUILD_ROLE_DELETE", self._forget(number))
        return web.Response(status=204)

    async def _assign(self, request):
        if (refusal := self._refusal(number := request.match_info["role"])) is not None:
            return refusal
        held = self.held[request.match_info["user"]]
        (held.add if request.method == "PUT" else held.discard)(number)
        return web.Response(status=204)
