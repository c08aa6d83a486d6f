"""Build the OpenAPI document, which describes the routes under `/api` and the webhook's body."""

from functools import cache
from typing import Any

import orjson

from bot import __version__
from bot.render.payload.schema import json_schema
from bot.telegram import Kind

# These are the default and the largest number of items on one page of an answer.
DEFAULT_LIMIT = 100
MAX_LIMIT = 1000

Json = dict[str, Any]
_TEXT = {"type": "string"}
_MAYBE_TEXT = {"type": ["string", "null"]}
_FLAG = {"type": "boolean"}
_TIME = {"type": "string", "format": "date-time"}
_KIND = {"enum": [kind.value for kind in Kind]}
_NEXT = {**_MAYBE_TEXT, "description": "The path of the next page, or null on the last."}


def _ref(name: str) -> Json:
    return {"$ref": f"#/components/schemas/{name}"}


def _object(**properties: Json) -> Json:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _list(items: Json) -> Json:
    return {"type": "array", "items": items}


def _json_body(description: str, schema: Json) -> Json:
    return {"description": description, "content": {"application/json": {"schema": schema}}}


def _query_parameter(name: str, description: str, schema: Json = _TEXT) -> Json:
    return {"name": name, "in": "query", "description": description, "schema": schema}


def _path_parameter(name: str, schema: Json) -> Json:
    return {"name": name, "in": "path", "required": True, "schema": schema}


def _get_route(summary: str, answer: Json, *parameters: Json, may_be_missing: bool = False) -> Json:
    """Describe a GET route. With `may_be_missing`, the route can also answer 404."""
    responses = {
        "200": _json_body(summary, answer),
        "400": _json_body("A parameter is wrong.", _object(error=_TEXT)),
        "401": {"description": "The token is missing or wrong."},
        "503": {"description": "The database cannot be reached."},
    }
    if may_be_missing:
        responses["404"] = _json_body("There is no such event.", _object(error=_TEXT))
    return {"get": {"summary": summary, "parameters": list(parameters), "responses": responses}}


def _paths() -> Json:
    size = {"type": "integer", "minimum": 1, "maximum": MAX_LIMIT, "default": DEFAULT_LIMIT}
    paging = [
        _query_parameter("limit", "The size of a page.", size),
        _query_parameter("cursor", "As `next` has it."),
    ]
    by_name = {"type": "object", "additionalProperties": _object(active=_ref("ActiveData"))}
    event = _object(
        kind=_KIND, event_id=_TEXT, event_ids=_list(_TEXT), drill=_FLAG, issued_at=_TIME, url=_TEXT
    )
    delivery = _object(
        destination=_TEXT,
        action=_TEXT,
        id=_TEXT,
        kind=_MAYBE_TEXT,
        event_id=_MAYBE_TEXT,
        first_line=_MAYBE_TEXT,
        reason=_MAYBE_TEXT,
        time=_TIME,
        drill=_FLAG,
        outcome={"enum": ["waiting", "delivered", "failed", "expired", "dropped"]},
    )
    return {
        "/api/state": _get_route(
            "What is in force for each destination.", _object(ok=_FLAG, destinations=by_name)
        ),
        "/api/events": _get_route(
            "Events, by their latest telegram, newest first.",
            _object(events=_list(event), next=_NEXT),
            _query_parameter("since", "A day or a time, in JST unless it has a zone."),
            _query_parameter("kind", "Only this kind.", _KIND),
            *paging,
        ),
        "/api/events/{kind}/{id}": _get_route(
            "One event, and who was told of it.",
            _object(data=_ref("Data"), deliveries=_list(delivery), next=_NEXT),
            _path_parameter("kind", _KIND),
            _path_parameter("id", _TEXT),
            _query_parameter("thread", "As an event's `url` has it, where several share an id."),
            *paging,
            may_be_missing=True,
        ),
        "/api/openapi.json": _get_route("This document.", {"type": "object"}),
    }


@cache
def openapi() -> Json:
    """Return the OpenAPI document."""
    # JSON Schema keeps shared definitions under `$defs`, but OpenAPI keeps them under `components`.
    schema_text = orjson.dumps(json_schema())
    body = orjson.loads(schema_text.replace(b"#/$defs/", b"#/components/schemas/"))
    schemas = body.pop("$defs")
    del body["$schema"]
    delivered = {"2XX": {"description": "It has arrived. Any other answer is retried."}}
    request = _json_body("An event, or a state.", _ref("WebhookBody"))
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
