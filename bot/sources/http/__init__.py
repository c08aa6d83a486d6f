"""The source for telegrams that another program posts to yurebot's own server."""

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
from bot.store import StoreError, key_values
from bot.support import fields
from bot.support.fields import Secret
from bot.support.i18n import tr
from bot.support.reasons import Reason
from bot.support.tasks import cancel, every
from bot.telegram import Kind

_DEFAULT_SILENCE_SECONDS = 86400
# Instances that share a database compare the times of their last requests at least this often.
_SHARE_SECONDS = 10
# The database stores the time of the last request to any instance under this name.
_LAST_REQUEST_FACT = "heard http"


def _read_silence(value: object) -> float:
    if fields.word(value) == "unlimited":
        return math.inf
    return fields.seconds(value)


class HttpSettings(SourceSettings):
    """The settings under `sources.http`."""

    token: Secret
    # The source counts as down after this many seconds without a telegram. If this is not set,
    # the limit is a day when there is no other source, and otherwise there is no limit.
    silence: Annotated[float | None, PlainValidator(_read_silence)] = None

    def create(self, context: SourceContext) -> Source:
        return HttpSource(self, context.pipeline)

    def kinds(self, setup: Setup) -> frozenset[Kind]:
        return frozenset(Kind)

    def secrets(self) -> Iterable[str]:
        return [self.token]

    def conflict_with(self, settings: Settings) -> str | None:
        if settings.server.listen:
            return None
        return tr("it needs `server: {listen: 127.0.0.1:8080}`")

    @classmethod
    def routes(cls, pipeline: Pipeline) -> Iterable[web.RouteDef]:
        return [web.post("/telegrams", partial(ingest, pipeline))]


class HttpSource(Source):
    """Reports when telegrams stop arriving. The web server, not this class, receives them."""

    settings: HttpSettings

    def __init__(self, settings: HttpSettings, pipeline: Pipeline) -> None:
        self.settings = settings
        self._pipeline = pipeline
        # This is the monotonic time of the last telegram that any instance on the shared database
        # received, or of this source's creation if that is later. Silence is counted from then.
        self._quiet_since = pipeline.clock.monotonic()
        self._task: asyncio.Task[object] | None = None

    def start(self) -> None:
        if self._pipeline.database.shared:
            silence = self.settings.silence or _DEFAULT_SILENCE_SECONDS
            pause = min(_SHARE_SECONDS, silence / 3)
            self._task = asyncio.create_task(every(pause, self._share_last_request))

    async def stop(self) -> None:
        if self._task:
            await cancel(self._task)

    def health(self) -> Health:
        clock = self._pipeline.clock
        heard_at = self._pipeline.heard_at.get("http")
        last_sign_at = None if heard_at is None else clock.wall_at(heard_at)
        silent_for = clock.monotonic() - max(self._quiet_since, heard_at or 0)
        limit = self._silence_limit()
        if silent_for > limit:
            return Health("http", False, Reason("source.no_request", seconds=limit), last_sign_at)
        return Health("http", True, Reason("source.listening"), last_sign_at)

    def _silence_limit(self) -> float:
        """Return the seconds without a telegram after which the source counts as down."""
        if self.settings.silence:
            return self.settings.silence
        if len(self._pipeline.setup.config.settings.sources.configured()) == 1:
            return _DEFAULT_SILENCE_SECONDS
        return math.inf

    async def _share_last_request(self) -> None:
        """Exchange the time of the last request with the other instances, through the database.

        A sender may post to only one instance. The others must not report the source as down.
        """
        heard_here_at = self._pipeline.heard_at.get("http", 0)

        def exchange(connection: Connection) -> float:
            stored: float = key_values.get_locked(connection, _LAST_REQUEST_FACT, 0, float)
            if heard_here_at > stored:
                key_values.put(connection, _LAST_REQUEST_FACT, heard_here_at)
            return stored

        with contextlib.suppress(StoreError):
            heard_anywhere_at = await self._pipeline.database.run(exchange)
            self._quiet_since = max(self._quiet_since, heard_anywhere_at)
