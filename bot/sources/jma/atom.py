"""Parse one of JMA's Atom feeds into a list of telegrams that can be downloaded."""

import re
from typing import NamedTuple
from urllib.parse import urljoin
from xml.etree.ElementTree import Element

from bot.sources.downloads import ListedTelegram
from bot.support.reasons import Reason
from bot.telegram import TelegramError
from bot.telegram.syntax import parse_xml, to_text
from bot.telegram.types import type_of
from bot.telegram.values import Values

_TYPE_IN_URL = re.compile(r"_([A-Z]{4}\d\d)_")


class Feed(NamedTuple):
    # The feed lists the telegrams published up to this Unix time. It is 0 if the feed has no time.
    complete_until: float
    entries: list[ListedTelegram]


def read_feed(raw: bytes, address: str, now: float) -> Feed:
    """Parse a feed that was fetched from `address`. An entry without a time is dated `now`."""
    root = parse_xml(to_text(raw))
    if root.tag != "feed":
        raise TelegramError(Reason("jma.no_feed"))
    values = Values()
    entries = []
    for element in root.findall("entry"):
        link = _link_of(element)
        published = values.time(element.findtext("updated"))
        published_at = published.timestamp() if published else now
        try:
            url = urljoin(address, link)
        except ValueError:
            continue
        entries.append(ListedTelegram(f"jma {link}", url, _type_of(element, link), published_at))

    times = [entry.published_at for entry in entries]
    updated = values.time(root.findtext("updated"))
    if updated:
        times.append(updated.timestamp())
    return Feed(max(times, default=0), entries)


def _link_of(entry: Element) -> str:
    """Return the address of the entry's telegram: its first link, or else its id."""
    for link in entry.findall("link"):
        href = link.get("href")
        if href:
            return href.strip()
    return entry.findtext("id", "").strip()


def _type_of(entry: Element, link: str) -> str:
    """Return the telegram's type code, such as VXSE53, from its link or else from its title."""
    match = _TYPE_IN_URL.search(link)
    if match:
        return match[1]
    return type_of(entry.findtext("title", "")) or ""
