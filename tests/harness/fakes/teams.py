import json
import time
from collections import defaultdict

from aiohttp import web

from tests.harness.fakes.base import Fake
from tests.harness.limits import teams_problems, teams_texts

SIGNATURE = "TeamsSecretSignature0123456789"


class FakeTeams(Fake):
    """A workflow answers 202 to whatever it queues, and loses a bad or surplus card unseen."""

    def __init__(self):
        self.channels = defaultdict(list)
        self._posted_at = defaultdict(list)
        super().__init__()

    def routes(self):
        return [web.post("/workflows/{channel}/triggers/manual/paths/invoke", self._invoke)]

    def destination(self, channel="general", **keys):
        path = f"/workflows/{channel}/triggers/manual/paths/invoke"
        return {"type": "teams", "url": f"{self.url}{path}?api-version=1&sig={SIGNATURE}", **keys}

    def texts(self, channel="general"):
        return ["\n".join(teams_texts(body)) for body in self.channels[channel]]

    async def _invoke(self, request):
        if request.query.get("sig") != SIGNATURE or "Authorization" in request.headers:
            return web.json_response({"error": {"code": "AuthorizationFailed"}}, status=401)
        channel, now = request.match_info["channel"], time.monotonic()
        earlier = self._posted_at[channel]
        if sum(at > now - 1 for at in earlier) >= 4:
            return self.refuse("over 4 requests a second", web.Response(status=429))
        body = json.loads(await request.read())
        problems = teams_problems(body)
        problems += ["over 25 posts in five minutes"] * (
            sum(at > now - 300 for at in earlier) >= 25
        )
        if problems:
            return self.refuse(problems, web.Response(status=202))
        earlier.append(now)
        self.channels[channel].append(body)
        return web.Response(status=202)
