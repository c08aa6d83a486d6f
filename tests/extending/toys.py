"""A platform, a source, a format and a condition from outside `bot/`. Runs `yurebot`."""

import asyncio
from datetime import datetime
from pathlib import Path

from bot.cli import main
from bot.destinations import PLATFORMS, Destination, DestinationSettings, Outcome, Verdict
from bot.engine.conditions import CONDITIONS, Condition
from bot.sources import SOURCES, Health, SourceSettings
from bot.support import fields
from bot.telegram import Intensity, Kind, Telegram, read
from bot.telegram.formats import FORMATS, Format
from bot.telegram.model import Observation, Observed


class LineOfText(Format):
    """`QUAKE id time region=intensity …`"""

    def recognises(self, payload):
        return payload.text.startswith("QUAKE ")

    def read(self, payload):
        _, event, time, *pairs = payload.text.split()
        regions = [Observed(p[:3], p[:3], Intensity.parse(p[4:])) for p in pairs]
        return Telegram(
            type="VXSE51",
            title="震度速報",
            status="通常",
            info_type="発表",
            event_ids=(event,),
            serial=None,
            pressed_at=datetime.fromisoformat(time),
            observation=Observation(None, None, None, (), tuple(regions), (), ()),
        )


class MinRegions(Condition):
    applies_to = implies = frozenset({Kind.EARTHQUAKE})

    def read(self, written):
        return int(fields.number(written))

    def why_not(self, value, rule, state):
        count = len(state.intensity.regions)
        return None if count >= value else f"only {count} region(s) shook"

    def describe(self, value, rule, kind, phrases):
        return f"{value} regions or more"


class FileSettings(SourceSettings):
    path: fields.Text

    def create(self, context):
        return FileSource(self, context.inbox)

    def kinds(self, setup):
        return frozenset({Kind.EARTHQUAKE})


class FileSource:
    def __init__(self, settings, inbox):
        self.settings, self._inbox = settings, inbox

    def start(self):
        for line in Path(self.settings.path).read_bytes().splitlines():
            self._inbox.put(read(line), None)

    async def stop(self):
        pass

    def health(self):
        return Health("file", True, "read")


class DiarySettings(DestinationSettings):
    path: fields.Text


class Diary(Destination):
    settings_type = DiarySettings

    def body(self, sending):
        return {"line": sending.message.text.partition("\n")[0]}

    async def send(self, http, sending):
        await asyncio.to_thread(self._append, self.body(sending)["line"])
        return Outcome(Verdict.DELIVERED)

    def _append(self, line):
        with Path(self.settings.path).open("a", encoding="utf-8") as file:
            print(line, file=file)


if __name__ == "__main__":
    FORMATS["line"] = LineOfText()
    CONDITIONS["min_regions"] = MinRegions()
    SOURCES["file"] = FileSettings
    PLATFORMS["diary"] = Diary
    main()
