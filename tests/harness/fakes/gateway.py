"""Discord for a logged-in bot: its REST login, its gateway, and interactions."""

import itertools
import json
import time
from collections import defaultdict

from aiohttp import web

from tests.harness.fakes.discord import BOT_TOKEN, FakeDiscord, answer, error
from tests.harness.fakes.roles import BOT_ROLE, Roles
from tests.harness.limits import discord_menu_problems
from tests.harness.waiting import on_loop, until

SERVER, OTHER_SERVER, CHANNEL, OTHER_CHANNEL, APPLICATION = "100", "200", "101", "201", "555"
MANAGE_SERVER, MENTION_EVERYONE, MANAGE_ROLES = 1 << 5, 1 << 17, 1 << 28
VIEW, SEND, EMBED, ATTACH = 1 << 10, 1 << 11, 1 << 14, 1 << 15
_USER = {"id": "7", "username": "yurebot", "discriminator": "0", "avatar": None}
_OPTION_TYPES = {str: 3, int: 4, bool: 5, dict: 8}


def _message_of(body):
    lists = {key: [] for key in ("attachments", "embeds", "mentions", "mention_roles")}
    flags = {"pinned": False, "mention_everyone": False, "tts": False, "edited_timestamp": None}
    message = {"id": "1", "channel_id": CHANNEL, "type": 0, "author": _USER, **lists, **flags}
    return message | {"content": body["content"], "components": body.get("components", [])}


class FakeDiscordBot(FakeDiscord):
    def __init__(self):
        self.servers = {SERVER: CHANNEL, OTHER_SERVER: OTHER_CHANNEL}
        self.commands, self.intents = [], None
        self.answers = defaultdict(list)
        self.sessions = []
        self.gateway_open = True
        self.roles = Roles(self, SERVER)
        self._numbers, self._asked_at = itertools.count(10**17), {}
        super().__init__()

    def routes(self):
        return [
            *super().routes(),
            *self.roles.routes(),
            web.get("/api/v10/users/@me", self._login),
            web.get("/api/v10/oauth2/applications/@me", self._application),
            web.put("/api/v10/applications/{id}/commands", self._sync),
            web.post("/api/v10/interactions/{id}/{token}/callback", self._callback),
            web.post("/api/v10/webhooks/{application}/{id}", self._follow_up),
            web.get("/gateway", self._gateway),
        ]

    def settings(self, **keys):
        return {
            "token": BOT_TOKEN,
            "api_url": f"{self.url}/api/v10",
            "gateway_url": self._gateway_url,
            **keys,
        }

    @property
    def _gateway_url(self):
        return f"{self.url.replace('http', 'ws')}/gateway"

    async def _login(self, request):
        if request.headers["Authorization"] != f"Bot {BOT_TOKEN}":
            return error(401, 0, "401: Unauthorized")
        return answer(_USER)

    async def _application(self, request):
        flags = {"bot_public": True, "bot_require_code_grant": False, "verify_key": "0"}
        about = {"name": "yurebot", "description": "", "icon": None, "owner": _USER}
        return answer({"id": APPLICATION, **about, **flags})

    async def _sync(self, request):
        self.commands = await request.json()
        return answer([])

    async def _callback(self, request):
        number, body = request.match_info["id"], await request.json()
        if time.monotonic() - self._asked_at[number] > 3:
            return error(404, 10062, "Unknown interaction")
        self.violations += discord_menu_problems(body.get("data") or {})
        self.answers[number].append(body)
        return answer({"interaction": {"id": number, "type": 2}})

    async def _follow_up(self, request):
        body = await request.json()
        self.violations += discord_menu_problems(body)
        self.answers[request.match_info["id"]][-1] = {"type": 4, "data": body, "deferred": True}
        return answer(_message_of(body))

    async def _gateway(self, request):
        if not self.gateway_open:
            return web.Response(status=503)
        socket = web.WebSocketResponse()
        await socket.prepare(request)
        await socket.send_json({"op": 10, "d": {"heartbeat_interval": 40000}})
        try:
            async for message in socket:
                sent = json.loads(message.data)
                if sent["op"] == 1:
                    await socket.send_json({"op": 11})
                elif sent["op"] == 2:
                    self.intents = sent["d"]["intents"]
                    await self._ready(socket)
                    self.sessions.append(socket)
        finally:
            self.sessions = [each for each in self.sessions if each is not socket]
        return socket

    async def _ready(self, socket):
        guilds = [{"id": server, "unavailable": True} for server in self.servers]
        ready = {"user": _USER, "guilds": guilds, "session_id": "s", "shard": [0, 1]}
        await self._dispatch("READY", ready | {"resume_gateway_url": self._gateway_url}, [socket])
        for server, channel in self.servers.items():
            channels = [{"id": channel, "type": 0, "name": "alerts", "position": 0}]
            guild = {"id": server, "name": "Server", "unavailable": False, "channels": channels}
            if server == SERVER:
                itself = {"user": _USER, "roles": [BOT_ROLE], "flags": 0}
                guild |= {"roles": list(self.roles.by_id.values()), "members": [itself]}
            await self._dispatch("GUILD_CREATE", guild, [socket])

    async def _dispatch(self, event, data, sockets):
        for socket in sockets:
            await socket.send_json({"op": 0, "t": event, "s": 1, "d": data})

    async def announce(self, event, data):
        await self._dispatch(event, data, list(self.sessions))

    def dispatch(self, event, data):
        on_loop(self.announce(event, data))

    def disconnect(self):
        self.gateway_open = False
        for socket in list(self.sessions):
            on_loop(socket.close(code=4000))

    def interact(self, command, options=None, *, typing=None, permissions=0, **context):
        """Use a command as a server's manager would, and return the answer's `data`."""
        name, *subcommand = command.split()
        roles = {v["id"]: v for v in (options or {}).values() if isinstance(v, dict)}
        listed = [
            {
                "name": key,
                "type": _OPTION_TYPES[type(value)],
                "value": value["id"] if isinstance(value, dict) else value,
                "focused": key == typing,
            }
            for key, value in (options or {}).items()
        ]
        if subcommand:
            listed = [{"name": subcommand[0], "type": 1, "options": listed}]
        data = {"id": "1", "name": name, "type": 1, "options": listed, "resolved": {"roles": roles}}
        kind = 4 if typing else 2
        return self.answer_to(self._ask(kind, data, MANAGE_SERVER | permissions, **context))

    def press(self, message, index, values=(), **context):
        """Use a message's menu or button as a member would. `answer_to` takes what it returns."""
        item = [each for row in message["components"] for each in row["components"]][index]
        data = {"custom_id": item["custom_id"], "component_type": item["type"], "values": values}
        return self._ask(3, data, 0, message=_message_of(message), **context)

    def answer_to(self, number):
        return until(lambda: [a for a in self.answers[number] if a["type"] != 5])[0]["data"]

    def _ask(self, kind, data, permissions, server=SERVER, user="8", **context):
        number, held = str(next(self._numbers)), sorted(self.roles.held[user])
        interaction = {
            "id": number,
            "application_id": APPLICATION,
            "type": kind,
            "token": number,
            "version": 1,
            "attachment_size_limit": 10**7,
            "guild_id": server,
            "channel": {"id": self.servers[server], "type": 0},
            "member": {
                "user": _USER | {"id": user},
                "roles": held,
                "flags": 0,
                "permissions": str(permissions),
            },
            "locale": context.pop("locale", "en-US"),
            "app_permissions": str(context.pop("bot", VIEW | SEND | EMBED | ATTACH)),
            "data": data,
            **context,
        }
        self._asked_at[number] = time.monotonic()
        self.dispatch("INTERACTION_CREATE", interaction)
        return number
