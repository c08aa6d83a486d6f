"""A platform and a source, added as the manual of 2ba9a6e says. Runs `yurebot`."""

from datetime import UTC, datetime
from pathlib import Path

from bot.cli import main
from bot.destinations import PLATFORMS, Destination, Outcome, Verdict
from bot.sources import running
from bot.sources.base import Health
from bot.telegram import read


class Shout(Destination):
    def body(self, sending):
        return {"text": sending.message.text}

    async def send(self, http, sending):
        print("SHOUT", self.body(sending)["text"], flush=True)
        return Outcome(Verdict.DELIVERED)


class OneFile:
    settings, shared = "telegram.json", False

    def __init__(self, pipeline, scheduler):
        self._pipeline, self._scheduler = pipeline, scheduler

    def start(self):
        self._scheduler.add_job(self._read, next_run_time=datetime.now(UTC))

    async def _read(self):
        await self._pipeline.accept("file", [read(Path(self.settings).read_bytes())])  # noqa: ASYNC240

    async def stop(self):
        pass

    def health(self):
        return Health("file", True, "read")


def _configured(self, built_in=running.Sources._configured):
    yield from built_in(self)
    yield "file", OneFile(self._pipeline, self._scheduler)


if __name__ == "__main__":
    PLATFORMS["shout"] = Shout
    running.Sources._configured = _configured
    main()
