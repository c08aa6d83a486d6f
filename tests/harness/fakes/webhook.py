from collections import defaultdict

from aiohttp import web
from jsonschema import Draft202012Validator
from standardwebhooks import Webhook, WebhookVerificationError

from bot.render.payload.schema import json_schema
from tests.harness.fakes.base import Fake

SECRET = "whsec_dGhpcyBpcyBhIHNlY3JldCBvbmx5IGZvciB0ZXN0cw=="


class FakeWebhook(Fake):
    """Checks each body's signature and its schema."""

    def __init__(self):
        self.received = defaultdict(list)
        self._schema = Draft202012Validator(json_schema())
        super().__init__()

    def routes(self):
        return [web.post("/{name}", self._receive)]

    def destination(self, name="hook", **keys):
        return {"type": "webhook", "url": f"{self.url}/{name}", "secret": SECRET, **keys}

    def types(self, name="hook"):
        return [body["type"] for body in self.received[name]]

    def once_each(self, name="hook"):
        """As a receiver that remembers `webhook-id` sees it."""
        return list({body["id"]: body for body in self.received[name]}.values())

    async def _receive(self, request):
        try:
            body = Webhook(SECRET).verify(await request.read(), dict(request.headers))
        except WebhookVerificationError as error:
            return self.refuse(str(error), web.Response(status=401))
        self.violations += [error.message for error in self._schema.iter_errors(body)]
        extra = {"id": request.headers["webhook-id"], "headers": request.headers.copy()}
        self.received[request.match_info["name"]].append(body | extra)
        return web.Response(status=204)
