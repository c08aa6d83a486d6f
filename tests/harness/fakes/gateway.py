"""Discord for a logged-in bot: its REST login, its gateway, and interactions."""

import itertools
import json
from collections import defaultdict

from aiohttp import web

from tests.harness.fakes.discord import BOT_TOKEN, FakeDiscord, answer, error
from tests.harness.waiting import on_loop, until

SERVER, OTHER_SERVER, CHANNEL, OTHER_CHANNEL, APPLICATION = "100", "200", "101", "201", "555"
MANAGE_SERVER, MENTION_EVERYONE = 1 << 5, 1 << 17
VIEW, SEND, EMBED, ATTACH = 1 << 10, 1 << 11, 1 << 14, 1 << 15
_USER = {"id": "7", "username": "yurebot", "discriminator": "0", "avatar": None}
_OPTION_TYPES = {str: 3, int: 4, bool: 5, dict: 8}


class FakeDiscordBot(FakeDiscord):
    def __init__(self):
        self.servers = {SERVER: CHANNEL, OTHER_SERVER: OTHER_CHANNEL}
        self.commands, self.intents = [], None
        self.answers = defaultdict(list)
        self.sessions = []
        self.gateway_open = True
        self._numbers = itertools.count(10**17)
        super().__init__()

    def routes(self):
        return [
            *super().routes(),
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
        self.answers[request.match_info["id"]].append(await request.json())
        return answer({"interaction": {"id": request.match_info["id"], "type": 2}})

    async def _follow_up(self, request):
        body = await request.json()
        self.answers[request.match_info["id"]][-1] = {"type": 4, "data": body, "deferred": True}
        lists = {key: [] for key in ("attachments", "embeds", "mentions", "mention_roles")}
        flags = {"pinned": False, "mention_everyone": False, "tts": False, "edited_timestamp": None}
        message = {"id": "1", "channel_id": CHANNEL, "type": 0, "author": _USER}
        return answer({**message, "content": body["content"], **lists, **flags})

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
            await self._dispatch("GUILD_CREATE", guild, [socket])

    async def _dispatch(self, event, data, sockets):
        for socket in sockets:
            await socket.send_json({"op": 0, "t": event, "s": 1, "d": data})

    def dispatch(self, event, data):
        on_loop(self._dispatch(event, data, list(self.sessions)))

    def disconnect(self):
        self.gateway_open = False
        for socket in list(self.sessions):
            on_loop(socket.close(code=4000))

    def interact(self, command, options=None, *, server=SERVER, typing=None, **context):
        """Use a command as a server's manager would, and return the answer's `data`."""
        number, (name, *subcommand) = str(next(self._numbers)), command.split()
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
        permissions = str(MANAGE_SERVER | context.get("permissions", 0))
        member = {"user": _USER | {"id": "8"}, "roles": [], "flags": 0, "permissions": permissions}
        data = {"id": "1", "name": name, "type": 1, "options": listed, "resolved": {"roles": roles}}
        interaction = {
            "id": number,
            "application_id": APPLICATION,
            "type": 4 if typing else 2,
            "token": number,
            "version": 1,
            "attachment_size_limit": 10**7,
            "guild_id": server,
            "channel": {"id": self.servers[server], "type": 0},
            "member": member,
            "locale": context.get("locale", "en-US"),
            "app_permissions": str(context.get("bot", VIEW | SEND | EMBED | ATTACH)),
            "data": data,
        }
        self.dispatch("INTERACTION_CREATE", interaction)
        return until(lambda: [a for a in self.answers[number] if a["type"] != 5])[0]["data"]
