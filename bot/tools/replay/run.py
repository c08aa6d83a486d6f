"""Play the telegrams, and print what each causes."""

import sys
import textwrap
from collections import Counter
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

import orjson

from bot.delivery.dispatcher import Dispatcher
from bot.engine import Rule, Step
from bot.engine.alert import Mark
from bot.pipeline import Pipeline
from bot.pipeline.setup import Setup
from bot.support.clock import Clock
from bot.support.i18n import tr
from bot.support.reasons import worded
from bot.telegram import Document, Kind, Skipped, TelegramError
from bot.tools.left_out import safe_for_exercise
from bot.tools.replay.dry_run import DryRun, DryRunMessage, with_changed
from bot.tools.replay.explanation import explanation
from bot.tools.replay.inputs import telegrams_in
from bot.tools.replay.preview import preview
from bot.tools.replay.sending import really_send
from bot.tools.samples.made_up import UnmetRuleError, most_telling_first
from bot.tools.samples.messages import RuleTest, for_rule
from bot.tools.scratch import beside_the_service, delivering, failures
from bot.tools.send_tests import TemplateFailures, differences, unmet


@dataclass
class Replay:
    """One run of `yurebot replay`."""

    setup: Setup
    as_json: bool
    explain: bool
    send: bool
    html: Path | None
    # The destinations that `--to` names.
    named: Sequence[str] = ()
    # The replay shows and sends only these destinations' messages.
    _reached: set[str] = field(default_factory=set)
    _tally: Counter[str] = field(default_factory=Counter)
    _messages: list[DryRunMessage] = field(default_factory=list)
    _sender: tuple[Pipeline, Dispatcher] | None = None

    async def play(self, paths: list[Path]) -> bool:
        """False if some input or delivery failed."""
        async with self._playing() as (dry_run, paced):
            for path, item in telegrams_in(paths):
                if isinstance(item, TelegramError):
                    self._fail("unreadable", f"{path}: {worded(str(item))}")
                    continue
                accepted, messages = await dry_run.accept(str(path), [item])
                if paced:
                    await paced.accept(str(path), [item])
                self._note(path.name, item, accepted.steps)
                await self._put_out(messages, item, accepted.steps)
        return self._sum_up()

    async def play_samples(self, only: Rule | None = None, kind: Kind | None = None) -> bool:
        """The test of each rule. Also false if one cannot be met, or if a template fails."""
        templates = TemplateFailures(self.setup)
        async with self._playing() as (dry_run, paced):
            for made in self._tests(dry_run.pipeline.setup, only, kind):
                assert made.rule is not None
                title = tr("The test of rule {rule}", rule=made.rule.name)
                title += f" ({made.step.thread.kind})"
                if not (self.as_json or self.explain):
                    print(title)
                messages = await dry_run.enqueue(made.entries, made.document)
                if paced:
                    await paced.enqueue(made.entries, made.document)
                self._note(title, made.document, [made.step])
                await self._put_out(messages, made.document, made=made)
        for line in templates.found():
            self._fail("failed", line)
        return self._sum_up()

    def _tests(self, setup: Setup, only: Rule | None, kind: Kind | None) -> Iterator[RuleTest]:
        """A test for each kind that each rule covers, its implied tsunami warnings included."""
        for rule in [only] if only else setup.config.rules:
            if any(name in setup.destinations for name in rule.to):
                yield from self._tests_of(rule, setup, kind)
            elif kind in (None, *rule.kinds):
                phrase = tr("rule {rule} has no destination that is switched on", rule=rule.name)
                print(phrase, file=sys.stderr)

    def _tests_of(self, written: Rule, setup: Setup, only_kind: Kind | None) -> list[RuleTest]:
        tests, errors, now = [], [], Clock().now()
        for rule in (written, *setup.implied_rules.get(written.name, ())):
            known = [setup.destinations[name] for name in rule.to if name in setup.destinations]
            destinations = [each for each in known if not each.follows_state]
            for kind in most_telling_first(rule):
                if only_kind not in (None, kind):
                    continue
                try:
                    tests.append(for_rule(rule, destinations, now, kind))
                except UnmetRuleError as error:
                    errors.append(error)
        # Fail only if no kind has a sample, since an inland rule can never meet a tsunami.
        if errors and not tests:
            self._fail("failed", unmet(errors[0]))
        return tests

    @asynccontextmanager
    async def _playing(self) -> AsyncIterator[tuple[DryRun, DryRun | None]]:
        """The run that lists every action; and, for the preview, one that is paced as live is."""
        mark: Mark | None = "replay" if self.send else None
        previewed = self.html is not None
        async with AsyncExitStack() as stack:
            enter = stack.enter_async_context
            dry_run = await enter(DryRun(self.setup, previewed, mark=mark))
            paced = await enter(DryRun(self.setup, True, True, mark)) if previewed else None
            self._reached = set(self.named or self.setup.destinations)
            if self.send:
                await enter(self._sending())
            yield dry_run, paced
            await self._put_out(await dry_run.until())
            if self.html and paced:
                await paced.until()
                await self._write_preview(self.html, self._wanted(paced.standing))

    @asynccontextmanager
    async def _sending(self) -> AsyncIterator[None]:
        # The dry run has done all the waiting, by press time.
        setup = with_changed(self.setup, escalation_gap=0, summary_gap=0)
        # A replay never sends a state.
        of_events = [each for each in setup.destinations.values() if not each.follows_state]
        wanted = self.named or safe_for_exercise(of_events, "--to", drill=False)
        async with beside_the_service(setup, wanted) as (pipeline, reached):
            self._reached = set(reached)
            if self.named and len(reached) < len(wanted):
                self._tally["failed"] += 1
            async with delivering(pipeline) as dispatcher:
                self._sender = pipeline, dispatcher
                yield
            for name, reason in (await failures(pipeline)).items():
                self._fail(
                    "failed", tr("{name}: failed: {reason}", name=name, reason=worded(reason))
                )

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

    async def _write_preview(self, path: Path, standing: Sequence[DryRunMessage]) -> None:
        text = await preview(standing, self._messages, self.setup.config.map_regions)
        try:
            path.write_text(text, encoding="utf-8")  # noqa: ASYNC240
        except OSError as error:
            self._fail(
                "failed", tr("{path} cannot be written: {cause}", path=path, cause=error.strerror)
            )

    def _note(self, title: str, item: Document | Skipped, steps: Sequence[Step]) -> None:
        self._tally["read" if isinstance(item, Document) else "skipped"] += 1
        if self.explain:
            lines = explanation(self.setup, title, item, steps)
            print("\n".join(lines), file=sys.stderr if self.as_json else sys.stdout)

    async def _put_out(
        self,
        messages: list[DryRunMessage],
        item: Document | Skipped | None = None,
        steps: Sequence[Step] = (),
        made: RuleTest | None = None,
    ) -> None:
        messages = self._wanted(messages)
        self._print(messages, made)
        if self._sender:
            await really_send(*self._sender, messages, item, steps)

    def _wanted(self, messages: Sequence[DryRunMessage]) -> list[DryRunMessage]:
        return [message for message in messages if message.destination.name in self._reached]

    def _print(self, messages: list[DryRunMessage], made: RuleTest | None) -> None:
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


def as_json(message: DryRunMessage) -> dict[str, object]:
    destination, sending, *_ = message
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
    destination, sending, *_ = message
    data = sending.message.data
    serial = "" if data["serial"] is None else f" #{data['serial']}"
    head = f"→ {destination.name}: {data['kind']} {data['action']}"
    head += f" ({data['telegram']}{serial})" if data["telegram"] else ""
    head += "".join(f" @{mention}" for mention in sending.mentions)
    text = sending.message.text
    if first_line_only or data["action"] == "update":
        text = text.partition("\n")[0]
    return f"{head}\n{textwrap.indent(text, '    ')}"
