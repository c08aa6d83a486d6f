"""Fetch what a listing names: only what is needed, each once, and again if it fails."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterable
from functools import partial
from typing import NamedTuple

from bot.pipeline import Pipeline, refuse
from bot.pipeline.setup import Setup
from bot.sources.base import parsed
from bot.sources.needs import needed_kinds
from bot.sources.source_clock import SourceClock
from bot.store import facts
from bot.telegram import Document, Kind, Skipped, TelegramError, read
from bot.telegram.types import KIND_OF

log = logging.getLogger(__name__)
FIRST_START_SECONDS = 600
_AT_ONCE = 4


class ListedTelegram(NamedTuple):
    """An entry of a feed or list: a telegram that can be downloaded."""

    key: str
    url: str
    type: str
    published_at: float
    # It was there before the first start.
    history: bool = False


class DownloadError(Exception):
    """Worth trying again."""


def dated(
    listed: Iterable[ListedTelegram], history_until: float | None, setup: Setup | None = None
) -> list[ListedTelegram]:
    """Flag what is history. With `setup`, a kind whose `max_age` is unlimited has none."""

    def is_history(item: ListedTelegram) -> bool:
        timeless = setup is not None and setup.ignores_age(KIND_OF.get(item.type, ""))
        return history_until is not None and item.published_at < history_until and not timeless

    return [item._replace(history=is_history(item)) for item in listed]


async def wanted(pipeline: Pipeline, listed: Iterable[ListedTelegram]) -> list[ListedTelegram]:
    """Those still to fetch, newest first. History is marked as seen, except for tsunami."""
    kinds = needed_kinds(pipeline.setup)
    known = {item.key: item for item in listed if item.type in KIND_OF}
    unseen = await pipeline.database.read(partial(facts.unseen, keys=known)) if known else set()
    passed = {
        key for key in unseen if known[key].history and KIND_OF[known[key].type] != Kind.TSUNAMI
    }
    if passed:
        await pipeline.database.run(
            partial(facts.mark_seen, keys=passed, now=pipeline.clock.monotonic())
        )
    remaining = [known[key] for key in unseen - passed if KIND_OF[known[key].type] in kinds]
    return sorted(remaining, key=lambda item: (item.published_at, item.key), reverse=True)


async def download_and_accept(
    pipeline: Pipeline,
    source: str,
    items: list[ListedTelegram],
    fetch: Callable[[str], Awaitable[bytes]],
    history_until: float | None,
    source_clock: SourceClock | None = None,
) -> list[ListedTelegram]:
    """Download them all, accept them as one backlog, and return those that failed."""
    at_once = asyncio.Semaphore(_AT_ONCE)

    async def download(item: ListedTelegram) -> Document | Skipped | None:
        try:
            async with at_once:
                raw = await fetch(item.url)
            return await parsed(partial(read, raw), raw)
        except DownloadError as error:
            log.warning("a %s could not be downloaded from %s yet: %s", item.type, source, error)
        except TelegramError as error:
            refuse(source, error)
        return None

    downloads = await asyncio.gather(*map(download, items))
    done = {item.key: got for item, got in zip(items, downloads, strict=True) if got is not None}
    if done:
        await pipeline.accept(
            source,
            list(done.values()),
            seen=done,
            history_until=history_until,
            source_time=source_clock.time if source_clock else None,
        )
    return [item for item in items if item.key not in done]
