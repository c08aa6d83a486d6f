"""A client for dmdata's REST API, and the meanings of dmdata's error codes."""

import base64
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

from bot.http import Http, Reply, Unreachable
from bot.sources.base import REPORTED_KINDS
from bot.sources.source_clock import SourceClock
from bot.support.reasons import Reason
from bot.telegram import Kind
from bot.telegram.syntax import MAX_BYTES

# dmdata sells its telegrams in groups called classifications, each with a contract of its own.
# This maps each classification to the kinds of telegram that it contains.
CLASSIFICATIONS = {
    "telegram.earthquake": REPORTED_KINDS,
    "eew.forecast": frozenset({Kind.EEW}),
    "eew.warning": frozenset({Kind.EEW}),
    "eew.realtime": frozenset({Kind.REALTIME}),
}
# dmdata ends a socket with this code when the account's last contract has ended.
CONTRACT_ENDED = 4807
# A quick retry cannot fix the errors with these codes.
PERMANENT_ERRORS = {
    400: Reason("dmdata.bad_request"),
    401: Reason("dmdata.bad_key"),
    402: Reason("dmdata.no_contract"),
    403: Reason("dmdata.forbidden"),
    CONTRACT_ENDED: Reason("dmdata.contract_ended"),
}
# An account may have only a few sockets open at once. These codes mean that it is at that limit.
NO_FREE_SLOT = (409, 4409)


class DmdataError(Exception):
    """A request to dmdata failed, or a socket did.

    If `code` has a known meaning, the error's message gives that meaning in place of `reason`.
    """

    def __init__(
        self,
        reason: str,
        code: int | None = None,
        wait: float | None = None,
        classification: str | None = None,
    ) -> None:
        if code in PERMANENT_ERRORS:
            reason = Reason("dmdata.with_code", reason=PERMANENT_ERRORS[code], code=code)
        elif code in NO_FREE_SLOT:
            reason = Reason("dmdata.with_code", reason=Reason("dmdata.full"), code=code)
        super().__init__(reason)
        # The code is an HTTP status, or one of dmdata's four-digit codes for sockets.
        self.code = code
        # The caller should wait at least this many seconds before it tries again.
        self.wait = wait
        # This names the classification that dmdata refused, if its answer named one.
        self.classification = classification


class Ticket(NamedTuple):
    """dmdata's permission to open one socket. The URL contains a secret."""

    socket_id: str
    url: str


class Api:
    """Makes the REST requests of one dmdata account. Every failure raises `DmdataError`."""

    def __init__(self, url: str, api_key: str, http: Http, source_clock: SourceClock) -> None:
        self.source_clock = source_clock
        self._base_url = url.rstrip("/").removesuffix("/v2")
        self._http = http
        credentials = base64.b64encode(f"{api_key}:".encode()).decode()
        self._headers = {"authorization": f"Basic {credentials}"}

    async def ticket(self, classifications: tuple[str, ...], drills: bool) -> Ticket:
        """Request a ticket for a socket that delivers these classifications."""
        body: dict[str, object] = {
            "classifications": classifications,
            "test": "including" if drills else "no",
            "appName": "yurebot",
            "formatMode": "raw",
        }
        if "eew.forecast" in classifications:
            # Exclude VXSE44, the older type of forecast. Each one arrives just before a VXSE45,
            # which has the same content and the long-period classes too.
            body["types"] = ["!VXSE44"]
        reply = await self._request("POST", f"{self._base_url}/v2/socket", body)
        socket = reply.json.get("websocket")
        if not (isinstance(socket, dict) and "id" in socket and isinstance(socket.get("url"), str)):
            raise DmdataError(Reason("dmdata.no_socket"))
        return Ticket(str(socket["id"]), socket["url"])

    async def close_socket(self, socket_id: str) -> None:
        """Ask dmdata to close a socket, to make room for another. An unknown id is no error."""
        try:
            await self._request("DELETE", f"{self._base_url}/v2/socket/{socket_id}")
        except DmdataError as error:
            if error.code != 404:
                raise

    async def telegram_list(self, drills: bool, cursor: str | None) -> dict[str, Any]:
        """Return a page of past telegrams. `cursor` is the previous page's `nextToken`."""
        query = {"classification": "telegram.earthquake", "limit": "100"}
        if drills:
            query["test"] = "including"
        if cursor:
            query["cursorToken"] = cursor
        reply = await self._request("GET", f"{self._base_url}/v2/telegram?{urlencode(query)}")
        return reply.json

    async def download(self, url: str) -> bytes:
        """Download a listed telegram.

        The request carries the API key, so it goes only to dmdata or to the configured API host.
        """
        parts = urlsplit(url)
        is_dmdata = parts.scheme == "https" and (parts.hostname or "").endswith(".dmdata.jp")
        api = urlsplit(self._base_url)
        is_api_host = parts.hostname == api.hostname and parts.scheme in ("https", api.scheme)
        if not (is_dmdata or is_api_host):
            raise DmdataError(Reason("dmdata.other_host"))
        reply = await self._request("GET", url)
        return reply.content

    async def _request(self, method: str, url: str, body: object = None) -> Reply:
        asked_at = self._http.clock.ticks()
        try:
            reply = await self._http.request(
                method, url, headers=self._headers, json=body, max_bytes=MAX_BYTES
            )
        except Unreachable as error:
            raise DmdataError(str(error)) from None
        if url.startswith(self._base_url):
            self.source_clock.set_from(reply, asked_at)
        if not reply.ok:
            refused = _refused_classification(reply)
            raise DmdataError(reply.reason(), reply.status, reply.retry_after, refused)
        return reply


def _refused_classification(reply: Reply) -> str | None:
    """Return the classification that a 402 or 403 reply names, if it names one.

    dmdata writes "No contract. [eew.warning]" or "Insufficient scope for eew.get.warning."
    """
    if reply.status not in (402, 403):
        return None
    text = reply.text.replace(".get.", ".")
    for classification in CLASSIFICATIONS:
        if classification in text:
            return classification
    return None
