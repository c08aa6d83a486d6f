"""The OpenAPI document of the routes and of the webhook's body."""

from functools import cache
from typing import Any

import orjson

from bot import __version__
from bot.render.payload.schema import json_schema
from bot.telegram import Kind

DEFAULT_LIMIT, MAX_LIMIT = 100, 1000
Json = dict[str, Any]
_TEXT, _FLAG, _MAYBE_TEXT = {"type": "string"}, {"type": "boolean"}, {"type": ["string", "null"]}
_TIME, _KIND = {**_TEXT, "format": "date-time"}, {"enum": [kind.value for kind in Kind]}
_NEXT = {**_MAYBE_TEXT, "description": "The path of the next page, or null on the last."}


def _ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _list(items: Json) -> Json:
    return {"type": "array", "items": items}


def _content(description: str, schema: Json) -> Json:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _query(name: str, description: str, schema: Json = _TEXT) -> Json:
    return {"name": name, "in": "query", "description": description, "schema": schema}


def _in_path(name: str, schema: Json) -> Json:
    return {"name": name, "in": "path", "required": True, "schema": schema}


def _get(summary: str, answer: Json, *parameters: Json, missing: bool = False) -> Json:
    responses = {
        "200": _content(summary, answer),
        "400": _content("A parameter is wrong.", _object(error=_TEXT)),
        "401": {"description": "The token is missing or wrong."},
        "503": {"description": "The database cannot be reached."},
    }
    if missing:
        responses["404"] = _content("There is no such event.", _object(error=_TEXT))
    return {"get": {"summary": summary, "parameters": list(parameters), "responses": responses}}


def _paths() -> Json:
    size = {"type": "integer", "minimum": 1, "maximum": MAX_LIMIT, "default": DEFAULT_LIMIT}
    paging = _query("limit", "The size of a page.", size), _query("cursor", "As `next` has it.")
    by_name = {"type": "object", "additionalProperties": _object(active=_ref("ActiveData"))}
    event = _object(
        kind=_KIND, event_id=_TEXT, event_ids=_list(_TEXT), drill=_FLAG, issued_at=_TIME, url=_TEXT
    )
    delivery = _object(
        **dict.fromkeys(("destination", "action", "id"), _TEXT),
        **dict.fromkeys(("kind", "event_id", "first_line", "reason"), _MAYBE_TEXT),
        time=_TIME,
        drill=_FLAG,
        outcome={"enum": ["waiting", "delivered", "failed", "expired", "dropped"]},
    )
    return {
        "/api/state": _get(
            "What is in force for each destination.", _object(ok=_FLAG, destinations=by_name)
        ),
        "/api/events": _get(
            "Events, by their latest telegram, newest first.",
            _object(events=_list(event), next=_NEXT),
            _query("since", "A day or a time, in JST unless it has a zone."),
            _query("kind", "Only this kind.", _KIND),
            *paging,
        ),
        "/api/events/{kind}/{id}": _get(
            "One event, and who was told of it.",
            _object(data=_ref("Data"), deliveries=_list(delivery), next=_NEXT),
            _in_path("kind", _KIND),
            _in_path("id", _TEXT),
            _query("thread", "As an event's `url` has it, where several share an id."),
            *paging,
            missing=True,
        ),
        "/api/openapi.json": _get("This document.", {"type": "object"}),
    }


@cache
def openapi() -> Json:
    body = orjson.loads(orjson.dumps(json_schema()).replace(b"#/$defs/", b"#/components/schemas/"))
    schemas = body.pop("$defs")
    del body["$schema"]
    delivered = {"2XX": {"description": "It has arrived. Any other answer is retried."}}
    request = _content("An event, or a state.", _ref("WebhookBody"))
    return {
        "openapi": "3.1.0",
        "info": {"title": "yurebot", "version": __version__},
        "paths": _paths(),
        "webhooks": {"alert": {"post": {"requestBody": request, "responses": delivered}}},
        "security": [{"token": []}, {}],
        "components": {
            "schemas": {**schemas, "WebhookBody": body},
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }
