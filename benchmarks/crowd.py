"""A public bot on the one night that matters, against a Discord with its real limits."""

import asyncio
import contextlib
import itertools
import random
import re
import tempfile
import time
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import orjson
import psutil
from sqlalchemy import insert

from benchmarks.inputs import CORPUS, REAL
from benchmarks.rig import Receiver, heading, ingest_client, resident_mb, row
from bot.areas import japan
from bot.store import Database, schema
from bot.telegram import read
from tests.harness.postgres import Postgres
from tests.harness.process import Yurebot
from tests.harness.telegrams import Event, encoded, hypocentre

_TSUNAMI_AT = 30
# Around the Bungo Channel: Ehime, Kochi, Oita, Miyazaki, Hiroshima and Yamaguchi.
_PREFECTURES = ("38", "39", "44", "45", "34", "35")


class Request(NamedTuple):
    at: float
    channel: str
    text: str
    edit: bool


class Discord(Receiver):
    """So many requests a second in all, and five in two seconds for a channel."""

    def __init__(self, per_second):
        super().__init__()
        self._per_second, self._windows, self._ids = per_second, {}, itertools.count(1)
        self.requests, self.refused, self.pictures = [], 0, 0

    def _take(self, name, most, seconds):
        now, (remaining, resets_at) = time.time(), self._windows.get(name, (0, 0))
        if now >= resets_at:
            remaining, resets_at = most, now + seconds
        self._windows[name] = (remaining - 1, resets_at)
        return remaining - 1, resets_at - now

    def answer(self, method, path, body):
        if not (channel := re.search(r"/channels/(\d+)/", path)):
            return 404, {}, b"{}"
        for name, most, seconds in (("all", self._per_second, 1), (channel[1], 5, 2)):
            remaining, wait = self._take(name, most, seconds)
            if remaining < 0:
                self.refused += 1
                return 429, {}, orjson.dumps({"retry_after": wait, "global": name == "all"})
        self.pictures += body.startswith(b"--")
        text = "" if body.startswith(b"--") else orjson.loads(body)["content"]
        self.requests.append(Request(time.time(), channel[1], text, method == "PATCH"))
        bucket = {"Limit": 5, "Remaining": remaining, "Reset-After": f"{wait:.3f}", "Bucket": "b"}
        headers = {f"X-RateLimit-{name}": value for name, value in bucket.items()}
        return 200, headers, orjson.dumps({"id": str(next(self._ids))})

    @property
    def posts(self):
        return [each for each in self.requests if not each.edit]


def _subscriptions(count, coastal=True):
    """Each channel has a place of any level, a threshold and a role. Half watch their coast too."""
    dice, table = random.Random(count), japan()
    prefectures = [table.prefectures[code] for code in _PREFECTURES]
    regions = [region for each in prefectures for region in table.within(each)]
    cities = [city for region in regions for city in table.within(region)]
    for number in range(count):
        place = dice.choice(dice.choice([prefectures, prefectures, regions, cities]))
        where = {"areas": place.code, "level": place.level.value, "swarms": "fold"}
        wanted = [where | {"min_intensity": dice.choice("334")}]
        wanted += [{"min_tsunami": "advisory", "swarms": "fold"}] * (coastal and number % 2)
        language, role = dice.choice(["ja"] * 4 + ["en"]), dice.choice([None, f"7{number}"])
        yield from (_row(number, language, conditions, role) for conditions in wanted)


def _row(number, language, conditions, role=None):
    values = {"server": f"5{number}", "channel": str(10**17 + number), "language": language}
    return values | {"conditions": encoded(conditions).decode(), "role": role}


def _serials(start):
    """Seconds from `start`, and a telegram that is stamped for then."""
    if not REAL:
        event, codes = Event(start=start), [r for r in japan().regions if r[0] in "67"]
        for n in range(1, 31):
            regions = dict.fromkeys(codes, "4" if n < 4 else "5+")
            quake = hypocentre(f"6.{n % 10}")
            yield n, encoded(event.eew(n, regions, warned=codes * (n >= 4), quake=quake))
        return
    files = [path.read_bytes() for path in sorted((CORPUS / "bungo-2024").glob("*VXSE45.xml"))]
    timed = [(t.pressed_at, raw) for raw in files if not (t := read(raw).telegram).cancel]
    for pressed_at, raw in timed:
        at = (pressed_at - timed[0][0]).total_seconds()
        stamp = f"<DateTime>{start + timedelta(seconds=at):%Y-%m-%dT%H:%M:%S}Z".encode()
        yield at, re.sub(rb"<DateTime>[^<]+", stamp, raw, count=1)


@contextlib.asynccontextmanager
async def _bot(subscriptions, per_second=50, database=None, instances=1, maps=True):
    async with Discord(per_second) as discord, contextlib.AsyncExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        database = database or str(folder / "yurebot.db")
        async with Database(database) as opened:
            rows = list(subscriptions)
            await opened.run(lambda db: db.execute(insert(schema.subscriptions), rows).close())
        bot = {
            "token": "for-a-benchmark",
            "api_url": discord.url,
            "gateway_url": "ws://127.0.0.1:9",
        }
        bot |= {"requests_per_second": per_second} if per_second != 50 else {}
        processes = [Yurebot(folder / str(number)) for number in range(instances)]
        for process in processes:
            stack.callback(process.kill)
            process.configure(discord_bot=bot, database=database, map=maps)
            await asyncio.to_thread(process.start)
        yield discord, processes, folder


async def _play(processes, timed, start):
    """When each telegram was stored, and the CPU seconds that went meanwhile."""
    clients, stored, spent = [await ingest_client(each) for each in processes], [], []
    cpu = psutil.Process(processes[0].process.pid).cpu_times
    for at, raw in sorted(timed, key=lambda pair: pair[0]):
        await asyncio.sleep(start.timestamp() + at - time.time())
        before = sum(cpu()[:2])
        await asyncio.gather(*(client.post(raw) for client in clients))
        spent.append(sum(cpu()[:2]) - before)
        stored.append((time.time(), raw))
    return stored, spent


def _start():
    return datetime.now(UTC).replace(microsecond=0) + timedelta(seconds=1)


async def _night(count, seconds, per_second=50, **keys):
    async with _bot(_subscriptions(count), per_second, **keys) as (discord, processes, folder):
        start = _start()
        tsunami = encoded(Event("2", start).tsunami({"610": ("51", "3")}, at=_TSUNAMI_AT))
        timed = [*_serials(start), (_TSUNAMI_AT, tsunami)]
        stored, spent = await _play(processes, timed, start)
        await asyncio.sleep(start.timestamp() + seconds - time.time())
        size = sum(path.stat().st_size for path in folder.glob("yurebot.db*")) / 2**20
        return discord, stored, spent, size, resident_mb(processes[0])


def _firsts(posts, *words):
    """When each channel was first posted one of these words."""
    return {p.channel: p.at for p in reversed(posts) if any(word in p.text for word in words)}


def _outdated(discord, stored):
    """Posts of a forecast, over a second after the channel's own warning was stored."""
    telegrams = [(at, read(raw).telegram) for at, raw in stored]
    warned_at, late = {}, 0
    for at, telegram in reversed(telegrams):
        warned_at |= {region.code: at for region in telegram.warned_regions}
    regions = defaultdict(list)
    for each in _subscriptions(2000):
        if code := (conditions := orjson.loads(each["conditions"])).get("areas"):
            regions[each["channel"]] = japan().by_key[f"{conditions['level']}:{code}"].regions
    for post in discord.posts:
        if "（予報）" in post.text or "early forecast" in post.text:
            late += post.at > 1 + min(
                (warned_at.get(r, 1e12) for r in regions[post.channel]), default=1e12
            )
    return late


async def _two_thousand(name, **keys):
    discord, stored, *_ = await _night(2000, 100, **keys)
    warning_at = next(at for at, raw in stored if read(raw).telegram.warning)
    tsunami_at = next(at for at, raw in stored if read(raw).telegram.tsunami)
    warned = _firsts(
        discord.posts,
        "（警報）",
        "🚨 Earthquake Early Warning",
    )
    coastal = _firsts(discord.posts, "津波警報", "Tsunami Warning")
    last, last_coastal = max(warned.values()) - warning_at, max(coastal.values()) - tsunami_at
    floor = (len(warned) + sum(at < last + warning_at for at in coastal.values())) / 50
    ratio = last_coastal * 50 / len(coastal)
    row(
        name,
        f"{len(warned)} in {last:.0f} s, {last / floor:.2f} of the floor",
        f"{len(coastal)} in {last_coastal:.0f} s, {ratio:.2f} of the floor",
        _outdated(discord, stored),
        discord.refused,
    )


async def _false_seven():
    async with _bot(_row(n, "ja", {"min_intensity": "4"}) for n in range(800)) as (
        discord,
        bots,
        _,
    ):
        event = Event(start=(start := _start()))
        seven, cancel = event.eew(1, {"390": "7"}, warned=["390"]), event.cancel("VXSE45", 4, 1)
        stored, _ = await _play(bots, [(1, encoded(seven)), (4, encoded(cancel))], start)
        await asyncio.sleep(15)
        warned, cancelled = _firsts(discord.posts, "警報）"), _firsts(discord.posts, "【取消】")
        late = sum(at > stored[1][0] + 1 for at in warned.values())
        row(len(warned), len(cancelled.keys() & warned.keys()), late)


async def _twenty_thousand(per_second):
    discord, _, spent, size, memory = await _night(20_000, 80, per_second)
    began = discord.requests[0].at + 10
    rate = sum(began <= each.at < began + 30 for each in discord.requests) / 30
    cpu = f"{sorted(spent)[len(spent) // 2]:.2f} / {max(spent):.2f}"
    row(
        per_second,
        cpu,
        f"{rate:.0f}",
        len(discord.posts),
        discord.refused,
        f"{size:.0f}",
        f"{memory:.0f}",
    )


async def _maps():
    cities = random.Random(0).sample(list(japan().cities), 300)
    wanted = (_row(n, "ja", {"areas": code, "level": "city"}) for n, code in enumerate(cities))
    async with _bot(wanted) as (discord, processes, _):
        start = _start()
        await _play(processes, [(0, encoded(Event(start=start).nationwide(at=0)))], start)
        while discord.pictures < len(cities) and time.time() < start.timestamp() + 100:
            await asyncio.sleep(0.5)
        row(discord.pictures, f"{time.time() - start.timestamp():.0f}")


async def measure():
    columns = ("The warning", "The tsunami warning", "Outdated posts", "429s")
    heading("2,000 channels", "Database", *columns)
    await _two_thousand("SQLite")
    with Postgres() as server:
        await _two_thousand(
            "PostgreSQL, two instances", database=server.new_database(), instances=2
        )
    heading(
        "800 channels, and a 7 that is cancelled after 3 s",
        "Warned",
        "Of those, cancelled",
        "Warned over a second late",
    )
    await _false_seven()
    columns = (
        "CPU seconds a telegram",
        "Requests a second",
        "Posts",
        "429s",
        "Database MB",
        "Resident MB",
    )
    heading("20,000 channels, for 80 s", "`requests_per_second`", *columns)
    for per_second in (50, 1000):
        await _twenty_thousand(per_second)
    heading("300 different maps", "Arrived", "Seconds")
    await _maps()
