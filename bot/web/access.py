"""Who may look at the status page and the metrics."""

from aiohttp import web

from bot.config.settings import Listen, Settings
from bot.sources.http.token import ingest_token, presents
from bot.support.i18n import speaking, tr
from bot.web.language import browser_language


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
