"""The handler of `POST /telegrams`, through which another program sends yurebot a telegram."""

import asyncio
from functools import partial

from aiohttp import web

from bot.pipeline import Pipeline, refuse
from bot.sources.base import run_parser
from bot.sources.http.token import has_token, ingest_token
from bot.store import StoreError
from bot.telegram import Skipped, TelegramError, read
from bot.telegram.errors import TelegramTooLargeError
from bot.telegram.syntax import MAX_BYTES, too_large

_BODY_SECONDS = 15


def _error(status: int, cause: str, headers: dict[str, str] | None = None) -> web.Response:
    response = web.json_response({"error": cause}, status=status, headers=headers)
    if status not in (400, 503):
        # The request's body may be partly unread, so the connection cannot be reused.
        response.force_close()
    return response


async def ingest(pipeline: Pipeline, request: web.Request) -> web.Response:
    """Store the telegram in the request's body, and answer 202 once it is stored."""
    if not has_token(request, ingest_token(pipeline.setup.config.settings)):
        cause = "send `Authorization: Bearer` with the token of `sources.http`"
        return _error(401, cause, {"www-authenticate": "Bearer"})
    try:
        raw = await _read_body(request)
        item = await run_parser(partial(read, raw), raw)
        accepted = await pipeline.accept("http", [item])
    except TelegramError as error:
        refuse("http", error)
        if isinstance(error, TelegramTooLargeError):
            return _error(413, str(error))
        return _error(400, str(error))
    except (TimeoutError, ConnectionError, web.RequestPayloadError):
        return _error(408, f"the body did not arrive whole within {_BODY_SECONDS} s")
    except StoreError as error:
        return _error(503, f"not stored, so send it again: {error}", {"retry-after": "1"})
    if isinstance(item, Skipped):
        return web.json_response({"status": "skipped"}, status=202)
    actions = sum(len(step.decisions) for step in accepted.steps)
    status = "accepted" if accepted.steps else "unchanged"
    return web.json_response({"status": status, "actions": actions}, status=202)


async def _read_body(request: web.Request) -> bytes:
    """Return the request's body. Raise an error if the body is too large or arrives too slowly."""
    if (request.content_length or 0) > MAX_BYTES:
        raise too_large()
    body = bytearray()
    async with asyncio.timeout(_BODY_SECONDS):
        async for chunk in request.content.iter_any():
            body += chunk
            if len(body) > MAX_BYTES:
                raise too_large()
    return bytes(body)
