"""Run one seed from nothing to its verdict."""

import asyncio
import contextlib
import logging
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from jinja2 import Environment

from bot.destinations import Destination
from bot.queue import backlog, outbox
from tests.simulation.checks import SUMMARY_GAP_SECONDS, Judge
from tests.simulation.loop import VirtualLoop
from tests.simulation.world import World

SEEDS_IN_CI = 120
_MAX_SECONDS = 2500
_compiled = {}


class Verdict(NamedTuple):
    complaints: list[str]
    # Every fault and every request, in order.
    story: list[str]


class _Errors(logging.Handler):
    def __init__(self):
        super().__init__(logging.ERROR)
        self.seen = []

    def emit(self, record):
        self.seen.append(f"an error was logged: {self.format(record)}")


def simulate(seed):
    with (
        tempfile.TemporaryDirectory() as folder,
        _errors_logged() as errors,
        _templates_compiled_once(),
        mock.patch.object(Destination, "summary_gap", SUMMARY_GAP_SECONDS),
        # So that a few channels wait as thousands do.
        mock.patch.object(outbox, "_MAX_WITHOUT_BACKLOG", 2),
        mock.patch.object(backlog, "_DESTINATIONS_PER_ROW", 3),
    ):
        world = World(seed, Path(folder) / "yurebot.db")
        loop = VirtualLoop(world.random)
        try:
            running = loop.create_task(world.run())
            loop.run_until_complete(asyncio.wait([running], timeout=_MAX_SECONDS))
            if not running.done():
                world.raise_own_errors()
                return Verdict(
                    [f"it has not ended after {_MAX_SECONDS} s", *_died(world)], _story(world)
                )
            running.result()
            errors += _died(world)
            complaints = [*errors, *Judge(world).complaints()]
            return Verdict(complaints, _story(world))
        finally:
            _dismantle(world, loop)


def _died(world):
    return [f"a task died: {error!r}" for each in world.every_instance for error in each.failures]


@contextlib.contextmanager
def _templates_compiled_once():
    """Each start and reload would compile them again, which takes longer than all the rest."""
    compile_anew = Environment.compile

    def compile_once(environment, source, name=None, *rest):
        key = (type(environment), source if isinstance(source, str) else repr(source), name)
        if key not in _compiled:
            _compiled[key] = compile_anew(environment, source, name, *rest)
        return _compiled[key]

    with mock.patch.object(Environment, "compile", compile_once):
        yield


@contextlib.contextmanager
def _errors_logged():
    log, handler = logging.getLogger("bot"), _Errors()
    level, propagate = log.level, log.propagate
    log.setLevel(logging.ERROR)
    log.addHandler(handler)
    log.propagate = False
    try:
        yield handler.seen
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
        log.propagate = propagate


def _story(world):
    lines = list(world.story)
    for each in world.scenario.receivers:
        lines.append(
            (0, f"{each}: {each.watcher}, {each.updates}, {each.swarms}{', quiet' * each.quiet}")
        )
    lines += [(at, f"    the operator: {event}") for at, event, _ in world.scenario.operator.notes]
    for receiver in world.scenario.endpoints:
        for call in receiver.calls:
            follows = receiver is world.scenario.follower
            said = call.json["data"]["active"] if follows else call.said
            what = f"{'edit' if call.edit else 'post'} {said or call.summary or call.digest}"
            what += " with a ping" * call.pinged
            ended = "never" if call.ended is None else f"{call.ended:.3f}"
            end = f"{'shown' if call.shown else 'not shown'}, {call.status} at {ended}"
            lines.append((call.began, f"    {receiver}: {what}: {end}"))
    return [f"{at:9.3f} {what}" for at, what in sorted(lines)]


def _dismantle(world, loop):
    """Dead processes are let go only now, so that their `finally` clauses changed nothing."""

    async def dismantle():
        for instance in world.every_instance:
            instance.kill()
            instance.thaw()
        while tasks := asyncio.all_tasks() - {asyncio.current_task()}:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
        for instance in world.every_instance:
            await instance.dispose()

    loop.set_exception_handler(lambda loop, context: None)
    loop.run_until_complete(dismantle())
    loop.close()
