"""Keep connections open, so that the first alert after hours of silence needs no handshake."""

import asyncio
from collections import Counter
from urllib.parse import urlsplit

from bot.http import Http
from bot.pipeline.setup import Setup

WARM_SECONDS = 25
_MAX_PER_HOST = 8


async def keep_warm(setup: Setup, http: Http) -> None:
    """Send `HEAD /` to each platform's host, on as many connections as an alert would use.

    That request is no API route and carries no token, so it counts against no rate limit.
    """
    requests = []
    for host, lane_count in _lanes_per_host(setup).items():
        for _ in range(min(lane_count, _MAX_PER_HOST)):
            requests.append(http.request("HEAD", f"https://{host}/"))
    await asyncio.gather(*requests, return_exceptions=True)


def _lanes_per_host(setup: Setup) -> Counter[str]:
    """Count the queues (lanes) that send to each HTTPS host. Each uses one connection at a time."""
    url_of_lane = {}
    for destination in setup.destinations.values():
        if destination.warm_url:
            url_of_lane[destination.lane] = urlsplit(destination.warm_url)
    counts: Counter[str] = Counter()
    for url in url_of_lane.values():
        if url.scheme == "https":
            # Leave out any user name and password.
            _, _, host = url.netloc.rpartition("@")
            counts[host] += 1
    return counts
