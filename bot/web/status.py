"""The read-only status page, and the maps that it and messages link to."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from operator import attrgetter
from typing import Any

from aiohttp import web
from sqlalchemy import Connection

from bot import __version__
from bot.destinations import Destination
from bot.engine import Action, Thread
from bot.engine.active import Active
from bot.engine.alert import ThreadAlert
from bot.engine.decide.recognise import references_to
from bot.pipeline import Pipeline
from bot.pipeline.in_force import state_update
from bot.queue import reports
from bot.queue.model import reason_in
from bot.render.html import page
from bot.render.maps.process import MapProcess
from bot.render.renderer import RenderOptions, Telegrams
from bot.render.site_list import FILE_NAME
from bot.render.text import unmarked
from bot.store import StoreError, threads
from bot.store.codec import decode_or
from bot.support import i18n
from bot.support.reasons import worded
from bot.telegram import Kind, Telegram
from bot.telegram.values import JST
from bot.tools.check import advice
from bot.web.health import HealthChecks, age_of
from bot.web.language import browser_language
from bot.web.overview import overview

_MAX_EVENTS, _MAX_DESTINATIONS, _MAX_MESSAGES = 12, 200, 50
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:"
_HEADERS = {
    "content-security-policy": _POLICY,
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
    "vary": "accept-language",
}


class StatusPage:
    """`GET /`, and the routes of the maps."""

    def __init__(self, pipeline: Pipeline, checks: HealthChecks, maps: MapProcess) -> None:
        self._pipeline, self._checks, self._maps = pipeline, checks, maps

    async def show(self, request: web.Request) -> web.Response:
        with i18n.speaking(browser_language(request)):
            text = await self._page(self._events_language(request))
        return web.Response(text=text, content_type="text/html", headers=_HEADERS)

    def _events_language(self, request: web.Request) -> str:
        """A browser falls back on English, so that one says little of what its user reads."""
        asked = browser_language(request)
        return self._pipeline.setup.config.settings.language if asked == i18n.ENGLISH else asked

    async def _page(self, language: str) -> str:
        setup, probe = self._pipeline.setup, await self._checks.probe()
        names = list(setup.destinations)[:_MAX_DESTINATIONS]
        counts: Mapping[tuple[str, str], int] = {}
        events, in_force = [], []
        if probe.error is None:
            with contextlib.suppress(StoreError):  # The page must still say what is wrong.
                counts, found = await self._pipeline.database.read(partial(self._load, names))
                events = [self._event(t, told, known, language) for t, told, known in found]
                in_force = await self._in_force(names, language)
        sources = self._checks.sources()
        return page(
            "status.html",
            version=__version__,
            tr=i18n.tr,
            worded=worded,
            page_language=i18n.language(),
            language=language,
            now=datetime.fromtimestamp(self._pipeline.clock.now(), JST),
            problems=self._checks.problems(setup.renderer.wording(i18n.language())),
            probe=probe,
            slow=advice.on_waiting(setup),
            sources=[(source, age_of(source, self._pipeline.clock)) for source in sources],
            arrivals=self._pipeline.arrivals,
            destinations=[setup.destinations[name] for name in names],
            more_destinations=len(setup.destinations) - len(names),
            switched_off=setup.config.switched_off,
            paused={
                name: [r.name for r in setup.rules.to[name] if not (r.enabled or r.implied)]
                for name in names
            },
            counts=counts,
            events=events,
            in_force=in_force,
        )

    async def _in_force(self, names: list[str], language: str) -> list[tuple[str, bool, str]]:
        """Each destination for which anything is, with its alarm and the state in words."""
        pipeline, setup = self._pipeline, self._pipeline.setup
        snapshot = await pipeline.database.read(partial(pipeline.in_force.snapshot, setup=setup))
        found = []
        for destination in (setup.destinations[name] for name in names):
            active = snapshot.active(destination)
            if active != Active():
                alert = state_update(destination, active, 0).alert
                message = setup.renderer.message(alert, {}, RenderOptions(Action.UPDATE, language))
                found.append((destination.name, active.alarm, unmarked(message.headline)))
        return found

    async def event_map(self, request: web.Request) -> web.Response:
        pipeline = self._pipeline
        load = partial(
            threads.by_id, stored=pipeline.telegrams, thread_id=request.query.get("of", "")
        )
        thread = await pipeline.database.read(load)
        if thread is None or not thread.standing:
            raise web.HTTPNotFound
        return await self._map(*overview(thread), self._events_language(request))

    async def message_map(self, request: web.Request) -> web.Response:
        alert, telegrams, destination = await self._linked_from(request)
        return await self._map(alert, telegrams, destination.language if destination else "ja")

    async def site_list(self, request: web.Request) -> web.Response:
        alert, telegrams, destination = await self._linked_from(request)
        if destination is None:
            raise web.HTTPNotFound
        setup, columns = self._pipeline.setup, destination.settings.site_columns
        # A rule's name may have passed to another destination's rule since the message was sent.
        own_rules = setup.rules.to[destination.name]
        fingerprints = {reference.fingerprint for reference in alert.rules}
        rules = [
            rule
            for rule in own_rules
            if rule.name in alert.rule_names or rule.fingerprint in fingerprints
        ]
        alert = replace(alert, rules=references_to(rules))
        content = setup.renderer.site_list(alert, telegrams, destination.language, columns)
        if content is None:
            raise web.HTTPNotFound
        headers = _HEADERS | {"content-disposition": f'attachment; filename="{FILE_NAME}"'}
        return web.Response(body=content, content_type="text/csv", charset="utf-8", headers=headers)

    async def _linked_from(
        self, request: web.Request
    ) -> tuple[ThreadAlert, Telegrams, Destination | None]:
        """The message that has this link, and its destination unless that has been removed."""
        pipeline, asked = self._pipeline, request.match_info

        def load(connection: Connection) -> tuple[str, ThreadAlert, dict[str, Telegram]]:
            found = reports.alert_of(connection, int(asked["number"]), asked["uid"])
            if found is None:
                raise web.HTTPNotFound
            name, alert = found
            if not isinstance(alert, ThreadAlert):
                raise web.HTTPNotFound
            return name, alert, pipeline.telegrams.load(connection, alert.telegram_ids)

        name, alert, telegrams = await pipeline.database.read(load)
        return alert, telegrams, pipeline.setup.destinations.get(name)

    async def _map(
        self, alert: ThreadAlert, telegrams: Mapping[str, Telegram], language: str
    ) -> web.Response:
        scene = self._pipeline.setup.renderer.scene(alert, telegrams, language)
        if scene is None:
            raise web.HTTPNotFound
        picture = await self._maps.drawn(scene)
        if picture is None:
            raise web.HTTPServiceUnavailable(text="The map could not be drawn.\n")
        return web.Response(body=picture, content_type="image/png")

    def _load(self, names: list[str], connection: Connection) -> tuple[Any, list[Any]]:
        stored = self._pipeline.telegrams
        recent = threads.recent(connection, stored, list(Kind), most=_MAX_EVENTS, drills=True)
        events = []
        for thread in filter(attrgetter("standing"), recent):
            rows = reports.posts_of_thread(connection, thread.id, _MAX_MESSAGES)
            told = [(row, _alert_of(row)) for row in rows]
            ids = {each for _, alert in told if alert for each in alert.telegram_ids}
            events.append((thread, told, stored.load(connection, sorted(ids))))
        return reports.counts(connection, names), events

    def _event(
        self,
        thread: Thread,
        told: list[tuple[Any, ThreadAlert | None]],
        known: Telegrams,
        language: str,
    ) -> dict[str, Any]:
        setup = self._pipeline.setup
        settings, renderer = setup.config.settings, setup.renderer
        alert, telegrams = overview(thread)
        action = Action.CANCEL if renderer.state(alert, telegrams).cancelled else Action.NEW
        message = renderer.message(alert, telegrams, RenderOptions(action, language))

        def why(alert: ThreadAlert | None) -> str:
            """Its rules, and what met them."""
            if not (
                alert and alert.rules and alert.described and known.keys() >= {*alert.telegram_ids}
            ):
                return ""
            data = renderer.message(alert, known, RenderOptions(Action.NEW, language)).data
            return f"{', '.join(alert.rule_names[:5])}: {data['first_line']}"

        return {
            "id": thread.id,
            "headline": unmarked(message.headline),
            "colour": f"#{message.colour:06x}",
            "issued_at": datetime.fromtimestamp(alert.pressed_at, JST),
            "has_map": settings.map.enabled and renderer.scene(alert, telegrams, language),
            "arrivals": [
                (telegram.type, lags)
                for telegram in sorted(thread.standing, key=lambda each: each.pressed_at)
                if (lags := self._pipeline.arrivals.of(telegram))
            ],
            "messages": [
                {
                    "at": datetime.fromtimestamp(
                        self._pipeline.clock.wall_at(row.finished_at or row.created_at), JST
                    ),
                    "row": row,
                    "reason": reason_in(row),
                    "why": why(told_of),
                }
                for row, told_of in told
            ],
        }


def _alert_of(row: Any) -> ThreadAlert | None:
    alert: ThreadAlert | None = decode_or(None, ThreadAlert, row.alert, f"message {row.uid}")
    return alert
