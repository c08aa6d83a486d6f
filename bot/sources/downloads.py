"""Download the telegrams that are listed in JMA's feed or in dmdata's telegram list.

Only the telegrams that the rules need are downloaded, and each only once.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterable
from functools import partial
from typing import NamedTuple

from bot.pipeline import Pipeline, refuse
from bot.pipeline.setup import Setup
from bot.sources.base import run_parser
from bot.sources.needs import needed_kinds
from bot.sources.source_clock import SourceClock
from bot.store import key_values
from bot.telegram import Document, Kind, Skipped, TelegramError, read
from bot.telegram.types import KIND_OF

log = logging.getLogger(__name__)
# When a source starts for the first time, telegrams older than this count as history and cause
# no alert. The exception is a tsunami warning or advisory that has not been lifted.
FIRST_START_SECONDS = 600
_PARALLEL_DOWNLOADS = 4


class ListedTelegram(NamedTuple):
    """An entry of a feed or a list, which names a telegram that can be downloaded."""

    # The database remembers this key once the telegram is handled, to avoid a second download.
    key: str
    url: str
    # This is JMA's code for the type of telegram, such as VXSE53.
    type: str
    published_at: float
    # True if the telegram was already old when the source started for the first time.
    history: bool = False


class DownloadError(Exception):
    """A download failed, and may succeed if it is tried again."""


def mark_history(
    entries: Iterable[ListedTelegram], history_until: float | None, setup: Setup | None = None
) -> list[ListedTelegram]:
    """Return the entries, with `history` set on those published before `history_until`.

    If `setup` is given, entries of a kind whose `max_age` is unlimited never count as history.
    """
    marked = []
    for entry in entries:
        is_old = history_until is not None and entry.published_at < history_until
        ignores_age = setup is not None and setup.ignores_age(KIND_OF.get(entry.type, ""))
        marked.append(entry._replace(history=is_old and not ignores_age))
    return marked


async def select_downloads(
    pipeline: Pipeline, entries: Iterable[ListedTelegram]
) -> list[ListedTelegram]:
    """Return the entries that are new and that the rules need, newest first.

    Entries with `history` set are too old to announce, so they are left out and marked as seen.
    Old tsunami telegrams are kept, because their warning may not have been lifted yet.
    """
    kinds = needed_kinds(pipeline.setup)
    by_key = {entry.key: entry for entry in entries if entry.type in KIND_OF}
    if not by_key:
        return []
    unseen_keys = await pipeline.database.read(partial(key_values.unseen, keys=by_key))

    selected = []
    history_keys = set()
    for key in unseen_keys:
        entry = by_key[key]
        kind = KIND_OF[entry.type]
        if entry.history and kind != Kind.TSUNAMI:
            history_keys.add(key)
        elif kind in kinds:
            selected.append(entry)
    if history_keys:
        now = pipeline.clock.monotonic()
        await pipeline.database.run(partial(key_values.mark_seen, keys=history_keys, now=now))
    return sorted(selected, key=lambda entry: (entry.published_at, entry.key), reverse=True)


async def download_and_accept(
    pipeline: Pipeline,
    source: str,
    entries: list[ListedTelegram],
    fetch: Callable[[str], Awaitable[bytes]],
    history_until: float | None,
    source_clock: SourceClock,
) -> list[ListedTelegram]:
    """Download the entries, give the telegrams to the pipeline, and return the entries that failed.

    The pipeline gets all the telegrams in one batch, so that it announces only the latest news of
    each earthquake or tsunami.
    """
    semaphore = asyncio.Semaphore(_PARALLEL_DOWNLOADS)

    async def download(entry: ListedTelegram) -> Document | Skipped | None:
        try:
            async with semaphore:
                raw = await fetch(entry.url)
            return await run_parser(partial(read, raw), raw)
        except DownloadError as error:
            log.warning("a %s could not be downloaded from %s yet: %s", entry.type, source, error)
        except TelegramError as error:
            refuse(source, error)
        return None

    results = await asyncio.gather(*map(download, entries))
    downloaded: dict[str, Document | Skipped] = {}
    failed = []
    for entry, result in zip(entries, results, strict=True):
        if result is None:
            failed.append(entry)
        else:
            downloaded[entry.key] = result
    if downloaded:
        await pipeline.accept(
            source,
            list(downloaded.values()),
            seen=downloaded,
            history_until=history_until,
            source_time=source_clock.time,
        )
    return failed
