"""Open a source's WebSocket, and describe why one has failed."""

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
CLOSING_FRAME_TYPES = (
    aiohttp.WSMsgType.CLOSE,
    aiohttp.WSMsgType.CLOSING,
    aiohttp.WSMsgType.CLOSED,
    aiohttp.WSMsgType.ERROR,
)
_HANDSHAKE_SECONDS = 10


def as_http(url: str) -> str:
    """Turn a ws:// address into an http:// address, and wss:// into https://."""
    return re.sub("(?i)^ws", "http", url)


def _socket_address(value: object) -> str:
    """Validate a setting that holds the address of a WebSocket."""
    written = fields.plain(value)
    try:
        fields.address(as_http(written))
    except ValueError:
        raise ValueError(tr("it is no address; it must begin with wss:// or ws://")) from None
    return with_tls(written)


SocketAddress = Annotated[str, PlainValidator(_socket_address)]


async def connect(session: aiohttp.ClientSession, url: str, **options: Any) -> WebSocket:
    """Open a WebSocket whose text frames arrive as bytes.

    If aiohttp decoded the frames, one frame of invalid UTF-8 would close the connection.
    """
    async with asyncio.timeout(_HANDSHAKE_SECONDS):
        websocket: WebSocket = await session.ws_connect(
            url,
            timeout=aiohttp.ClientWSTimeout(ws_close=0.3),
            # aiohttp closes the connection if a frame exceeds this limit, so the limit is generous.
            # Our parser rejects a frame over `MAX_BYTES` and leaves the connection open.
            max_msg_size=4 * MAX_BYTES,
            decode_text=False,
            **options,
        )
    return websocket


def failure_reason(error: Exception) -> str:
    """Describe why a WebSocket failed.

    The error's own text is never used, because it may contain an address with a secret ticket.
    """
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
