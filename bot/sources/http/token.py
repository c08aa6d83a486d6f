"""Check the token that a request to yurebot's own server carries."""

import base64
import hashlib
import hmac

from aiohttp import web

from bot.config.settings import Settings


def _token_in(request: web.Request) -> bytes:
    """Return the request's bearer token or its Basic password, or empty bytes if it has neither.

    A password is accepted because a browser can prompt for one, but not for a bearer token.
    """
    scheme, _, value = request.headers.get("authorization", "").partition(" ")
    raw = value.strip().encode(errors="replace")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(raw).partition(b":")[2]
        except ValueError:
            return b""
    if scheme.lower() == "bearer":
        return raw
    return b""


def has_token(request: web.Request, token: str | None) -> bool:
    """Return True if the request carries this token. No request matches an empty token."""
    # Compare hashes, which all have one length, so that timing does not reveal the token's length.
    given = hashlib.sha256(_token_in(request)).digest()
    expected = hashlib.sha256((token or "").encode()).digest()
    return hmac.compare_digest(given, expected) and bool(token)


def ingest_token(settings: Settings) -> str | None:
    """Return the token of `sources.http`, or `None` if that source is not configured."""
    return getattr(settings.sources.configured().get("http"), "token", None)
