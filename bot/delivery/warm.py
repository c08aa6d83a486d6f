"""Keep connections open, so that the first alert after hours of silence needs no handshake."""

import asyncio
from collections import Counter
from urllib.parse import urlsplit

from bot.http import Http
from bot.pipeline.setup import Setup

WARM_SECONDS = 25
_MAX_PER_HOST = 8


async def keep_warm(setup: Setup, http: Http) -> None:
    """`HEAD /` is no API route and carries no token, so it spends no rate limit."""
    lanes = {d.lane: urlsplit(d.warm_url) for d in setup.destinations.values() if d.warm_url}
    hosts = Counter(
        url.netloc.rpartition("@")[2] for url in lanes.values() if url.scheme == "https"
    )
    requests = [
        http.request("HEAD", f"https://{host}/")
        for host, count in hosts.items()
        for _ in range(min(count, _MAX_PER_HOST))
    ]
    await asyncio.gather(*requests, return_exceptions=True)
