"""Plays the story to a release, and copies its database from under it. freeze.py runs this.

Here `bot` is the release's own package, and the story comes as JSON on standard input.
"""

import json
import sqlite3
import sys
from functools import partial
from pathlib import Path

import httpx
import pytest
from stage import Stage, blank_picture, never, response

import bot.service
from bot.slash import alerts
from bot.store import subscriptions

STORY = json.load(sys.stdin)
SCHEMA = STORY["schema"]
# The service is stopped at this time, and starts again after its digest has come due.
NIGHT = -6800


def unreachable(request):
    raise httpx.ConnectError("refused")


def failing(request):
    return response(503)


def refusing_edits(request):
    return unreachable(request) if request.method == "PATCH" else None


def refusing_once():
    """Return a fault that refuses one body, so that the plain form of the message waits."""
    answers = [response(400, {"code": 50035, "message": "Invalid Form Body"})]
    return lambda request: answers.pop() if answers else unreachable(request)


def throttled(seconds, is_global):
    body = {"retry_after": seconds, "global": is_global, "message": "Slow down"}
    return lambda request: response(429, body, {"retry-after": str(seconds), "via": "1.1 fake"})


def troubles():
    """Return the times at which receivers' faults begin. The fault `None` ends one."""
    outage, freeze = STORY["outage"], STORY["freeze"]
    deleted = {"code": 10015, "message": "Unknown Webhook"}
    forbidden = {"code": 50013, "message": "Missing Permissions"}
    listed = [
        (NIGHT - 1, "office", unreachable),
        (NIGHT - 1, "refusing", lambda request: response(403, b"forbidden")),
        (outage - 30, "gone", lambda request: response(404, deleted)),
        (outage - 30, "no-edits", refusing_edits),
        (outage + 30, "picky", refusing_once()),
        # Its request is in flight at the freeze.
        (freeze - 5, "hanging", never),
        (outage, "late-pager", failing),
        (outage, "erring", failing),
        (freeze - 5, "channel 30", throttled(8, is_global=True)),
        # Its escalations are merged, and posted just before the freeze.
        (outage - 22, "patchy", throttled(76, is_global=False)),
        (outage, "patchy", None),
        (outage, "channel 35", lambda request: response(403, forbidden, {"via": "1.1 fake"})),
        (700, "jma", failing),
    ]
    for receiver in ("late", "swarm", "notices", "tower", "shops", "regional", "channel 31"):
        listed.append((outage, receiver, unreachable))
    if SCHEMA == 1:
        # Only this release queued the operator's notes. Later ones send them directly.
        listed += [(NIGHT - 1, "operator", unreachable), (100, "jma", failing), (500, "jma", None)]
    return listed


class Release:
    """The release's service on the stage."""

    def __init__(self, monkeypatch):
        self.stage = Stage(Path.cwd(), STORY["start"], monkeypatch)
        self.stage.platforms.published = STORY["feed"]
        self._pipeline = None
        real_service = bot.service.Service

        def service(pipeline, http):
            self._pipeline = pipeline
            return real_service(pipeline, http)

        monkeypatch.setattr("bot.service.Service", service)
        self._options = {"transport": self.stage.platforms}
        virtual_datetime = self.stage.datetime_class()
        if SCHEMA == 1:
            self._options = {}
            monkeypatch.setattr("bot.http.client.Transport", lambda tls: self.stage.platforms)
            monkeypatch.setattr("bot.render.maps.drawer.Drawer._ask", self._draw)
            for module in ("bot.service", "bot.sources.jma"):
                monkeypatch.setattr(f"{module}.datetime", virtual_datetime)
        else:
            monkeypatch.setattr("bot.render.maps.process.MapProcess._ask", self._draw)
            monkeypatch.setattr("bot.sources.jma.source.datetime", virtual_datetime, raising=False)
        if SCHEMA == 3:
            monkeypatch.setattr("bot.support.clock.Clock.boot", "the release's boot")

    async def _draw(self, scene):
        """The last maps are never finished, so that their edits are left waiting."""
        if self.stage.now > STORY["freeze"] - 29:
            await never()
        return await blank_picture()

    def start(self):
        self.stage.start(**self._options)

    def store(self, work):
        self.stage.run(self._pipeline.database.run(work))

    def subscribe(self):
        """Store what `/alerts add` and the panel of roles store."""
        for values in STORY["subscriptions"]:
            wanted = subscriptions.Subscription(0, *values)
            self.store(partial(subscriptions.add, wanted=wanted, most=100))
        if SCHEMA == 3:
            role = {"server": "23", "prefecture": "26", "role": "705"}
            self.store(partial(subscriptions.add_member_role, **role))

    def ask_for_test(self):
        """Store what `/alerts test` stores."""
        setup = self._pipeline.setup
        channel = setup.channel("31", "en")
        if SCHEMA == 1:
            message = alerts.trial_message(setup, channel)
        else:
            message = alerts.make_test_message(setup, channel, self._pipeline.clock.now())
        self.stage.run(self._pipeline.enqueue(*message))

    def ask_for_drill(self):
        """Store what `yurebot drill` stores."""
        from bot.areas import resolve
        from bot.store import drills

        clock, area = self._pipeline.clock, resolve("鳥取県").key
        times = (clock.now(), clock.monotonic())
        drill = drills.Drill(
            "20300102032500", ["drilled"], area, "6-", "warning", False, True, *times
        )
        self.store(partial(drills.save, drill=drill))


def main():
    release = Release(pytest.MonkeyPatch())
    stage = release.stage

    def night_passes():
        stage.stop()
        stage.skip_to(-5)
        release.start()

    steps = [(at, partial(stage.post, telegram)) for at, telegram in STORY["telegrams"]]
    for at, receiver, fault in troubles():
        fault = fault or (lambda request: None)
        steps.append((at, partial(stage.platforms.faults.update, {receiver: fault})))
    steps.append((NIGHT, night_passes))
    steps.append((STORY["outage"] + 10, release.ask_for_test))
    if SCHEMA == 3:
        steps.append((STORY["freeze"] - 2, release.ask_for_drill))

    stage.set_wall_clock(-7100)
    release.start()
    release.subscribe()
    stage.wait(10)
    # From here on, the stored monotonic times differ from the wall's.
    stage.set_wall_clock(-6890)
    for at, step in sorted(steps, key=lambda pair: pair[0]):
        stage.until(at)
        step()
    stage.until(STORY["freeze"])
    sqlite3.connect("yurebot.db").backup(sqlite3.connect("frozen.db"))
    print(*stage.errors, sep="\n")
    stage.close()


main()
