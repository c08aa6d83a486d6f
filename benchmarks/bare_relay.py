"""The least that a durable relay in Python can do: parse the XML, sync one row, send two bytes.

Its arguments are its own port, the receiver's port and a SQLite file.
"""

import asyncio
import sqlite3
import sys
from xml.etree import ElementTree

import uvloop
from aiohttp import web


async def serve(port, receiver_port, path):
    database = sqlite3.connect(path, isolation_level=None)
    database.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE t(x)")
    _, receiver = await asyncio.open_connection("127.0.0.1", int(receiver_port))

    async def relay(request):
        root = ElementTree.fromstring(await request.read())
        database.execute("INSERT INTO t VALUES (?)", [root.tag])
        receiver.write(b"POST /0 HTTP/1.1\r\nContent-Length: 2\r\n\r\n{}")
        await asyncio.sleep(0)
        return web.Response(text="ok")

    app = web.Application()
    app.router.add_post("/", relay)
    runner = web.AppRunner(app, access_log=None)
    await runner.setup()
    await web.TCPSite(runner, "127.0.0.1", int(port)).start()
    await asyncio.Event().wait()


if __name__ == "__main__":
    uvloop.run(serve(*sys.argv[1:]))
