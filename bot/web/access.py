"""Decide from a request whether its sender may view the service, and in which language.

A viewer may see the status page, the API, the metrics and the details of `/healthz`.
"""

import re

from aiohttp import HttpVersion11, web

from bot.config.settings import Listen, Settings
from bot.sources.http.token import has_token, ingest_token
from bot.support.fields import is_loopback
from bot.support.i18n import ENGLISH, languages, speaking, tr

# This matches one item of `Accept-Language`, such as "ja-jp;q=0.8".
_LANGUAGE_RANGE = re.compile(
    r"\s*(?P<language>[a-z]{1,8})[\w-]*\s*(?:;\s*q=(?P<weight>[01](?:\.\d{0,3})?))?\s*"
)
# A header whose name begins with one of these shows that a proxy has forwarded the request.
_PROXY_HEADERS = (
    "forwarded",
    "x-forwarded-",
    "x-real-ip",
    "via",
    "cf-connecting-ip",
    "true-client-ip",
)


def browser_language(request: web.Request) -> str:
    """Return the language that the browser prefers among those that we have, or else English."""
    available = languages()
    best_language = ENGLISH
    best_weight = 0.0
    for item in request.headers.get("accept-language", "").lower().split(","):
        match = _LANGUAGE_RANGE.fullmatch(item)
        if match is None or match["language"] not in available:
            continue
        weight = float(match["weight"] or 1)
        if weight > best_weight:
            best_language = match["language"]
            best_weight = weight
    return best_language


def may_view(request: web.Request, settings: Settings, listen: Listen) -> bool:
    """Return true if the request has the token, or if it is local and no token is required."""
    if has_token(request, settings.server.token or ingest_token(settings)):
        return True
    # A `public_url` implies a proxy, and a request through a proxy may look like a local one.
    if _asks_for_token(settings, listen) or settings.server.public_url:
        return False
    return _is_local(request)


def require_viewer(request: web.Request, settings: Settings, listen: Listen) -> None:
    """Raise 401 or 403 if the request is not authorised. The text is in the browser's language."""
    if may_view(request, settings, listen):
        return
    with speaking(browser_language(request)):
        if _asks_for_token(settings, listen):
            text = tr("Give `server.token` as a bearer token, or as the password with any name.")
            headers = {"www-authenticate": 'Basic realm="yurebot"'}
            raise web.HTTPUnauthorized(text=f"{text}\n", headers=headers)
        text = tr(
            "Without a token, this answers only a request made directly on its own machine, and "
            "none if there is a `public_url`. Set `server.token` in the rules file."
        )
        raise web.HTTPForbidden(text=f"{text}\n")


def _asks_for_token(settings: Settings, listen: Listen) -> bool:
    """Return true if viewers must give a token.

    They must if `server.token` is set. They also must if other machines can reach the server and an
    ingest token is set, which then serves as the viewers' token.
    """
    exposed = bool(settings.server.public_url) or not listen.loopback
    return bool(settings.server.token or (exposed and ingest_token(settings)))


def _is_local(request: web.Request) -> bool:
    """Return true if the request came from this machine, to a loopback name, and through no proxy.

    The host name is checked because a hostile web page can point its own name at loopback.
    """
    if any(name.lower().startswith(_PROXY_HEADERS) for name in request.headers):
        return False
    # With a bare `proxy_pass`, nginx adds no header and rewrites the host name. Only its use of
    # HTTP/1.0 shows that the request was forwarded.
    if request.version < HttpVersion11:
        return False
    try:
        host = (request.url.host or "").removesuffix(".")
    except ValueError:
        return False
    return is_loopback(host) and is_loopback(request.remote or "")
