"""Serve the read-only status page, and the maps and site lists that links point to."""

import contextlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from aiohttp import web
from sqlalchemy import Connection

from bot import __version__
from bot.destinations import Destination
from bot.engine import Action, Thread
from bot.engine.active import Active
from bot.engine.alert import ThreadAlert
from bot.engine.decide.recipient import WatchedPlaces
from bot.engine.decide.recognise import references_to
from bot.pipeline import Pipeline
from bot.pipeline.in_force import state_update
from bot.pipeline.setup import Setup
from bot.queue import reports
from bot.queue.model import reason_in
from bot.render.html import page
from bot.render.maps.process import MapProcess
from bot.render.message import Message
from bot.render.renderer import Renderer, RenderOptions, Telegrams
from bot.render.site_list import FILE_NAME
from bot.render.text import unmarked
from bot.store import StoreError, threads
from bot.store.codec import decode_or
from bot.support import i18n
from bot.support.reasons import worded
from bot.telegram import Kind
from bot.telegram.values import JST
from bot.tools.check import advice
from bot.web.access import browser_language
from bot.web.health import HealthChecks, age_of

_MAX_EVENTS = 12
_MAX_DESTINATIONS = 200
_MAX_MESSAGES_PER_EVENT = 50
_MAX_RULE_NAMES = 5
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:"
_HEADERS = {
    "content-security-policy": _POLICY,
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
    "vary": "accept-language",
}


class _RecentEvent(NamedTuple):
    """The stored data that the status page needs for one event."""

    thread: Thread
    # Each message about the event is paired with its alert, or with `None` if that is unreadable.
    messages: list[tuple[reports.Listed, ThreadAlert | None]]
    # These are the telegrams that the alerts in `messages` refer to, keyed by id.
    telegrams: Telegrams


class StatusPage:
    """The handlers of `GET /`, of the maps, and of the lists of sites."""

    def __init__(self, pipeline: Pipeline, checks: HealthChecks, maps: MapProcess) -> None:
        self._pipeline = pipeline
        self._checks = checks
        self._maps = maps

    async def show(self, request: web.Request) -> web.Response:
        """Answer with the status page, in the browser's language."""
        with i18n.speaking(browser_language(request)):
            text = await self._render_page(self._events_language(request))
        return web.Response(text=text, content_type="text/html", headers=_HEADERS)

    async def event_map(self, request: web.Request) -> web.Response:
        """Answer with an event's map. The query parameter `of` gives the id of its thread."""
        pipeline = self._pipeline
        thread_id = request.query.get("of", "")
        load = partial(threads.by_id, stored=pipeline.telegrams, thread_id=thread_id)
        thread = await pipeline.database.read(load)
        if thread is None or not thread.standing:
            raise web.HTTPNotFound
        alert, telegrams = _nationwide_alert(thread)
        return await self._draw_map(alert, telegrams, self._events_language(request))

    async def message_map(self, request: web.Request) -> web.Response:
        """Answer with the map that a message links to."""
        alert, telegrams, destination = await self._linked_message(request)
        language = destination.language if destination else "ja"
        return await self._draw_map(alert, telegrams, language)

    async def site_list(self, request: web.Request) -> web.Response:
        """Answer with the CSV file of affected sites that a message links to."""
        alert, telegrams, destination = await self._linked_message(request)
        if destination is None:
            raise web.HTTPNotFound
        setup = self._pipeline.setup
        # Search only this destination's rules. Since the message was sent, a rule's name may have
        # passed to another destination's rule, whose sites must not be shown.
        fingerprints = {reference.fingerprint for reference in alert.rules}
        rules = []
        for rule in setup.rules.to[destination.name]:
            if rule.name in alert.rule_names or rule.fingerprint in fingerprints:
                rules.append(rule)
        alert = replace(alert, rules=references_to(rules))
        columns = destination.settings.site_columns
        content = setup.renderer.site_list(alert, telegrams, destination.language, columns)
        if content is None:
            raise web.HTTPNotFound
        headers = _HEADERS | {"content-disposition": f'attachment; filename="{FILE_NAME}"'}
        return web.Response(body=content, content_type="text/csv", charset="utf-8", headers=headers)

    def _events_language(self, request: web.Request) -> str:
        """Return the language in which to describe events: the browser's, unless that is English.

        Browsers fall back on English, so in that case the configured language is the better guess.
        """
        language = browser_language(request)
        if language == i18n.ENGLISH:
            return self._pipeline.setup.config.settings.language
        return language

    async def _render_page(self, language: str) -> str:
        """Return the page's HTML, with the events described in `language`."""
        pipeline = self._pipeline
        setup = pipeline.setup
        probe = await self._checks.probe()
        names = list(setup.destinations)[:_MAX_DESTINATIONS]
        counts: Mapping[tuple[str, str], int] = {}
        events = []
        in_force = []
        if probe.error is None:
            # If the database fails here, the page is still shown, so that it can say what is wrong.
            with contextlib.suppress(StoreError):
                counts, recent = await pipeline.database.read(partial(self._load, names))
                events = [self._describe_event(event, language) for event in recent]
                in_force = await self._in_force(names, language)
        sources = [(source, age_of(source, pipeline.clock)) for source in self._checks.sources()]
        return page(
            "status.html",
            version=__version__,
            tr=i18n.tr,
            worded=worded,
            page_language=i18n.language(),
            language=language,
            now=datetime.fromtimestamp(pipeline.clock.now(), JST),
            problems=self._checks.problems(setup.renderer.wording(i18n.language())),
            probe=probe,
            slow=advice.rate_limit_note(setup),
            sources=sources,
            arrivals=pipeline.arrivals,
            destinations=[setup.destinations[name] for name in names],
            more_destinations=len(setup.destinations) - len(names),
            switched_off=setup.config.switched_off,
            paused={name: _paused_rules(setup, name) for name in names},
            counts=counts,
            events=events,
            in_force=in_force,
        )

    def _load(
        self, names: list[str], connection: Connection
    ) -> tuple[Mapping[tuple[str, str], int], list[_RecentEvent]]:
        """Read the counts of messages to these destinations, and the most recent events."""
        stored = self._pipeline.telegrams
        events = []
        for thread in threads.recent(connection, stored, list(Kind), most=_MAX_EVENTS, drills=True):
            if not thread.standing:
                continue
            messages = []
            telegram_ids: set[str] = set()
            for row in reports.posts_of_thread(connection, thread.id, _MAX_MESSAGES_PER_EVENT):
                alert = _decode_alert(row)
                messages.append((row, alert))
                if alert:
                    telegram_ids.update(alert.telegram_ids)
            telegrams = stored.load(connection, sorted(telegram_ids))
            events.append(_RecentEvent(thread, messages, telegrams))
        return reports.counts(connection, names), events

    async def _in_force(self, names: list[str], language: str) -> list[tuple[str, bool, str]]:
        """List the destinations that have a current warning, recent shaking or the like.

        Each item holds the destination's name, whether its alarm is on, and its state in words.
        """
        pipeline = self._pipeline
        setup = pipeline.setup
        snapshot = await pipeline.database.read(partial(pipeline.in_force.snapshot, setup=setup))
        states = []
        for name in names:
            destination = setup.destinations[name]
            active = snapshot.active(destination)
            if active != Active():
                alert = state_update(destination, active, 0).alert
                message = setup.renderer.message(alert, {}, RenderOptions(Action.UPDATE, language))
                states.append((destination.name, active.alarm, unmarked(message.headline)))
        return states

    def _describe_event(self, event: _RecentEvent, language: str) -> dict[str, Any]:
        """Return the values with which the page's template shows one event."""
        pipeline = self._pipeline
        setup = pipeline.setup
        thread = event.thread
        alert, telegrams = _nationwide_alert(thread)
        message = nationwide_message(setup.renderer, thread, language)
        has_map = False
        if setup.config.settings.map.enabled:
            has_map = setup.renderer.scene(alert, telegrams, language) is not None

        arrivals = []
        for telegram in sorted(thread.standing, key=lambda telegram: telegram.pressed_at):
            lags = pipeline.arrivals.of(telegram)
            if lags:
                arrivals.append((telegram.type, lags))

        messages = []
        for row, sent_alert in event.messages:
            wall = pipeline.clock.wall_at(row.finished_at or row.created_at)
            messages.append(
                {
                    "at": datetime.fromtimestamp(wall, JST),
                    "row": row,
                    "reason": reason_in(row),
                    "why": _why_sent(setup.renderer, sent_alert, event.telegrams, language),
                }
            )
        return {
            "id": thread.id,
            "headline": unmarked(message.headline),
            "colour": f"#{message.colour:06x}",
            "issued_at": datetime.fromtimestamp(alert.pressed_at, JST),
            "has_map": has_map,
            "arrivals": arrivals,
            "messages": messages,
        }

    async def _linked_message(
        self, request: web.Request
    ) -> tuple[ThreadAlert, Telegrams, Destination | None]:
        """Return the alert, telegrams and destination of the message that holds the requested link.

        The destination is `None` if it has since been removed. An unknown link raises 404.
        """
        pipeline = self._pipeline
        delivery_id = int(request.match_info["number"])
        uid = request.match_info["uid"]

        def load(connection: Connection) -> tuple[str, ThreadAlert, Telegrams]:
            delivery = reports.alert_of(connection, delivery_id, uid)
            if delivery is None:
                raise web.HTTPNotFound
            name, alert = delivery
            if not isinstance(alert, ThreadAlert):
                raise web.HTTPNotFound
            return name, alert, pipeline.telegrams.load(connection, alert.telegram_ids)

        name, alert, telegrams = await pipeline.database.read(load)
        return alert, telegrams, pipeline.setup.destinations.get(name)

    async def _draw_map(
        self, alert: ThreadAlert, telegrams: Telegrams, language: str
    ) -> web.Response:
        scene = self._pipeline.setup.renderer.scene(alert, telegrams, language)
        if scene is None:
            raise web.HTTPNotFound
        picture = await self._maps.drawn(scene)
        if picture is None:
            raise web.HTTPServiceUnavailable(text="The map could not be drawn.\n")
        return web.Response(body=picture, content_type="image/png")


def nationwide_message(renderer: Renderer, thread: Thread, language: str) -> Message:
    """Render the message that a destination watching all of Japan would get about this event."""
    alert, telegrams = _nationwide_alert(thread)
    cancelled = renderer.state(alert, telegrams).cancelled
    action = Action.CANCEL if cancelled else Action.NEW
    return renderer.message(alert, telegrams, RenderOptions(action, language))


def _nationwide_alert(thread: Thread) -> tuple[ThreadAlert, Telegrams]:
    """Return an alert about this event for all of Japan, and its telegrams keyed by id."""
    newest = max(thread.standing, key=lambda telegram: telegram.pressed_at)
    standing = {telegram.id: telegram for telegram in thread.standing}
    alert = ThreadAlert(
        kind=thread.kind,
        event_id=thread.event_ids[0],
        pressed_at=newest.pressed_at.timestamp(),
        cause=newest.id,
        described=tuple(standing),
        watched=WatchedPlaces(everywhere=True),
        event_ids=thread.jma_ids,
    )
    return alert, standing


def _why_sent(
    renderer: Renderer, alert: ThreadAlert | None, telegrams: Telegrams, language: str
) -> str:
    """Return "rule names: first line" to show why a message was sent, or "" if data is missing."""
    if alert is None or not alert.rules or not alert.described:
        return ""
    if not set(alert.telegram_ids).issubset(telegrams):
        return ""
    message = renderer.message(alert, telegrams, RenderOptions(Action.NEW, language))
    rule_names = ", ".join(alert.rule_names[:_MAX_RULE_NAMES])
    return f"{rule_names}: {message.data['first_line']}"


def _paused_rules(setup: Setup, destination_name: str) -> list[str]:
    """Return the names of a destination's paused rules, except automatically added tsunami ones."""
    rules = setup.rules.to[destination_name]
    return [rule.name for rule in rules if not rule.enabled and not rule.implied]


def _decode_alert(row: reports.Listed) -> ThreadAlert | None:
    alert: ThreadAlert | None = decode_or(None, ThreadAlert, row.alert, f"message {row.uid}")
    return alert
