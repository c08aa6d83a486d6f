"""The read-only routes under `/api`, which give the current state, events and their deliveries."""

import re
from collections.abc import Callable, Collection
from datetime import datetime
from functools import partial
from typing import Any, TypeVar
from urllib.parse import quote, urlencode

import orjson
from aiohttp import web
from sqlalchemy import Connection

from bot.engine import Thread
from bot.engine.conditions.kinds import read_kind
from bot.pipeline import Pipeline
from bot.queue import reports
from bot.store import events, threads
from bot.support import fields
from bot.telegram import Kind
from bot.telegram.values import JST
from bot.web.health import HealthChecks
from bot.web.openapi import DEFAULT_LIMIT, MAX_LIMIT, openapi
from bot.web.status import nationwide_message

T = TypeVar("T")
_HEADERS = {"cache-control": "no-store", "x-content-type-options": "nosniff"}


class Api:
    """The handlers of the routes under `/api`."""

    def __init__(self, pipeline: Pipeline, checks: HealthChecks) -> None:
        self._pipeline = pipeline
        self._checks = checks

    async def state(self, request: web.Request) -> web.Response:
        """Answer with the current warnings and shaking for each destination in the rules file."""
        _reject_unknown_parameters(request, ())
        pipeline = self._pipeline
        setup = pipeline.setup
        snapshot = await pipeline.database.read(partial(pipeline.in_force.snapshot, setup=setup))
        destinations = {}
        for destination in setup.own_destinations:
            destinations[destination.name] = {"active": snapshot.active(destination).as_data()}
        return _json_response({"ok": self._checks.ok, "destinations": destinations})

    async def events(self, request: web.Request) -> web.Response:
        """Answer with one page of the list of events, newest first."""
        _reject_unknown_parameters(request, ("since", "kind", "limit", "cursor"))
        since = _parameter(request, "since", fields.moment)
        only_kind = _parameter(request, "kind", read_kind)
        limit = _page_size(request)
        before = _parameter(request, "cursor", _parse_events_cursor)
        kinds = [kind.value for kind in Kind]
        if only_kind is not None:
            kinds = [only_kind.value]
        earliest = since.timestamp() if since else 0

        # One extra row is read, to find out whether there is another page.
        rows = await self._pipeline.database.read(
            lambda connection: events.newest(connection, kinds, earliest, before, limit + 1)
        )
        page = rows[:limit]
        next_page = None
        if len(rows) > limit:
            last = page[-1]
            next_page = _url_with_cursor(request, f"{last.pressed_at!r}_{last.id}")
        listed = [_listed_event(row) for row in page]
        return _json_response({"events": listed, "next": next_page})

    async def event(self, request: web.Request) -> web.Response:
        """Answer with one event's data, and one page of the record of its deliveries."""
        _reject_unknown_parameters(request, ("thread", "limit", "cursor"))
        pipeline = self._pipeline
        limit = _page_size(request)
        after = _parameter(request, "cursor", partial(_parse_whole_number, maximum=2**62)) or 0
        kind = _parse("kind", read_kind, request.match_info["kind"])
        event_id = _parse("id", _require_printable, request.match_info["id"])
        chosen_thread = _parameter(request, "thread", _require_printable)

        def load(connection: Connection) -> tuple[Thread | None, list[reports.Listed]]:
            thread_id = chosen_thread or events.thread_of(connection, kind.value, event_id) or ""
            thread = threads.by_id(connection, pipeline.telegrams, thread_id)
            # One extra row is read, to find out whether there is another page.
            return thread, reports.record_of_thread(connection, thread_id, after, limit + 1)

        thread, rows = await pipeline.database.read(load)
        if (
            thread is None
            or not thread.standing
            or thread.kind is not kind
            or event_id not in thread.event_ids
        ):
            raise _json_error(web.HTTPNotFound, "there is no such event")
        page = rows[:limit]
        next_page = None
        if len(rows) > limit:
            next_page = _url_with_cursor(request, str(page[-1].id))
        deliveries = [reports.as_line(row, pipeline.clock) for row in page]
        return _json_response(
            {"data": self._event_data(thread), "deliveries": deliveries, "next": next_page}
        )

    async def document(self, request: web.Request) -> web.Response:
        """Answer with the OpenAPI document."""
        return _json_response(openapi())

    def _event_data(self, thread: Thread) -> dict[str, Any]:
        """Return the `data` that a webhook watching all of Japan would get about this event."""
        setup = self._pipeline.setup
        message = nationwide_message(setup.renderer, thread, setup.config.settings.language)
        data = dict(message.data)
        # Drop `active`: it is one destination's current state, and this answer has no destination.
        data.pop("active", None)
        return data


def _listed_event(row: Any) -> dict[str, Any]:
    """Turn a row of the `threads` table into an item for the answer of `/api/events`."""
    event_ids = events.event_ids_in(row)
    event_id = event_ids[0]
    url = f"/api/events/{row.kind}/{quote(event_id, safe='')}"
    if row.id != f"{row.kind}:{event_id}":
        # Drills and Nankai Trough telegrams can share an event id, so the URL names the thread too.
        url += "?" + urlencode({"thread": row.id})
    return {
        "kind": row.kind,
        "event_id": event_id,
        "event_ids": event_ids,
        "drill": bool(row.drill),
        "issued_at": datetime.fromtimestamp(int(row.pressed_at), JST).isoformat(),
        "url": url,
    }


def _json_response(body: object) -> web.Response:
    return web.Response(body=orjson.dumps(body), content_type="application/json", headers=_HEADERS)


def _json_error(error_type: type[web.HTTPClientError], cause: str) -> web.HTTPClientError:
    # The cause may quote the request, which can hold lone surrogates that orjson would refuse.
    valid_text = cause.encode(errors="replace").decode()
    body = orjson.dumps({"error": valid_text}).decode()
    return error_type(text=body, content_type="application/json", headers=_HEADERS)


def _url_with_cursor(request: web.Request, cursor: str) -> str:
    return str(request.rel_url.update_query(cursor=cursor))


def _reject_unknown_parameters(request: web.Request, known: Collection[str]) -> None:
    for name in request.query:
        if name not in known:
            hint = fields.suggestion(name, known)
            raise _json_error(web.HTTPBadRequest, f"unknown parameter {name[:40]!r}; {hint}")


def _parse(name: str, parser: Callable[[str], T], text: str) -> T:
    """Parse the text of the parameter `name`, and answer 400 if the parser refuses it."""
    try:
        return parser(text)
    except ValueError as error:
        raise _json_error(web.HTTPBadRequest, f"{name}: {error}") from None


def _parameter(request: web.Request, name: str, parser: Callable[[str], T]) -> T | None:
    """Return the parsed value of a query parameter, or `None` if it is missing or empty."""
    text = request.query.get(name)
    if not text:
        return None
    return _parse(name, parser, text)


def _page_size(request: web.Request) -> int:
    limit = _parameter(request, "limit", partial(_parse_whole_number, maximum=MAX_LIMIT))
    return limit or DEFAULT_LIMIT


def _parse_whole_number(text: str, maximum: int) -> int:
    if not (re.fullmatch("[0-9]{1,19}", text) and 1 <= int(text) <= maximum):
        raise ValueError(f"a whole number from 1 to {maximum} is expected")
    return int(text)


def _require_printable(text: str) -> str:
    if not text.isprintable():
        raise ValueError("it holds a control character")
    return text


def _parse_events_cursor(text: str) -> tuple[float, str]:
    """Return the time and the thread id of the last event on the previous page."""
    match = re.fullmatch(r"([0-9]{1,12}\.[0-9]+)_(.+)", _require_printable(text))
    if match is None:
        raise ValueError("it is none that `next` has given")
    return float(match[1]), match[2]
