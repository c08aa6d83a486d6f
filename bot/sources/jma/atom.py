"""Read one of JMA's Atom feeds."""

import re
from typing import NamedTuple
from urllib.parse import urljoin

from bot.sources.downloads import ListedTelegram
from bot.support.reasons import Reason
from bot.telegram import TelegramError
from bot.telegram.syntax import parse_xml, to_text
from bot.telegram.types import type_of
from bot.telegram.values import Values

_TYPE_IN_URL = re.compile(r"_([A-Z]{4}\d\d)_")


class Feed(NamedTuple):
    # It lists what was published until then.
    complete_until: float
    entries: list[ListedTelegram]


def read_feed(raw: bytes, address: str, now: float) -> Feed:
    root = parse_xml(to_text(raw))
    if root.tag != "feed":
        raise TelegramError(Reason("jma.no_feed"))
    values, entries = Values(), []
    for entry in root.findall("entry"):
        links = [link.get("href", "") for link in entry.findall("link")]
        url = next((link for link in links if link), entry.findtext("id", "")).strip()
        in_url = _TYPE_IN_URL.search(url)
        code = in_url[1] if in_url else type_of(entry.findtext("title", "")) or ""
        published = values.time(entry.findtext("updated"))
        at = published.timestamp() if published else now
        try:
            entries.append(ListedTelegram(f"jma {url}", urljoin(address, url), code, at))
        except ValueError:
            continue
    updated = values.time(root.findtext("updated"))
    times = [entry.published_at for entry in entries] + ([updated.timestamp()] if updated else [])
    return Feed(max(times, default=0), entries)
