"""Who may post telegrams."""

import base64
import hashlib
import hmac

from aiohttp import web

from bot.config.settings import Settings


def _presented(request: web.Request) -> bytes:
    """A bearer token; or a password, which is how a browser can be asked for one."""
    scheme, _, value = request.headers.get("authorization", "").partition(" ")
    raw = value.strip().encode(errors="replace")
    if scheme.lower() == "basic":
        try:
            return base64.b64decode(raw).partition(b":")[2]
        except ValueError:
            return b""
    return raw if scheme.lower() == "bearer" else b""


def presents(request: web.Request, token: str | None) -> bool:
    # Hashes have one length, so not even the token's length shows in the time taken.
    given = hashlib.sha256(_presented(request)).digest()
    wanted = hashlib.sha256((token or "").encode()).digest()
    return hmac.compare_digest(given, wanted) and bool(token)


def ingest_token(settings: Settings) -> str | None:
    return getattr(settings.sources.configured().get("http"), "token", None)
