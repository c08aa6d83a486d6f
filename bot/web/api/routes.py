"""What is in force, the events, and who was told of each."""

import re
from collections.abc import Callable, Collection
from datetime import datetime
from functools import partial
from typing import Any, TypeVar
from urllib.parse import quote, urlencode

import orjson
from aiohttp import web
from sqlalchemy import Connection

from bot.engine import Action, Thread
from bot.engine.conditions.kinds import read_kind
from bot.pipeline import Pipeline
from bot.queue import reports
from bot.render.renderer import RenderOptions
from bot.store import events, threads
from bot.support import fields
from bot.telegram import Kind
from bot.telegram.values import JST
from bot.web.api.openapi import DEFAULT_LIMIT, MAX_LIMIT, openapi
from bot.web.health import HealthChecks
from bot.web.overview import overview

T = TypeVar("T")
_HEADERS = {"cache-control": "no-store", "x-content-type-options": "nosniff"}


class Api:
    """Each method answers one route."""

    def __init__(self, pipeline: Pipeline, checks: HealthChecks) -> None:
        self._pipeline, self._checks = pipeline, checks

    async def state(self, request: web.Request) -> web.Response:
        _only(request, ())
        pipeline, setup = self._pipeline, self._pipeline.setup
        snapshot = await pipeline.database.read(partial(pipeline.in_force.snapshot, setup=setup))
        own = setup.own_destinations
        active = {each.name: {"active": snapshot.active(each).as_data()} for each in own}
        return _answer({"ok": self._checks.ok, "destinations": active})

    async def events(self, request: web.Request) -> web.Response:
        _only(request, ("since", "kind", "limit", "cursor"))
        since, kind = (
            _parameter(request, "since", fields.moment),
            _parameter(request, "kind", read_kind),
        )
        limit, before = _limit(request), _parameter(request, "cursor", _read_cursor)
        kinds = [each.value for each in Kind if kind in (None, each)]
        earliest = since.timestamp() if since else 0
        rows = await self._pipeline.database.read(
            lambda connection: events.newest(connection, kinds, earliest, before, limit + 1)
        )
        last = rows[limit - 1] if rows[limit:] else None
        more = last and _next(request, f"{last.pressed_at!r}_{last.id}")
        return _answer({"events": list(map(_listed, rows[:limit])), "next": more})

    async def event(self, request: web.Request) -> web.Response:
        _only(request, ("thread", "limit", "cursor"))
        pipeline, limit = self._pipeline, _limit(request)
        after = _parameter(request, "cursor", partial(_whole_number, most=2**62)) or 0
        kind = _read("kind", read_kind, request.match_info["kind"])
        event_id = _read("id", _printable, request.match_info["id"])
        chosen = _parameter(request, "thread", _printable)

        def load(connection: Connection) -> tuple[Thread | None, Any]:
            key = chosen or events.thread_of(connection, kind.value, event_id) or ""
            found = threads.by_id(connection, pipeline.telegrams, key)
            return found, reports.record_of_thread(connection, key, after, limit + 1)

        thread, rows = await pipeline.database.read(load)
        if not (
            thread and thread.standing and thread.kind is kind and event_id in thread.event_ids
        ):
            raise _error(web.HTTPNotFound, "there is no such event")
        return _answer(
            {
                "data": self._data(thread),
                "deliveries": [reports.as_line(row, pipeline.clock) for row in rows[:limit]],
                "next": _next(request, str(rows[limit - 1].id)) if rows[limit:] else None,
            }
        )

    async def document(self, request: web.Request) -> web.Response:
        return _answer(openapi())

    def _data(self, thread: Thread) -> dict[str, Any]:
        """As for a rule that watches all of Japan. `active` belongs to a destination."""
        setup, (alert, telegrams) = self._pipeline.setup, overview(thread)
        action = Action.CANCEL if setup.renderer.state(alert, telegrams).cancelled else Action.NEW
        options = RenderOptions(action, setup.config.settings.language)
        data = setup.renderer.message(alert, telegrams, options).data
        return {key: value for key, value in data.items() if key != "active"}


def _listed(row: Any) -> dict[str, Any]:
    ids = events.event_ids_in(row)
    # A drill, and each Nankai report or notice, shares its event's id with others.
    query = "" if row.id == f"{row.kind}:{ids[0]}" else f"?{urlencode({'thread': row.id})}"
    return {
        "kind": row.kind,
        "event_id": ids[0],
        "event_ids": ids,
        "drill": bool(row.drill),
        "issued_at": datetime.fromtimestamp(int(row.pressed_at), JST).isoformat(),
        "url": f"/api/events/{row.kind}/{quote(ids[0], safe='')}{query}",
    }


def _answer(body: object) -> web.Response:
    return web.Response(body=orjson.dumps(body), content_type="application/json", headers=_HEADERS)


def _error(kind: type[web.HTTPClientError], cause: str) -> web.HTTPClientError:
    text = orjson.dumps({"error": cause.encode(errors="replace").decode()}).decode()
    return kind(text=text, content_type="application/json", headers=_HEADERS)


def _next(request: web.Request, cursor: str) -> str:
    return str(request.rel_url.update_query(cursor=cursor))


def _only(request: web.Request, known: Collection[str]) -> None:
    for name in request.query.keys() - set(known):
        hint = fields.suggestion(name, known)
        raise _error(web.HTTPBadRequest, f"unknown parameter {name[:40]!r}; {hint}")


def _read(name: str, read: Callable[[str], T], written: str) -> T:
    try:
        return read(written)
    except ValueError as error:
        raise _error(web.HTTPBadRequest, f"{name}: {error}") from None


def _parameter(request: web.Request, name: str, read: Callable[[str], T]) -> T | None:
    written = request.query.get(name)
    return _read(name, read, written) if written else None


def _limit(request: web.Request) -> int:
    return _parameter(request, "limit", partial(_whole_number, most=MAX_LIMIT)) or DEFAULT_LIMIT


def _whole_number(written: str, most: int) -> int:
    if not (re.fullmatch("[0-9]{1,19}", written) and 1 <= int(written) <= most):
        raise ValueError(f"a whole number from 1 to {most} is expected")
    return int(written)


def _printable(written: str) -> str:
    if not written.isprintable():
        raise ValueError("it holds a control character")
    return written


def _read_cursor(written: str) -> tuple[float, str]:
    if not (found := re.fullmatch(r"([0-9]{1,12}\.[0-9]+)_(.+)", _printable(written))):
        raise ValueError("it is none that `next` has given")
    return float(found[1]), found[2]
