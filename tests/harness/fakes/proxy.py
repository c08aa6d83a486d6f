"""An HTTP proxy on loopback, which takes every name to mean 127.0.0.1."""

import asyncio
import base64
import contextlib
from urllib.parse import urlsplit

from tests.harness.waiting import on_loop


class FakeProxy:
    """It asks for a password. `seen` has the method and target of each connection."""

    def __init__(self):
        self.seen, self.carried = [], bytearray()
        self._server = on_loop(asyncio.start_server(self._serve, "127.0.0.1", 0))
        self.url = f"http://me:pass%40word@127.0.0.1:{self._server.sockets[0].getsockname()[1]}"

    def close(self):
        self._server.get_loop().call_soon_threadsafe(self._server.close)

    async def _serve(self, reader, writer):
        head = await reader.readuntil(b"\r\n\r\n")
        method, target, _ = head.decode().split(" ", 2)
        if base64.b64encode(b"me:pass@word") not in head:
            writer.write(b"HTTP/1.1 407 Who are you\r\nContent-Length: 0\r\n\r\n")
            writer.close()
            return
        self.seen.append((method, target))
        port = urlsplit(f"//{target}" if method == "CONNECT" else target).port
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
        if method == "CONNECT":
            writer.write(b"HTTP/1.1 200 Connection established\r\n\r\n")
        else:
            far_writer.write(head)
        await asyncio.gather(self._pipe(reader, far_writer), self._pipe(far_reader, writer))

    async def _pipe(self, reader, writer):
        with contextlib.suppress(OSError):
            while data := await reader.read(65536):
                self.carried += data
                writer.write(data)
        writer.close()
