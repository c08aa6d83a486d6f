"""Opening a source's WebSocket, and saying why one failed."""

import asyncio
import re
from typing import Annotated, Any

import aiohttp
from pydantic import PlainValidator

from bot.support import fields
from bot.support.i18n import tr
from bot.support.known_hosts import with_tls
from bot.support.reasons import Reason
from bot.telegram.syntax import MAX_BYTES

WebSocket = aiohttp.ClientWebSocketResponse[Any]
ENDINGS = (
    aiohttp.WSMsgType.CLOSE,
    aiohttp.WSMsgType.CLOSING,
    aiohttp.WSMsgType.CLOSED,
    aiohttp.WSMsgType.ERROR,
)
_HANDSHAKE_SECONDS = 10


def as_http(url: str) -> str:
    return re.sub("(?i)^ws", "http", url)


def _socket_address(value: object) -> str:
    written = fields.plain(value)
    try:
        fields.address(as_http(written))
    except ValueError:
        raise ValueError(tr("it is no address; it must begin with wss:// or ws://")) from None
    return with_tls(written)


SocketAddress = Annotated[str, PlainValidator(_socket_address)]


async def connect(session: aiohttp.ClientSession, url: str, **options: Any) -> WebSocket:
    """Its frames come as bytes, so that text which is no UTF-8 does not end it."""
    async with asyncio.timeout(_HANDSHAKE_SECONDS):
        websocket: WebSocket = await session.ws_connect(
            url,
            timeout=aiohttp.ClientWSTimeout(ws_close=0.3),
            # This limit ends the connection, while the reader's own refuses only the frame.
            max_msg_size=4 * MAX_BYTES,
            decode_text=False,
            **options,
        )
    return websocket


def why_failed(error: Exception) -> str:
    """Never the error's own text, which may hold a ticket."""
    match error:
        case aiohttp.ClientSSLError():
            return Reason("http.tls")
        case aiohttp.ClientConnectorDNSError():
            return Reason("http.no_host")
        case aiohttp.ClientConnectorError():
            return Reason("http.no_connection")
        case aiohttp.ClientResponseError():
            return Reason("socket.refused", status=error.status)
        case TimeoutError():
            return Reason("http.timeout", seconds=_HANDSHAKE_SECONDS)
    return Reason("socket.failed", name=type(error).__name__)
