"""Telegrams that another program posts to yurebot's own server."""

from collections.abc import Iterable
from functools import partial

from aiohttp import web

from bot.config.settings import Settings
from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.sources.base import Health, Source, SourceContext, SourceSettings
from bot.sources.http.route import ingest
from bot.support.fields import Secret
from bot.support.i18n import tr
from bot.support.reasons import Reason
from bot.telegram import Kind


class HttpSettings(SourceSettings):
    token: Secret

    def create(self, context: SourceContext) -> Source:
        return HttpSource(self, context.pipeline)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        return frozenset(Kind)

    def secrets(self) -> Iterable[str]:
        return [self.token]

    def conflict_with(self, settings: Settings) -> str | None:
        return None if settings.server.listen else tr("it needs `server: {listen: 127.0.0.1:8080}`")

    @classmethod
    def routes(cls, pipeline: Pipeline) -> Iterable[web.RouteDef]:
        return [web.post("/telegrams", partial(ingest, pipeline))]


class HttpSource(Source):
    """It has nothing to run, since the server does the listening."""

    shared = False

    def __init__(self, settings: HttpSettings, pipeline: Pipeline) -> None:
        self.settings, self._pipeline = settings, pipeline

    def start(self) -> None:
        pass

    async def stop(self) -> None:
        pass

    def health(self) -> Health:
        return Health("http", True, Reason("source.listening"), self._pipeline.heard_at.get("http"))
