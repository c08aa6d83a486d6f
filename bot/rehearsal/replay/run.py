"""Play the telegrams, and print what each causes."""

import asyncio
import sys
import textwrap
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path

import orjson

from bot.engine import Rule
from bot.pipeline import Accepted, Pipeline
from bot.pipeline.queueing import Priority
from bot.pipeline.setup import Setup
from bot.rehearsal.made_up import UnmetRuleError
from bot.rehearsal.replay.dry_run import DryRun, DryRunMessage
from bot.rehearsal.replay.hourly import HourlySummaries
from bot.rehearsal.replay.inputs import telegrams_in
from bot.rehearsal.replay.preview import preview
from bot.rehearsal.scratch import delivering, failures, scratch_pipeline
from bot.rehearsal.send_tests import TemplateFailures, differences, unmet
from bot.rehearsal.test_messages import RuleTest, for_rule
from bot.support.i18n import retold, tr
from bot.telegram import Document, Kind, Skipped, Telegram, TelegramError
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
        async with self._playing() as (pipeline, settle):
            hourly = HourlySummaries(self.setup)
            pipeline.before_queueing = hourly.admit
            for path, item in telegrams_in(paths):
                if isinstance(item, TelegramError):
                    self._fail("unreadable", f"{path}: {retold(str(item))}")
                    continue
                self._show(path.name, item, await pipeline.accept(str(path), [item]))
                await settle()
            last = list(hourly.due())
            await pipeline.enqueue(last)
            self._print(self._dry_run.of(Accepted([], last)))
        return self._sum_up()

    async def play_samples(self, only: Rule | None = None, kind: Kind | None = None) -> bool:
        """The test of each rule. Also false if one cannot be met, or if a template fails."""
        templates = TemplateFailures(self.setup)
        async with self._playing() as (pipeline, settle):
            for made in self._tests(only, kind, pipeline.clock.now()):
                assert made.rule is not None
                title = tr("The test of rule {rule}", rule=made.rule.name)
                if not (self.as_json or self.explain):
                    print(title)
                self._show(title, made.document, Accepted([made.step], made.entries), made)
                if self.send:
                    await pipeline.enqueue(made.entries, made.document)
                    await settle()
        for line in templates.found():
            self._fail("failed", line)
        return self._sum_up()

    def _tests(self, only: Rule | None, kind: Kind | None, now: float) -> Iterator[RuleTest]:
        known = self.setup.destinations
        for rule in [only] if only else self.setup.rules.rules:
            if kind not in (None, *rule.kinds):
                continue
            if not (destinations := [known[name] for name in rule.to if name in known]):
                phrase = tr("rule {rule} has no destination that is switched on", rule=rule.name)
                print(phrase, file=sys.stderr)
                continue
            try:
                yield for_rule(rule, destinations, now, kind)
            except UnmetRuleError as error:
                self._fail("failed", unmet(error))

    @cached_property
    def _dry_run(self) -> DryRun:
        return DryRun(self.setup, with_scenes=self.html is not None)

    @asynccontextmanager
    async def _playing(self) -> AsyncIterator[tuple[Pipeline, Callable[[], Awaitable[None]]]]:
        """The pipeline, and a wait for the messages so far where they are really sent."""
        async with scratch_pipeline(self.setup, "replay" if self.send else None) as pipeline:
            if self.send:
                async with delivering(pipeline) as sender:
                    yield pipeline, partial(sender.drain, Priority.MESSAGE)
                for name, reason in (await failures(pipeline)).items():
                    line = tr("{name}: failed: {reason}", name=name, reason=retold(reason))
                    self._fail("failed", line)
            else:
                yield pipeline, partial(asyncio.sleep, 0)
        if self.html:
            await self._write_preview(self.html)

    def _sum_up(self) -> bool:
        counts = {key: self._tally[key] for key in ("read", "skipped", "unreadable", "actions")}
        if not self.as_json:
            phrase = tr(
                "{read} telegram(s) read, {skipped} skipped, {unreadable} unreadable; "
                "{actions} action(s)"
            )
            print(phrase.format(**counts))
        return not (self._tally["unreadable"] or self._tally["failed"])

    def _fail(self, what: str, message: str) -> None:
        self._tally[what] += 1
        print(message, file=sys.stderr)

    async def _write_preview(self, path: Path) -> None:
        text = await preview(
            self._dry_run.channels.standing(), self._messages, self.setup.config.map_regions
        )
        try:
            path.write_text(text, encoding="utf-8")  # noqa: ASYNC240
        except OSError as error:
            self._fail(
                "failed", tr("{path} cannot be written: {cause}", path=path, cause=error.strerror)
            )

    def _show(
        self, title: str, item: Document | Skipped, accepted: Accepted, made: RuleTest | None = None
    ) -> None:
        self._tally["read" if isinstance(item, Document) else "skipped"] += 1
        if self.explain:
            lines = _explanation(self.setup, title, item, accepted)
            print("\n".join(lines), file=sys.stderr if self.as_json else sys.stdout)
        self._print(self._dry_run.of(accepted), made)

    def _print(self, messages: list[DryRunMessage], made: RuleTest | None = None) -> None:
        self._tally["actions"] += len(messages)
        if self.html:
            self._messages += messages
        for message in messages:
            if self.as_json:
                print(orjson.dumps(as_json(message)).decode())
                continue
            print(_as_text(message, first_line_only=bool(self.html or self.send)))
            if made:
                # Only this renders a webhook's own body, which may fail too.
                message.destination.own_request(message.sending)
                for line in differences(self.setup, made, message.destination.name):
                    print(f"  ({line})")


def _explanation(
    setup: Setup, title: str, item: Document | Skipped, accepted: Accepted
) -> Iterator[str]:
    if isinstance(item, Skipped):
        yield f"{title}: " + tr("skipped, because yurebot has no use for {type}", type=item.title)
        return
    yield f"{title}: {_name(item.telegram)}"
    yield from (f"  {line}" for line in _reasons(setup, item.telegram, accepted))


def _reasons(setup: Setup, telegram: Telegram, accepted: Accepted) -> Iterator[str]:
    if telegram.type == HEARTBEAT:
        yield tr("a heartbeat")
    elif not accepted.steps:
        yield tr("a repeat, or older than what stands: no change")
    for step in accepted.steps:
        for rule in setup.rules.rules:
            if why := rule.why_not(step.state, step.thread.drill):
                yield tr("{rule}: does not match: {reason}", rule=rule.name, reason=retold(why))
            else:
                yield tr("{rule}: matches", rule=rule.name)
        for name in sorted(step.thread.told.keys() - {each.destination for each in step.decisions}):
            if step.thread.told[name].folded:
                yield tr("{name} gets no message of its own: it folds swarms", name=name)
            else:
                yield tr(
                    "{name} gets nothing: there is no news, or `updates` holds it back", name=name
                )
        if telegram.repeats_nankai and setup.rules.covering_nankai:
            yield tr("it repeats a Nankai telegram, so destinations that cover nankai skip it")


def _name(telegram: Telegram) -> str:
    serial = "" if telegram.serial is None else f" #{telegram.serial}"
    name, event = f"{telegram.type}{serial}", telegram.event_ids[0]
    return tr("{type} of event {event} ({info})", type=name, event=event, info=telegram.info_type)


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
    serial = "" if data["serial"] is None else f" #{data['serial']}"
    head = f"→ {destination.name}: {data['kind']} {data['action']}"
    head += f" ({data['telegram']}{serial})" if data["telegram"] else ""
    head += "".join(f" @{mention}" for mention in sending.mentions)
    text = sending.message.text
    if first_line_only or data["action"] == "update":
        text = text.partition("\n")[0]
    return f"{head}\n{textwrap.indent(text, '    ')}"
