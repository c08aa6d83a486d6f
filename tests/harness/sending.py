"""One destination's `send`, over real HTTP, without the outbox around it."""

import asyncio

from bot.http import Http
from tests.harness.play import dry_run_messages, setup_of
from tests.harness.telegrams import NOTO, Event

TEAMS = {"type": "teams", "url": "http://127.0.0.1:9/workflows/1?sig=signature"}
LINE = {"type": "line", "token": "token", "to": "C" + "0" * 32, "api_url": "http://127.0.0.1:9"}
NTFY = {"type": "ntfy", "url": "http://127.0.0.1:9/topic"}
WEB_PAGE = "<!DOCTYPE html><html><body>Welcome</body></html>"


class Sender:
    """Sends one warning to a destination, as often as it is asked."""

    def __init__(self, to, rule=None, **top):
        setup = setup_of(rule or {}, to=to, **top)
        (message,) = dry_run_messages(setup, [Event().eew(1, {NOTO: "5-"}, warned=[NOTO])])
        self.destination = message.destination
        self.sending = message.sending._replace(previous=None)

    def post(self, **changes):
        async def run():
            async with Http() as http:
                return await self.destination.send(http, self.sending._replace(**changes))

        return asyncio.run(run())

    def edit(self, previous=None, **changes):
        return self.post(edit=True, previous=previous or {"id": "1", "channel": "C1"}, **changes)


def destination_of(to, **top):
    return setup_of({}, to=to, **top).destinations["out"]


def advice_on(to, *rules):
    setup = setup_of(*rules or [{}], to=to)
    return list(setup.destinations["out"].advice(setup.config.rules))
