"""Time the largest real report: matching it, drawing its map, and how it delays a warning."""

import asyncio
import time
from itertools import cycle
from statistics import median
from xml.etree import ElementTree

import psutil

from benchmarks.inputs import CORPUS, REAL, area_rules, as_new_event, early_warning, large_report
from benchmarks.rig import (
    Receiver,
    heading,
    ingest_client,
    resident_mb,
    row,
    running,
    settled,
    spread,
)
from bot.areas import japan
from bot.engine import state_of
from bot.engine.state import EVERYWHERE
from bot.render.maps.compose import compose
from bot.render.maps.process import MapProcess
from bot.render.wording import Wording
from bot.telegram import read
from tests.harness.telegrams import Event, encoded

_ROUNDS = 60
_DESTINATIONS = 100


def _bare_parse():
    """Return the milliseconds that the standard library takes just to parse the report."""
    began = time.perf_counter()
    ElementTree.fromstring(large_report())
    return 1000 * (time.perf_counter() - began)


async def measure_rules():
    """Time the report from ingest to the first request, and compare that with a bare parse."""
    heading(
        f"The large report, from ingest to the first request (ms), with {_DESTINATIONS} webhooks",
        *("Area rules", "yurebot", "Bare xml.etree parse", "Ratio", "Resident MB"),
    )
    for count in (1000, 10_000):
        async with Receiver() as receiver:
            destinations = receiver.webhooks(_DESTINATIONS)
            async with running(destinations, area_rules(count, list(destinations))) as process:
                client = await ingest_client(process)
                ours = []
                bare = []
                for _ in range(_ROUNDS):
                    ours.append(await receiver.time(1, client.post(as_new_event(large_report()))))
                    await settled(process)
                    bare.append(_bare_parse())
                ratio = f"{median(ours) / median(bare):.1f}"
                row(count, spread(ours), spread(bare), ratio, f"{resident_mb(process):.0f}")


def _report_with_new_map(number):
    """Return the report with another origin time, so that its map is not taken from the cache."""
    report = large_report().replace(b"<OriginTime>20", b"<OriginTime>%d" % (21 + number % 9))
    return report.replace(b":00+09:00</OriginTime>", b":00+09:%02d</OriginTime>" % number)


async def measure_interference():
    """Time an early warning alone, and again while the report is being handled."""
    heading("An early warning during the large report and its map (ms)", "Alone", "Meanwhile")
    async with Receiver() as receiver:
        destinations = {
            "map": {"type": "discord", "url": f"{receiver.url}/report"},
            "urgent": {"type": "webhook", "url": f"{receiver.url}/urgent"},
        }
        rules = [
            {"when": {"kinds": "earthquake"}, "to": "map"},
            {"when": {"kinds": "eew"}, "to": "urgent"},
        ]
        async with running(destinations, rules) as process:
            urgent = await ingest_client(process)
            other = await ingest_client(process)

            def warn():
                return receiver.time(1, urgent.post(as_new_event(early_warning())), "/urgent")

            alone = []
            meanwhile = []
            for number in range(48):
                alone.append(await warn())
                await settled(process)
                report = _report_with_new_map(number)
                posting = asyncio.create_task(other.post(as_new_event(report)))
                # The first 40 warnings arrive while the report is read and stored, and the rest
                # while its map is drawn.
                await asyncio.sleep(number * 0.001 if number < 40 else number * 0.004)
                meanwhile.append(await warn())
                await posting
                await settled(process)
            row(spread(alone), spread(meanwhile))


def _tsunami_on(coasts):
    grades = dict(zip(coasts, cycle(["52", "51", "62", "71"]), strict=False))
    return encoded(Event().tsunami(grades))


async def measure_map():
    """Time the maps of the report and of the widest tsunami warnings."""
    western_coasts = [code for code in japan().coasts if "500" <= code < "770"]
    heading(
        "Maps",
        *("Of", "Its scene (ms)", "First, with starting the process (ms)", "Later (ms)", "KB"),
        "That process's MB",
    )
    telegrams = {
        "The large report": large_report(),
        "A tsunami on every coast": _tsunami_on(japan().coasts),
        # This map has the most islands of any that is drawn with the finer shoreline.
        "A tsunami in western Japan": _tsunami_on(western_coasts),
    }
    if REAL:
        tohoku = CORPUS / "tohoku-2011" / "32-39_11_11_250206_VTSE41.xml"
        telegrams["The tsunami of 2011"] = tohoku.read_bytes()
    for name, raw in telegrams.items():
        row(name, *await _map_figures(read(raw).telegram))


async def _map_figures(telegram):
    """Draw a telegram's map 21 times, and return the cells of its row in the table."""
    state = state_of(telegram.kind, [telegram])
    wording = Wording("ja")
    maps = MapProcess()
    composing = []
    drawing = []
    for number in range(21):
        began = time.perf_counter()
        scene = compose(state, EVERYWHERE, wording, str(number), False)
        composing.append(1000 * (time.perf_counter() - began))
        picture = await maps.drawn(scene)
        drawing.append(1000 * (time.perf_counter() - began))
    resident = max(child.memory_info().rss for child in psutil.Process().children()) // 2**20
    await maps.close()
    first = f"{drawing[0]:.0f}"
    later = spread(drawing[1:])
    return spread(composing), first, later, len(picture) // 1024, resident
