"""Telegrams that another program posts to yurebot's own server."""

import asyncio
import contextlib
import math
from collections.abc import Iterable
from functools import partial
from typing import Annotated

from aiohttp import web
from pydantic import PlainValidator
from sqlalchemy import Connection

from bot.config.settings import Settings
from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.sources.base import Health, Source, SourceContext, SourceSettings
from bot.sources.http.route import ingest
from bot.store import StoreError, facts
from bot.support import fields
from bot.support.fields import Secret
from bot.support.i18n import tr
from bot.support.reasons import Reason
from bot.support.tasks import cancel, every
from bot.telegram import Kind

_SILENCE_SECONDS, _SHARE_SECONDS = 86400, 10
_FACT = "heard http"


def _silence(value: object) -> float:
    return math.inf if fields.word(value) == "unlimited" else fields.seconds(value)


class HttpSettings(SourceSettings):
    token: Secret
    # The source is down after this long without a telegram. The default applies only to a sole
    # source.
    silence: Annotated[float | None, PlainValidator(_silence)] = None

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
    """The server does the listening, so this only notices when the requests stop."""

    settings: HttpSettings
    shared = False

    def __init__(self, settings: HttpSettings, pipeline: Pipeline) -> None:
        self.settings, self._pipeline = settings, pipeline
        # This is the monotonic time of the start, or of a later request to another instance.
        self._quiet_since = pipeline.clock.monotonic()
        self._tasks: list[asyncio.Task[object]] = []

    def start(self) -> None:
        if self._pipeline.database.shared:
            pause = min(_SHARE_SECONDS, (self.settings.silence or _SILENCE_SECONDS) / 3)
            self._tasks = [asyncio.create_task(every(pause, self._share_last_request))]

    async def stop(self) -> None:
        await cancel(*self._tasks)

    def health(self) -> Health:
        clock, heard_at = self._pipeline.clock, self._pipeline.heard_at.get("http")
        last_sign_at = None if heard_at is None else clock.wall_at(heard_at)
        silent_for = clock.monotonic() - max(self._quiet_since, heard_at or 0)
        is_sole_source = len(self._pipeline.setup.config.settings.sources.configured()) == 1
        limit = self.settings.silence or (_SILENCE_SECONDS if is_sole_source else math.inf)
        if silent_for > limit:
            return Health("http", False, Reason("source.no_request", seconds=limit), last_sign_at)
        return Health("http", True, Reason("source.listening"), last_sign_at)

    async def _share_last_request(self) -> None:
        """A sender may reach only one of several instances, and that is enough for all."""
        own = self._pipeline.heard_at.get("http", 0)

        def share(connection: Connection) -> float:
            stored: float = facts.get_locked(connection, _FACT, 0, float)
            if own > stored:
                facts.put(connection, _FACT, own)
            return stored

        with contextlib.suppress(StoreError):
            self._quiet_since = max(self._quiet_since, await self._pipeline.database.run(share))
