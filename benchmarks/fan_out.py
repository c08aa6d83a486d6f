"""One early warning to many webhooks, beside Alertmanager and Apprise."""

import asyncio
import contextlib
import itertools
import json
import shutil
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.inputs import as_new_event, early_warning, first_serial
from benchmarks.rig import Client, Receiver, heading, ingest_client, row, running, spread
from tests.harness.postgres import free_port

# The telegram, the number of webhooks, and the rounds.
_CASES = (
    (first_serial, 1, 200),
    (early_warning, 1, 200),
    (early_warning, 100, 100),
    (early_warning, 1000, 30),
)
_WARM_UP = 3
_SHAPED_WEBHOOKS, _SHAPED_ROUNDS = 1000, 20
_APPRISE = """
import sys, apprise
peer = apprise.Apprise(sys.argv[1:])
print(flush=True)
for line in sys.stdin:
    peer.notify(title="Earthquake Early Warning", body=line)
    print(flush=True)
"""


@contextlib.asynccontextmanager
async def _process(*command, **options):
    process = await asyncio.create_subprocess_exec(*command, **options)
    try:
        yield process
    finally:
        process.kill()
        await process.wait()


@contextlib.asynccontextmanager
async def alertmanager(receiver, count):
    program = shutil.which("prometheus-alertmanager") or shutil.which("alertmanager")
    if program is None:
        sys.exit("Alertmanager is missing: apt-get install prometheus-alertmanager")
    hooks = [{"url": f"{receiver.url}/{n}", "send_resolved": False} for n in range(count)]
    config = {
        "route": {
            "receiver": "all",
            "group_by": ["..."],
            "group_wait": "0s",
            "group_interval": "1h",
        },
        "receivers": [{"name": "all", "webhook_configs": hooks}],
    }
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "config.yml").write_text(json.dumps(config))
        address, numbers = f"127.0.0.1:{free_port()}", itertools.count()
        flags = [
            f"--config.file={folder}/config.yml",
            f"--storage.path={folder}",
            "--log.level=error",
        ]
        async with _process(
            program, *flags, f"--web.listen-address={address}", "--cluster.listen-address="
        ):
            await asyncio.sleep(2)
            client = await Client(address, "/api/v2/alerts").open()
            yield lambda: client.post(json.dumps([{"labels": {"n": str(next(numbers))}}]).encode())


@contextlib.asynccontextmanager
async def _bare_relay(receiver, raw):
    with tempfile.TemporaryDirectory() as folder:
        port = free_port()
        arguments = [str(port), str(receiver.port), f"{folder}/db"]
        async with _process(sys.executable, "-m", "benchmarks.bare_relay", *arguments):
            await asyncio.sleep(3)
            client = await Client(f"127.0.0.1:{port}", "/").open()
            yield lambda: client.post(raw)


async def _apprise(receiver, count):
    urls = [f"json://127.0.0.1:{receiver.port}/{n}" for n in range(count)]
    pipes = {"stdin": asyncio.subprocess.PIPE, "stdout": asyncio.subprocess.PIPE}
    async with _process(sys.executable, "-c", _APPRISE, *urls, **pipes) as process:

        async def notify():
            process.stdin.write(b"Strong shaking\n")
            await process.stdout.readline()

        await process.stdout.readline()
        return [await receiver.time(count, notify()) for _ in range(11)][1:]


async def _in_turns(receiver, count, rounds, triggers):
    """Each trigger's times. Taking turns, they are slowed alike by a machine that drifts."""
    times = [[] for _ in triggers]
    for _ in range(rounds + _WARM_UP):
        for samples, trigger in zip(times, triggers, strict=True):
            samples.append(await receiver.time(count, trigger()))
            await asyncio.sleep(0.08 + count / 2000)
    return [samples[_WARM_UP:] for samples in times]


async def _compare(telegram, count, rounds):
    async with contextlib.AsyncExitStack() as stack:
        enter = stack.enter_async_context
        receiver = await enter(Receiver())
        process = await enter(running(receiver.webhooks(count), [{"when": {"kinds": "eew"}}]))
        client = await ingest_client(process)
        triggers = [
            lambda: client.post(as_new_event(telegram())),
            await enter(alertmanager(receiver, count)),
            *([await enter(_bare_relay(receiver, telegram()))] if count == 1 else []),
        ]
        ours, theirs, *bare = await _in_turns(receiver, count, rounds, triggers)
        slow = await _apprise(receiver, count) if count == 100 else None
    row(
        *(round(len(telegram()) / 1000), count, spread(ours), spread(theirs)),
        f"{median(ours) / median(theirs):.1f}",
        f"{spread(bare[0])}, ratio {median(bare[0]) / median(theirs):.1f}" if bare else "",
        f"{spread(slow)}, {median(slow) / median(ours):.0f} times yurebot" if slow else "",
    )


def _siren(note):
    return {
        "on": "{{ action not in ['cancel', 'downgrade'] and not (mark or drill) }}",
        "class": "{{ long_period }}",
        "note": note + ": {{ text }}",
        "floors": [12, 30],
    }


async def measure_shapes():
    title = "To the last of 1,000 webhooks, by their body (ms, median / 99th percentile)"
    heading(title, "Body", "yurebot", "Ratio")
    async with contextlib.AsyncExitStack() as stack:
        receiver = await stack.enter_async_context(Receiver())
        standard = receiver.webhooks(_SHAPED_WEBHOOKS)
        variants = {
            "The standard one": standard,
            "One shape for all": {n: to | {"body": _siren("Alert")} for n, to in standard.items()},
            "A template each": {n: to | {"body": _siren(n)} for n, to in standard.items()},
        }
        triggers = []
        for destinations in variants.values():
            rules = [{"when": {"kinds": "eew"}}]
            client = await ingest_client(
                await stack.enter_async_context(running(destinations, rules))
            )
            triggers.append(lambda client=client: client.post(as_new_event(early_warning())))
        times = await _in_turns(receiver, _SHAPED_WEBHOOKS, _SHAPED_ROUNDS, triggers)
    for name, samples in zip(variants, times, strict=True):
        row(name, spread(samples), f"{median(samples) / median(times[0]):.2f}")


async def measure():
    heading(
        "From ingest to the last request (ms, median / 99th percentile)",
        *("Telegram KB", "Webhooks", "yurebot", "Alertmanager", "Ratio", "Bare relay", "Apprise"),
    )
    for case in _CASES:
        await _compare(*case)
