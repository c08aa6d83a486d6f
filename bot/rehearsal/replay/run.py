"""Play the telegrams, and print what each causes."""

import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from contextlib import AsyncExitStack
from dataclasses import dataclass, field
from pathlib import Path

import orjson

from bot.pipeline import Accepted
from bot.pipeline.queueing import Priority
from bot.pipeline.setup import Setup
from bot.rehearsal.replay.dry_run import DryRun, DryRunMessage
from bot.rehearsal.replay.inputs import telegrams_in
from bot.rehearsal.replay.preview import preview
from bot.rehearsal.scratch import delivering, failures, scratch_pipeline
from bot.telegram import Document, Skipped, Telegram, TelegramError
from bot.telegram.types import HEARTBEAT


@dataclass
class Replay:
    """One run of `yurebot replay`."""

    setup: Setup
    as_json: bool
    explain: bool
    send: bool
    html: Path | None
    _tally: Counter[str] = field(default_factory=Counter)
    _messages: list[DryRunMessage] = field(default_factory=list)

    async def play(self, paths: list[Path]) -> bool:
        """False if some input or delivery failed."""
        dry_run = DryRun(self.setup, with_scenes=self.html is not None)
        async with scratch_pipeline(self.setup, "replay" if self.send else None) as pipeline:
            async with AsyncExitStack() as stack:
                sender = (
                    await stack.enter_async_context(delivering(pipeline)) if self.send else None
                )
                for path, item in telegrams_in(paths):
                    if isinstance(item, TelegramError):
                        self._fail("unreadable", f"{path}: {item}")
                        continue
                    accepted = await pipeline.accept(str(path), [item])
                    self._show(path, item, accepted, dry_run.of(accepted))
                    if sender:
                        await sender.drain(Priority.MESSAGE)
            for name, reason in (await failures(pipeline)).items() if self.send else ():
                self._fail("failed", f"{name}: failed: {reason}")
        if self.html:
            await self._write_preview(self.html)
        if not self.as_json:
            counts = self._tally
            print(
                f"{counts['read']} telegram(s) read, {counts['skipped']} skipped, "
                f"{counts['unreadable']} unreadable; {counts['actions']} action(s)"
            )
        return not (self._tally["unreadable"] or self._tally["failed"])

    def _fail(self, what: str, message: str) -> None:
        self._tally[what] += 1
        print(message, file=sys.stderr)

    async def _write_preview(self, path: Path) -> None:
        text = await preview(self._messages, self.setup.config.map_regions)
        try:
            path.write_text(text, encoding="utf-8")  # noqa: ASYNC240
        except OSError as error:
            self._fail("failed", f"{path} cannot be written: {error.strerror}")

    def _show(
        self,
        path: Path,
        item: Document | Skipped,
        accepted: Accepted,
        messages: list[DryRunMessage],
    ) -> None:
        self._tally["read" if isinstance(item, Document) else "skipped"] += 1
        self._tally["actions"] += len(messages)
        if self.explain:
            lines = self._explanation(path, item, accepted)
            print("\n".join(lines), file=sys.stderr if self.as_json else sys.stdout)
        if self.html:
            self._messages += messages
        for message in messages:
            if self.as_json:
                print(orjson.dumps(as_json(message)).decode())
            else:
                print(_as_text(message, first_line_only=bool(self.html or self.send)))

    def _explanation(
        self, path: Path, item: Document | Skipped, accepted: Accepted
    ) -> Iterator[str]:
        if isinstance(item, Skipped):
            yield f"{path.name}: skipped, because yurebot has no use for {item.title}"
            return
        yield f"{path.name}: {_name(item.telegram)}"
        if not accepted.steps:
            heartbeat = item.telegram.type == HEARTBEAT
            yield (
                "  a heartbeat" if heartbeat else "  a repeat, or older than what stands: no change"
            )
        for step in accepted.steps:
            for rule in self.setup.rules.rules:
                why = rule.why_not(step.state, step.thread.drill)
                yield f"  {rule.name}: {f'does not match: {why}' if why else 'matches'}"
            acted = {decision.destination for decision in step.decisions}
            for name in step.thread.told.keys() - acted:
                yield f"  {name} gets nothing: there is no news, or `updates` holds it back"
            if item.telegram.repeats_nankai and self.setup.rules.covering_nankai:
                yield "  it repeats a Nankai telegram, so destinations that cover nankai skip it"


def _name(telegram: Telegram) -> str:
    serial = "" if telegram.serial is None else f" #{telegram.serial}"
    return f"{telegram.type}{serial} of event {telegram.event_ids[0]} ({telegram.info_type})"


def as_json(message: DryRunMessage) -> dict[str, object]:
    destination, sending, _ = message
    # As rules.yaml writes them.
    mentions = [dict([each.split(":")]) if ":" in each else each for each in sending.mentions]
    extra: dict[str, object] = {
        "destination": destination.name,
        "mention": mentions,
        "silent": sending.silent,
    }
    if request := destination.own_request(sending):
        extra["request"] = {**request._asdict(), "content": request.content.decode()}
    return {**sending.message.data, **extra, "body": destination.body(sending)}


def _as_text(message: DryRunMessage, first_line_only: bool) -> str:
    destination, sending, _ = message
    data = sending.message.data
    cause = data["telegram"] + (f" #{data['serial']}" if data["serial"] is not None else "")
    head = f"→ {destination.name}: {data['kind']} {data['action']} ({cause})"
    head += "".join(f" @{mention}" for mention in sending.mentions)
    text = sending.message.text
    if first_line_only or data["action"] == "update":
        text = text.partition("\n")[0]
    return f"{head}\n{textwrap.indent(text, '    ')}"
