import hashlib
from collections import Counter
from datetime import UTC, datetime

from aiohttp import web

from bot.telegram.types import type_of
from tests.harness.fakes.base import Fake
from tests.harness.xml import as_xml, leaf, tag


class FakeJma(Fake):
    """The short feed, the long one that is refreshed only when told, and the telegrams."""

    def __init__(self):
        self.short, self.long, self._all = [], [], []
        self.long_updated = datetime.now(UTC)
        self.documents, self.downloads, self.unchanged = {}, Counter(), 0
        super().__init__()

    def routes(self):
        return [web.get("/feed/{feed}", self._feed), web.get("/data/{name}", self._download)]

    def source(self):
        return {"jma": {"url": f"{self.url}/feed/eqvol.xml", "interval": "0.2s"}}

    def publish(self, telegram, code=None):
        name = f"{len(self._all):014}_0_{code or type_of(telegram['type'])}_010000.xml"
        self.documents[name] = as_xml(telegram)
        link = f"{self.url}/data/{name}"
        entry = tag(
            "entry",
            leaf("title", telegram["type"]),
            leaf("id", link),
            leaf("updated", telegram["pressDateTime"]),
            tag("link", type="application/xml", href=link),
        )
        self._all.insert(0, entry)
        self.short.insert(0, entry)
        return name

    def refresh_long_feed(self):
        self.long, self.long_updated = list(self._all), datetime.now(UTC)

    def polls(self, feed="eqvol.xml"):
        return self.requests.count(("GET", f"/feed/{feed}"))

    async def _feed(self, request):
        long = request.match_info["feed"] == "eqvol_l.xml"
        updated = leaf("updated", self.long_updated.isoformat())
        text = tag(
            "feed",
            updated,
            *(self.long if long else self.short),
            xmlns="http://www.w3.org/2005/Atom",
        )
        etag = f'"{hashlib.sha256(text.encode()).hexdigest()}"'
        if request.headers.get("If-None-Match") == etag:
            self.unchanged += 1
            return web.Response(status=304)
        response = web.Response(text=text, content_type="application/xml", headers={"ETag": etag})
        response.enable_compression()
        return response

    async def _download(self, request):
        self.downloads[request.match_info["name"]] += 1
        return web.Response(body=self.documents[request.match_info["name"]])
