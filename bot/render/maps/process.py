"""Draw maps in a subprocess, so that drawing neither blocks the event loop nor holds the GIL."""

import asyncio
import contextlib
import logging
import sys
from asyncio.subprocess import DEVNULL, PIPE, Process
from collections import deque
from pathlib import Path

from cachetools import LRUCache

from bot.render.maps.scene import Scene
from bot.support.tasks import cancel

__all__ = ["MapProcess"]

log = logging.getLogger(__name__)
_MAX_WAITING = 100
# The cache of finished pictures has room for several times `_MAX_WAITING` of them, so that none is
# evicted before it is sent.
_KEPT_BYTES = 40 * 2**20
# The drawing process is stopped after this long without work, or this long on one picture.
_IDLE_SECONDS = 300
_DRAW_SECONDS = 30
_TYPICAL_SECONDS = 0.15
_PNG = b"\x89PNG"
Picture = asyncio.Future[bytes | None]


class MapProcess:
    """Sends scenes to the drawing process one at a time, and keeps the recent pictures."""

    def __init__(self, regions: Path | None = None) -> None:
        # `_regions` is the GeoJSON file of region outlines to use. `_process_regions` is the file
        # that the running subprocess was started with.
        self._regions = regions
        self._process_regions = regions
        self._pictures: LRUCache[str, Picture] = LRUCache(
            _KEPT_BYTES,
            getsizeof=lambda picture: min(len(picture.result() or b"") + 1000, _KEPT_BYTES),
        )
        self._unfinished: dict[str, Picture] = {}
        self._waiting: deque[tuple[Scene, Picture]] = deque()
        self._asked = asyncio.Event()
        self._worker: asyncio.Task[None] | None = None
        self._process: Process | None = None

    def use_regions(self, regions: Path | None) -> None:
        """Draw later pictures with this GeoJSON file of region outlines, or with none."""
        if regions != self._regions:
            self._regions = regions
            self._pictures.clear()

    def picture(self, scene: Scene) -> Picture:
        """Return a future of the PNG, or of `None` if drawing fails. Callers may share a future."""
        known = self._unfinished.get(scene.key) or self._pictures.get(scene.key)
        if known:
            return known
        picture: Picture = asyncio.get_running_loop().create_future()
        self._unfinished[scene.key] = picture
        self._waiting.append((scene, picture))
        self._asked.set()
        if self._worker is None:
            self._worker = asyncio.create_task(self._work())
        return picture

    def seconds_until_drawn(self, scene: Scene) -> float:
        """Return the estimated seconds until the scene is drawn, or 0 if it already is.

        The scene is also queued for drawing, unless the queue is full.
        """
        if scene.key in self._pictures:
            return 0
        if len(self._waiting) >= _MAX_WAITING and scene.key not in self._unfinished:
            return _TYPICAL_SECONDS * (1 + len(self._waiting))
        self.picture(scene)
        return _TYPICAL_SECONDS * (1 + list(self._unfinished).index(scene.key))

    async def drawn(self, scene: Scene) -> bytes | None:
        """Wait for the PNG. Cancelling one caller does not cancel the drawing for other callers."""
        return await asyncio.shield(self.picture(scene))

    async def close(self) -> None:
        if self._worker:
            await cancel(self._worker)
        await self._stop_process()

    def _finish(self, scene: Scene, picture: Picture, png: bytes | None) -> None:
        picture.set_result(png)
        self._pictures[scene.key] = self._unfinished.pop(scene.key)

    async def _work(self) -> None:
        while True:
            self._asked.clear()
            while self._waiting:
                scene, picture = self._waiting.popleft()
                self._finish(scene, picture, await self._draw(scene))
            try:
                await asyncio.wait_for(self._asked.wait(), _IDLE_SECONDS)
            except TimeoutError:
                await self._stop_process()

    async def _draw(self, scene: Scene) -> bytes | None:
        try:
            async with asyncio.timeout(_DRAW_SECONDS):
                answer = await self._ask(scene)
        except (OSError, ValueError, EOFError) as error:
            answer = f"the drawing process failed ({type(error).__name__})".encode()
            await self._stop_process()
        if answer.startswith(_PNG):
            return answer
        log.warning("a map could not be drawn: %s", answer.decode(errors="replace"))
        return None

    async def _ask(self, scene: Scene) -> bytes:
        """Send a scene to the process, starting one if necessary, and return its answer."""
        if self._process_regions != self._regions:
            self._process_regions = self._regions
            await self._stop_process()
        if self._process is None or self._process.returncode is not None:
            # -P stops Python from importing some other `bot` package from the working directory.
            command = ["-P", "-m", "bot.render.maps"]
            if self._regions:
                command.append(str(self._regions))
            self._process = await asyncio.create_subprocess_exec(
                sys.executable, *command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL
            )
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(scene.json + b"\n")
        length = int(await self._process.stdout.readline())
        return await self._process.stdout.readexactly(length)

    async def _stop_process(self) -> None:
        process = self._process
        self._process = None
        if process is not None:
            with contextlib.suppress(ProcessLookupError):
                process.kill()
            await process.wait()
