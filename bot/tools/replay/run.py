"""Play the telegrams of `yurebot replay`, and print, preview or send the messages they cause."""

import sys
import textwrap
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

import orjson
from sqlalchemy import Connection

from bot.delivery.dispatcher import Dispatcher
from bot.engine import Rule, Step
from bot.engine.alert import Mark
from bot.pipeline import Pipeline
from bot.pipeline.ingest import join_or_part_threads
from bot.pipeline.setup import Setup
from bot.queue.model import Priority, entry_for
from bot.store import threads
from bot.support.clock import Clock
from bot.support.i18n import tr
from bot.support.reasons import worded
from bot.telegram import Document, Kind, Skipped, TelegramError
from bot.tools.left_out import safe_for_exercise
from bot.tools.replay.dry_run import DryRun, DryRunMessage, with_destination_overrides
from bot.tools.replay.explanation import explanation
from bot.tools.replay.inputs import telegrams_in
from bot.tools.replay.preview import preview
from bot.tools.samples.made_up import UnmetRuleError, kinds_to_test
from bot.tools.samples.messages import RuleTest, for_rule
from bot.tools.scratch import delivering, failures, pipeline_for_sending
from bot.tools.send_tests import TemplateFailures, describe_unmet, differences_from_real


@dataclass
class _Totals:
    """The counts for a replay's last line, and whether anything else went wrong."""

    read: int = 0
    skipped: int = 0
    unreadable: int = 0
    actions: int = 0
    failed: bool = False


class _Sender(NamedTuple):
    """Really delivers a dry run's messages, through a second pipeline, for `--send`."""

    pipeline: Pipeline
    dispatcher: Dispatcher

    async def send(
        self,
        messages: Sequence[DryRunMessage],
        item: Document | Skipped | None,
        steps: Sequence[Step],
    ) -> None:
        """Queue the messages that the telegram `item` caused, and wait until they are sent."""
        await self.pipeline.database.run(partial(self._catch_up, item, steps))
        entries = []
        for message in messages:
            row = message.row
            entries.append(entry_for(message.destination, row.thread, row.action, row.alert))
        await self.pipeline.enqueue(entries)
        await self.dispatcher.drain(Priority.MESSAGE)

    def _catch_up(
        self, item: Document | Skipped | None, steps: Sequence[Step], connection: Connection
    ) -> None:
        """Bring the sending pipeline's database into line with the dry run's.

        Store the telegram, and repeat any moves of earlier messages from one event to another.
        """
        if isinstance(item, Document):
            threads.save_telegram(connection, item.telegram, item.source, "replay")
        for step in steps:
            now = self.pipeline.clock.monotonic()
            join_or_part_threads(connection, step, self.pipeline.setup, now)


@dataclass
class Replay:
    """One run of `yurebot replay`, with the command's options."""

    setup: Setup
    as_json: bool
    explain: bool
    send: bool
    html: Path | None
    # The destinations that `--to` names.
    named: Sequence[str] = ()
    # The replay shows and sends only these destinations' messages.
    _included: set[str] = field(default_factory=set)
    _totals: _Totals = field(default_factory=_Totals)
    _messages_for_preview: list[DryRunMessage] = field(default_factory=list)
    _sender: _Sender | None = None

    async def play(self, paths: list[Path]) -> bool:
        """Play the telegrams in files and folders. Return false if any input or output failed."""
        async with self._dry_runs() as (dry_run, paced_run):
            for path, item in telegrams_in(paths):
                if isinstance(item, TelegramError):
                    self._totals.unreadable += 1
                    print(f"{path}: {worded(str(item))}", file=sys.stderr)
                    continue
                accepted, messages = await dry_run.accept(str(path), [item])
                if paced_run:
                    await paced_run.accept(str(path), [item])
                self._count_and_explain(path.name, item, accepted.steps)
                await self._output(messages, item, accepted.steps)
        return self._finish()

    async def play_samples(self, only: Rule | None = None, kind: Kind | None = None) -> bool:
        """Play made-up events for every rule, or just for the rule `only` if it is given.

        Return false if some rule matches no made-up event, or if a template or an output failed.
        """
        template_failures = TemplateFailures(self.setup)
        async with self._dry_runs() as (dry_run, paced_run):
            for test in self._tests(dry_run.pipeline.setup, only, kind):
                assert test.rule is not None
                title = tr("The test of rule {rule}", rule=test.rule.name)
                title += f" ({test.step.thread.kind})"
                if not (self.as_json or self.explain):
                    print(title)
                messages = await dry_run.enqueue(test.entries, test.document)
                if paced_run:
                    await paced_run.enqueue(test.entries, test.document)
                self._count_and_explain(title, test.document, [test.step])
                await self._output(messages, test.document, test=test)
        for line in template_failures.lines():
            self._fail(line)
        return self._finish()

    def _tests(self, setup: Setup, only: Rule | None, kind: Kind | None) -> Iterator[RuleTest]:
        """Yield the tests of each rule that has a destination which is switched on."""
        rules = [only] if only else setup.config.rules
        for rule in rules:
            if any(name in setup.destinations for name in rule.to):
                yield from self._tests_of(rule, setup, kind)
            elif kind is None or kind in rule.kinds:
                phrase = tr("rule {rule} has no destination that is switched on", rule=rule.name)
                print(phrase, file=sys.stderr)

    def _tests_of(self, written_rule: Rule, setup: Setup, only_kind: Kind | None) -> list[RuleTest]:
        """Make a test for each kind of telegram that a rule covers.

        If yurebot has added a tsunami rule for this rule, that one is tested too.
        """
        now = Clock().now()
        tests = []
        errors = []
        for rule in (written_rule, *setup.implied_rules.get(written_rule.name, ())):
            destinations = []
            for name in rule.to:
                destination = setup.destinations.get(name)
                if destination is not None and not destination.follows_state:
                    destinations.append(destination)
            for kind in kinds_to_test(rule):
                if only_kind is not None and kind is not only_kind:
                    continue
                try:
                    tests.append(for_rule(rule, destinations, now, kind))
                except UnmetRuleError as error:
                    errors.append(error)
        # Fail only if no test at all could be made. A rule for an inland place may cover tsunami
        # telegrams, although none can match it.
        if errors and not tests:
            self._fail(describe_unmet(errors[0]))
        return tests

    @asynccontextmanager
    async def _dry_runs(self) -> AsyncIterator[tuple[DryRun, DryRun | None]]:
        """Open a dry run that lists every action, and for `--html` a second dry run.

        The second spaces escalations apart as the live service does, so it gives the messages that
        channels would really show. On exit, output any queued messages and write the HTML page.
        """
        mark: Mark | None = "replay" if self.send else None
        async with AsyncExitStack() as stack:
            dry_run = DryRun(self.setup, with_scenes=self.html is not None, mark=mark)
            await stack.enter_async_context(dry_run)
            paced_run = None
            if self.html:
                paced_run = DryRun(self.setup, with_scenes=True, paced=True, mark=mark)
                await stack.enter_async_context(paced_run)
            self._included = set(self.named or self.setup.destinations)
            if self.send:
                await stack.enter_async_context(self._sending())

            yield dry_run, paced_run

            await self._output(await dry_run.until())
            if self.html and paced_run:
                await paced_run.until()
                await self._write_preview(self.html, self._only_included(paced_run.standing))

    @asynccontextmanager
    async def _sending(self) -> AsyncIterator[None]:
        """Start real delivery for `--send`. On leaving, report the deliveries that failed."""
        # Send without the usual pauses between escalations and between summaries, because the dry
        # run has already decided which messages are due.
        setup = with_destination_overrides(self.setup, escalation_gap=0, summary_gap=0)
        wanted = self.named
        if not wanted:
            # Leave out the destinations with `send: state`, because a replay sends them no updates.
            candidates = []
            for destination in setup.destinations.values():
                if not destination.follows_state:
                    candidates.append(destination)
            wanted = safe_for_exercise(candidates, "--to", drill=False)
        async with pipeline_for_sending(setup, wanted) as (pipeline, included):
            self._included = set(included)
            if self.named and len(included) < len(wanted):
                self._totals.failed = True
            async with delivering(pipeline) as dispatcher:
                self._sender = _Sender(pipeline, dispatcher)
                yield
            failed = await failures(pipeline)
            for name, reason in failed.items():
                self._fail(tr("{name}: failed: {reason}", name=name, reason=worded(reason)))

    def _finish(self) -> bool:
        """Print the totals, and return true if nothing went wrong."""
        totals = self._totals
        if not self.as_json:
            line = tr(
                "{read} telegram(s) read, {skipped} skipped, {unreadable} unreadable; "
                "{actions} action(s)",
                read=totals.read,
                skipped=totals.skipped,
                unreadable=totals.unreadable,
                actions=totals.actions,
            )
            print(line)
        return not (totals.unreadable or totals.failed)

    def _fail(self, message: str) -> None:
        self._totals.failed = True
        print(message, file=sys.stderr)

    async def _write_preview(self, path: Path, standing: Sequence[DryRunMessage]) -> None:
        text = await preview(standing, self._messages_for_preview, self.setup.config.map_regions)
        try:
            path.write_text(text, encoding="utf-8")  # noqa: ASYNC240
        except OSError as error:
            self._fail(tr("{path} cannot be written: {cause}", path=path, cause=error.strerror))

    def _count_and_explain(
        self, title: str, item: Document | Skipped, steps: Sequence[Step]
    ) -> None:
        if isinstance(item, Document):
            self._totals.read += 1
        else:
            self._totals.skipped += 1
        if self.explain:
            # With `--json`, standard output must hold nothing but JSON.
            stream = sys.stderr if self.as_json else sys.stdout
            print("\n".join(explanation(self.setup, title, item, steps)), file=stream)

    async def _output(
        self,
        messages: list[DryRunMessage],
        item: Document | Skipped | None = None,
        steps: Sequence[Step] = (),
        test: RuleTest | None = None,
    ) -> None:
        """Print the messages. Also keep them for `--html`, and deliver them for `--send`."""
        messages = self._only_included(messages)
        self._totals.actions += len(messages)
        if self.html:
            self._messages_for_preview += messages
        for message in messages:
            self._print(message, test)
        if self._sender is not None:
            await self._sender.send(messages, item, steps)

    def _only_included(self, messages: Sequence[DryRunMessage]) -> list[DryRunMessage]:
        return [message for message in messages if message.destination.name in self._included]

    def _print(self, message: DryRunMessage, test: RuleTest | None) -> None:
        if self.as_json:
            print(orjson.dumps(as_json(message)).decode())
            return
        print(_as_text(message, first_line_only=bool(self.html or self.send)))
        if test:
            # Render a webhook's own `body` too, only so that a mistake in it is reported.
            message.destination.own_request(message.sending)
            for line in differences_from_real(self.setup, test, message.destination.name):
                print(f"  ({line})")


def as_json(message: DryRunMessage) -> dict[str, object]:
    """Return a message as `replay --json` prints it: its data, and how it would be sent."""
    destination = message.destination
    sending = message.sending
    result: dict[str, object] = {
        **sending.message.data,
        "destination": destination.name,
        "mention": [_mention_as_written(mention) for mention in sending.mentions],
        "silent": sending.silent,
    }
    if request := destination.own_request(sending):
        result["request"] = {**request._asdict(), "content": request.content.decode()}
    result["body"] = destination.body(sending)
    return result


def _mention_as_written(mention: str) -> str | dict[str, str]:
    """Return a mention as the rules file writes it. For example, `role:1` becomes `{role: 1}`."""
    if ":" not in mention:
        return mention
    mention_type, target = mention.split(":")
    return {mention_type: target}


def _as_text(message: DryRunMessage, first_line_only: bool) -> str:
    """Return a heading and the message's indented text. An update shows only its first line."""
    sending = message.sending
    data = sending.message.data
    heading = f"→ {message.destination.name}: {data['kind']} {data['action']}"
    if data["telegram"]:
        serial = "" if data["serial"] is None else f" #{data['serial']}"
        heading += f" ({data['telegram']}{serial})"
    for mention in sending.mentions:
        heading += f" @{mention}"
    text = sending.message.text
    if first_line_only or data["action"] == "update":
        text = text.partition("\n")[0]
    return f"{heading}\n{textwrap.indent(text, '    ')}"
