"""Who may post telegrams, and who may look."""

import base64
import hashlib
import hmac

from aiohttp import web

from bot.config.settings import Listen, Settings
from bot.support.i18n import speaking, tr
from bot.web.language import browser_language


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
    # Digests have one length, so not even the token's length shows in the time taken.
    given = hashlib.sha256(_presented(request)).digest()
    wanted = hashlib.sha256((token or "").encode()).digest()
    return hmac.compare_digest(given, wanted) and bool(token)


def ingest_token(settings: Settings) -> str | None:
    return getattr(settings.sources.configured().get("http"), "token", None)


def require_viewer(request: web.Request, settings: Settings, listen: Listen) -> None:
    server = settings.server
    # A public address means a proxy, through which anyone arrives from loopback.
    if listen.loopback and not (server.token or server.public_url):
        return
    if not presents(request, server.token or ingest_token(settings)):
        with speaking(browser_language(request)):
            text = tr("Give `server.token` as a bearer token, or as the password with any name.")
        raise web.HTTPUnauthorized(
            text=f"{text}\n",
            headers={"www-authenticate": 'Basic realm="yurebot"'},
        )
