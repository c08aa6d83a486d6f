"""The interface that every source implements, and the objects that the service gives a source."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import ClassVar, NamedTuple, Protocol, TypeVar

from aiohttp import web

from bot.config.settings import Settings
from bot.engine import Rule
from bot.http import Http
from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.sources.inbox import Inbox
from bot.support import fields
from bot.telegram import Kind

__all__ = ["Health", "Source", "SourceContext", "SourceSettings", "Supply"]

T = TypeVar("T")
# Parsing more bytes than this on the event loop would delay an early warning for too long.
_MAX_BYTES_ON_LOOP = 100_000
# A gzip file and a zip file begin with these bytes.
_COMPRESSED_PREFIXES = (b"\x1f\x8b", b"PK")
# JMA issues these kinds as ordinary reports. Early warnings and realtime intensity come separately.
REPORTED_KINDS = frozenset({Kind.EARTHQUAKE, Kind.NANKAI, Kind.TSUNAMI, Kind.NOTICE})


class Health(NamedTuple):
    """A source's report on its own condition, for `/healthz` and the operator."""

    name: str
    alive: bool
    # This short phrase, such as "connected", gives the source's state or the reason that it fails.
    state: str
    # The source last showed a sign of life at this time, in Unix seconds.
    last_sign_at: float | None = None
    # This maps each part that is failing to the reason. The rest of the source still works.
    failing: Mapping[str, str] = MappingProxyType({})
    # The host's clock is this many seconds ahead of the source's clock.
    host_ahead: float | None = None
    # True while the source fetches telegrams that it missed. Until it has finished, a count of
    # earthquakes would be too low.
    catching_up: bool = False


class Supply(NamedTuple):
    """How quickly and how completely a source provides one kind of telegram.

    Each field names a phrase in the `supply` section of templates/wording/LANG.yaml.
    """

    # This says how late the telegrams arrive, for example "seconds" or "minute".
    delay: str
    # This is set if the source provides only a part of the kind, for example "warnings_only".
    limit: str | None = None


class Source(Protocol):
    """A running source, which hands its telegrams to `Pipeline.accept` or to its `Inbox`."""

    # When the rules file is reloaded, the source is restarted only if this value has changed.
    settings: object

    def start(self) -> None: ...

    async def stop(self) -> None: ...

    def health(self) -> Health: ...


class SourceContext(NamedTuple):
    """The parts of the service that a source works with."""

    pipeline: Pipeline
    http: Http
    inbox: Inbox
    # This name distinguishes the process from other processes that use the same database.
    instance: str


class SourceSettings(fields.SettingsModel, ABC):
    """One source's settings under `sources` in the rules file. `create` builds the source."""

    # True for a free relay, such as P2PQuake. A relay passes on only some of JMA's telegrams, so
    # it needs another source beside it.
    is_relay: ClassVar[bool] = False

    @classmethod
    def expand(cls, value: object) -> object:
        """Accept `true` or `on` as shorthand for a source with all its default settings."""
        if isinstance(value, str) and fields.word(value) in ("true", "on"):
            return {}
        return value

    @abstractmethod
    def create(self, context: SourceContext) -> Source:
        """Return a source that does nothing until its `start` is called.

        Every reload of the rules file calls this method. The new source is discarded if the
        running one has equal settings.
        """

    @abstractmethod
    def kinds(self, setup: Setup) -> frozenset[Kind]:
        """Return the kinds of telegram that this source can provide."""

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        """Return how quickly and completely this source gives the rule this kind of telegram.

        Return `None` if the source's telegrams lack the data that the rule tests.
        """
        return Supply("as_sent")

    def cautions(self, setup: Setup) -> Iterable[str]:
        """Return the warnings that `yurebot check` prints about this source."""
        return ()

    def secrets(self) -> Iterable[str]:
        """Return the strings that must never appear in a log, such as an API key."""
        return ()

    def conflict_with(self, settings: Settings) -> str | None:
        """Return an error message if the rest of the rules file keeps this source from working."""
        return None

    @classmethod
    def routes(cls, pipeline: Pipeline) -> Iterable[web.RouteDef]:
        """Return the source's web routes. The server has them even if the source is off."""
        return ()


async def run_parser(parse: Callable[[], T], raw: bytes | str) -> T:
    """Call `parse`, on another thread if its input `raw` is large or compressed.

    A compressed input may be large once it is unpacked.
    """
    if raw[:2] in _COMPRESSED_PREFIXES or len(raw) > _MAX_BYTES_ON_LOOP:
        return await asyncio.to_thread(parse)
    return parse()
