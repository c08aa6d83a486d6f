"""Who may look at the status page, the API, the metrics and the details of `/healthz`."""

from aiohttp import HttpVersion11, web

from bot.config.settings import Listen, Settings
from bot.sources.http.token import has_token, ingest_token
from bot.support.fields import is_loopback
from bot.support.i18n import speaking, tr
from bot.web.language import browser_language

_PROXY_HEADERS = (
    "forwarded",
    "x-forwarded-",
    "x-real-ip",
    "via",
    "cf-connecting-ip",
    "true-client-ip",
)


def may_view(request: web.Request, settings: Settings, listen: Listen) -> bool:
    if has_token(request, settings.server.token or ingest_token(settings)):
        return True
    # A public address means a proxy, which need not say that it has forwarded a request.
    if _asks_for_token(settings, listen) or settings.server.public_url:
        return False
    return _is_local(request)


def require_viewer(request: web.Request, settings: Settings, listen: Listen) -> None:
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
    exposed = bool(settings.server.public_url) or not listen.loopback
    return bool(settings.server.token or (exposed and ingest_token(settings)))


def _is_local(request: web.Request) -> bool:
    """Whether the request came from this machine, to a loopback name, and through no proxy.

    The name matters, because another site's page can point its own name at loopback.
    """
    if any(name.lower().startswith(_PROXY_HEADERS) for name in request.headers):
        return False
    # A bare `proxy_pass` of nginx adds no header and rewrites the name, but speaks HTTP/1.0.
    if request.version < HttpVersion11:
        return False
    try:
        host = (request.url.host or "").removesuffix(".")
    except ValueError:
        return False
    return is_loopback(host) and is_loopback(request.remote or "")
