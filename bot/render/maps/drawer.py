"""Maps are drawn by a second process, so that neither the event loop nor the GIL waits."""

import asyncio
import contextlib
import logging
import sys
from asyncio.subprocess import DEVNULL, PIPE, Process
from collections import OrderedDict
from pathlib import Path

from bot.render.maps.scene import Scene

log = logging.getLogger(__name__)
_MOST_KEPT, _MOST_WAITING = 64, 256
_IDLE_SECONDS, _DRAW_SECONDS = 300, 30
_TYPICAL_SECONDS = 0.15
_PNG = b"\x89PNG"
Picture = asyncio.Future[bytes | None]


class Drawer:
    def __init__(self, regions: Path | None = None) -> None:
        self._regions = self._process_regions = regions
        self._pictures: OrderedDict[str, Picture] = OrderedDict()
        self._waiting: list[tuple[Scene, Picture]] = []
        self._asked = asyncio.Event()
        self._worker: asyncio.Task[None] | None = None
        self._process: Process | None = None

    @property
    def expected_wait(self) -> float:
        return _TYPICAL_SECONDS * (1 + len(self._waiting))

    def use_regions(self, regions: Path | None) -> None:
        if regions != self._regions:
            self._regions = regions
            self._pictures.clear()

    def picture(self, scene: Scene) -> Picture:
        """The PNG, or `None` if it could not be drawn. Many may share one future."""
        if scene.key in self._pictures:
            self._pictures.move_to_end(scene.key)
            return self._pictures[scene.key]
        picture = self._pictures[scene.key] = asyncio.get_running_loop().create_future()
        self._waiting.append((scene, picture))
        if len(self._waiting) > _MOST_WAITING:
            self._waiting.pop(0)[1].set_result(None)
        for key in [key for key, kept in self._pictures.items() if kept.done()][:-_MOST_KEPT]:
            del self._pictures[key]
        self._asked.set()
        self._worker = self._worker or asyncio.create_task(self._work())
        return picture

    async def drawn(self, scene: Scene) -> bytes | None:
        # Shielded: one who stops waiting must not cancel the picture for the others.
        return await asyncio.shield(self.picture(scene))

    async def close(self) -> None:
        if self._worker:
            self._worker.cancel()
            await asyncio.gather(self._worker, return_exceptions=True)
        await self._stop_process()

    async def _work(self) -> None:
        while True:
            self._asked.clear()
            while self._waiting:
                # Newest first: an older scene has often been overtaken by the next serial.
                scene, picture = self._waiting.pop()
                picture.set_result(await self._draw(scene))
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
        if self._process_regions != self._regions:
            self._process_regions = self._regions
            await self._stop_process()
        if self._process is None or self._process.returncode is not None:
            # -P keeps a `bot` folder in the working directory from standing in for ours.
            command = [
                "-P",
                "-m",
                "bot.render.maps",
                *([str(self._regions)] if self._regions else []),
            ]
            self._process = await asyncio.create_subprocess_exec(
                sys.executable, *command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL
            )
        assert self._process.stdin and self._process.stdout
        self._process.stdin.write(scene.json + b"\n")
        return await self._process.stdout.readexactly(int(await self._process.stdout.readline()))

    async def _stop_process(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with contextlib.suppress(ProcessLookupError):
                process.kill()
            await process.wait()
