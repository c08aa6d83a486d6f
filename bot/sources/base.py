"""What every source implements, and what it is given."""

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
# Parsing more than this would hold up the event loop for longer than an early warning can wait.
_INLINE_BYTES = 100_000
REPORTED_KINDS = frozenset({Kind.EARTHQUAKE, Kind.NANKAI, Kind.TSUNAMI, Kind.NOTICE})


class Health(NamedTuple):
    """How a source is doing, for `/healthz` and the operator."""

    name: str
    alive: bool
    state: str
    # In Unix seconds.
    last_sign_at: float | None = None
    # The parts of it that fail while the rest works, each with its reason.
    failing: Mapping[str, str] = MappingProxyType({})
    # Seconds by which the host's clock is ahead of the source's.
    host_ahead: float | None = None
    # It is fetching what it missed, so a count of earthquakes would be too low.
    catching_up: bool = False


class Supply(NamedTuple):
    """How a source serves one kind to a rule. Both are keys under `supply` in the wording."""

    delay: str
    # What part of the kind it lacks.
    limit: str | None = None


class Source(Protocol):
    """A running source. It hands what it receives to `Pipeline.accept`, or to its `Inbox`."""

    # Equal settings mean that a reload can leave the source running.
    settings: object
    # Whether all instances on one database share its state.
    shared: bool

    def start(self) -> None: ...

    async def stop(self) -> None: ...

    def health(self) -> Health: ...


class SourceContext(NamedTuple):
    """What the service gives a source to work with."""

    pipeline: Pipeline
    http: Http
    inbox: Inbox
    # Tells this process from the others on the same database.
    instance: str


class SourceSettings(fields.SettingsModel, ABC):
    """One source's keys under `sources`, and the way from them to a running `Source`."""

    # A relay passes on only some of JMA's telegrams, so it needs another source beside it.
    is_relay: ClassVar[bool] = False

    @classmethod
    def expand(cls, value: object) -> object:
        return {} if isinstance(value, str) and fields.word(value) in ("true", "on") else value

    @abstractmethod
    def create(self, context: SourceContext) -> Source:
        """It must do nothing until it is started: a reload may find that it is not needed."""

    @abstractmethod
    def kinds(self, setup: Setup) -> frozenset[Kind]:
        """The kinds of telegram that it can give."""

    def supply(self, setup: Setup, rule: Rule, kind: Kind) -> Supply | None:
        """For one of its `kinds`; `None` if its telegrams lack what the rule asks about."""
        return Supply("as_sent")

    def cautions(self, setup: Setup) -> Iterable[str]:
        """What `check` warns of."""
        return ()

    def secrets(self) -> Iterable[str]:
        """Text that must reach no log."""
        return ()

    def conflict_with(self, settings: Settings) -> str | None:
        """What is wrong with the rest of the rules file, for this source to work."""
        return None

    @classmethod
    def routes(cls, pipeline: Pipeline) -> Iterable[web.RouteDef]:
        """What the server answers for it, whether or not it is configured at the moment."""
        return ()


async def parsed(read: Callable[[], T], raw: bytes | str) -> T:
    """Call `read`, on another thread if `raw` is large or could unpack to something large."""
    packed = raw[:2] in (b"\x1f\x8b", b"PK")
    return await asyncio.to_thread(read) if packed or len(raw) > _INLINE_BYTES else read()
