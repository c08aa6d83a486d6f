"""dmdata's REST API, and what its refusals mean."""

import base64
from typing import Any, NamedTuple
from urllib.parse import urlencode, urlsplit

from bot.http import Http, Reply, Unreachable
from bot.sources.dmdata.account import CLASSIFICATIONS, Account
from bot.sources.source_clock import SourceClock
from bot.support.reasons import Reason
from bot.telegram.syntax import MAX_BYTES

# Trying again soon cannot mend these.
PERMANENT = {
    400: Reason("dmdata.bad_request"),
    401: Reason("dmdata.bad_key"),
    402: Reason("dmdata.no_contract"),
    403: Reason("dmdata.forbidden"),
    4807: Reason("dmdata.contract_ended"),
}
FULL = (409, 4409)


class DmdataError(Exception):
    """Why a call or a socket failed. `wait` and `classification` are as dmdata named them."""

    def __init__(
        self,
        reason: str,
        code: int | None = None,
        wait: float | None = None,
        classification: str | None = None,
    ) -> None:
        known = Reason("dmdata.full") if code in FULL else None
        explained = PERMANENT.get(code or 0, known)
        super().__init__(
            Reason("dmdata.with_code", reason=explained, code=code) if explained else reason
        )
        self.code, self.wait, self.classification = code, wait, classification


class Ticket(NamedTuple):
    socket_id: str
    url: str


class Api:
    """The REST calls of one account."""

    def __init__(
        self, settings: Account, http: Http, source_clock: SourceClock | None = None
    ) -> None:
        self.source_clock = source_clock or SourceClock(http.clock)
        self._base, self._http = settings.api_url.rstrip("/").removesuffix("/v2"), http
        credentials = base64.b64encode(f"{settings.api_key}:".encode()).decode()
        self._headers = {"authorization": f"Basic {credentials}"}

    async def ticket(self, classifications: tuple[str, ...], drills: bool) -> Ticket:
        body: dict[str, object] = {
            "classifications": classifications,
            "test": "including" if drills else "no",
            "appName": "yurebot",
            "formatMode": "raw",
        }
        if "eew.forecast" in classifications:
            # Each serial would come first as a VXSE44, which only lacks the long-period classes.
            body["types"] = ["!VXSE44"]
        socket = (await self._request("POST", f"{self._base}/v2/socket", body)).json.get(
            "websocket"
        )
        if not (isinstance(socket, dict) and "id" in socket and isinstance(socket.get("url"), str)):
            raise DmdataError(Reason("dmdata.no_socket"))
        return Ticket(str(socket["id"]), socket["url"])

    async def close_socket(self, socket_id: str) -> None:
        try:
            await self._request("DELETE", f"{self._base}/v2/socket/{socket_id}")
        except DmdataError as error:
            if error.code != 404:
                raise

    async def telegram_list(self, drills: bool, cursor: str | None) -> dict[str, Any]:
        query = {"classification": "telegram.earthquake", "limit": "100"}
        query |= {"test": "including"} if drills else {}
        query |= {"cursorToken": cursor} if cursor else {}
        return (await self._request("GET", f"{self._base}/v2/telegram?{urlencode(query)}")).json

    async def download(self, url: str) -> bytes:
        parts = urlsplit(url)
        dmdata = parts.scheme == "https" and (parts.hostname or "").endswith(".dmdata.jp")
        if not dmdata and parts.hostname != urlsplit(self._base).hostname:
            raise DmdataError(Reason("dmdata.other_host"))
        return (await self._request("GET", url)).content

    async def _request(self, method: str, url: str, body: object = None) -> Reply:
        asked_at = self._http.clock.ticks()
        try:
            reply = await self._http.request(
                method, url, headers=self._headers, json=body, max_bytes=MAX_BYTES
            )
        except Unreachable as error:
            raise DmdataError(str(error)) from None
        if url.startswith(self._base):
            self.source_clock.set_from(reply, asked_at)
        if not reply.ok:
            # "No contract. [eew.warning]", or "Insufficient scope for eew.get.warning."
            said = reply.text.replace(".get.", ".")
            named = next((name for name in CLASSIFICATIONS if name in said), None)
            refused = named if reply.status in (402, 403) else None
            raise DmdataError(reply.reason(), reply.status, reply.retry_after, refused)
        return reply
