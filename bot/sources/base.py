"""What every source offers, and what the rules need of them."""

import asyncio
from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

from bot.config.settings import DmdataSettings
from bot.setup import Setup
from bot.telegram import Kind

T = TypeVar("T")
# Parsing more than this would hold up the event loop for longer than an early warning can wait.
_INLINE_BYTES = 100_000
_EARLY = {"eew.forecast": Kind.EEW, "eew.warning": Kind.EEW, "eew.realtime": Kind.REALTIME}
REPORTED_KINDS = frozenset({Kind.EARTHQUAKE, Kind.NANKAI, Kind.TSUNAMI, Kind.NOTICE})


class Health(NamedTuple):
    name: str
    alive: bool
    state: str
    last_sign_at: float | None = None


class Source(Protocol):
    # Equal settings mean that a reload can leave the source running.
    settings: object
    # Whether all instances on one database share its state.
    shared: bool

    def start(self) -> None: ...

    async def stop(self) -> None: ...

    def health(self) -> Health: ...


async def parsed(read: Callable[[], T], raw: bytes | str) -> T:
    """Call `read`, on another thread if `raw` is large or could unpack to something large."""
    packed = raw[:2] in (b"\x1f\x8b", b"PK")
    return await asyncio.to_thread(read) if packed or len(raw) > _INLINE_BYTES else read()


def needed_kinds(setup: Setup) -> frozenset[Kind]:
    """What the rules cover, what follows from them, and what a subscriber may ask for."""
    config = setup.config
    kinds = {kind for rule in config.rules for kind in rule.kinds}
    outcomes = any(Kind.EEW in rule.kinds and rule.wants_outcome for rule in config.rules)
    if outcomes or any(each.digest for each in config.destinations.values()):
        kinds.add(Kind.EARTHQUAKE)
    if bot := config.settings.discord_bot:
        # Realtime takes a contract of its own, which no subscriber may make the socket ask for.
        kinds |= set(bot.kinds) - {Kind.REALTIME}
    return frozenset(kinds)


def classifications(setup: Setup, settings: DmdataSettings) -> tuple[str, ...]:
    if settings.classifications:
        return settings.classifications
    kinds, bot = needed_kinds(setup), setup.config.settings.discord_bot
    early = [rule for rule in setup.config.rules if Kind.EEW in rule.kinds]
    wanted = {
        "telegram.earthquake": bool(kinds & REPORTED_KINDS),
        "eew.forecast": any(not rule.warning for rule in early) or (bot and Kind.EEW in bot.kinds),
        "eew.warning": any(rule.warning for rule in early),
        "eew.realtime": Kind.REALTIME in kinds,
    }
    return tuple(name for name, needed in wanted.items() if needed)


def available_kinds(setup: Setup) -> frozenset[Kind]:
    """What the configured sources can give."""
    sources = setup.config.settings.sources
    if sources.http:
        return frozenset(Kind)
    kinds = set(REPORTED_KINDS) if sources.jma else set()
    for name in classifications(setup, sources.dmdata) if sources.dmdata else ():
        kinds |= {_EARLY[name]} if name in _EARLY else REPORTED_KINDS
    return frozenset(kinds)
