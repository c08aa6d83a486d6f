"""The telegrams of one seed, each with what it says in the terms of the model."""

from dataclasses import dataclass, replace
from datetime import timedelta

from bot.telegram import read
from bot.telegram.values import JST
from tests.harness.relays import as_p2pquake, as_wolfx
from tests.harness.telegrams import FIXED_START, KAGA, NOTO, Event, encoded

START = FIXED_START.timestamp()
STEPS = (None, "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
STRONG = STEPS.index("5-")
REGIONS, COASTS = (NOTO, KAGA), ("360", "361", "350")
# Lifted, advisory, warning and major warning.
_GRADES = ("60", "62", "51", "52")
_STATIONS = {NOTO: "1720402", KAGA: "1720100"}
_FUTURE_SECONDS = 3 * 86400


@dataclass(frozen=True, eq=False)
class Quake:
    """One event. Earthquakes are minutes apart, so that a relay's copies tell them apart."""

    kind: str
    number: int
    magnitude: float

    def __repr__(self):
        return f"{self.kind} {self.number}"

    @property
    def seconds_ago(self):
        return 300 * (self.number + 1) if self.kind == "earthquake" else 0

    @property
    def event(self):
        began = FIXED_START - timedelta(seconds=self.seconds_ago)
        return Event(f"203001020304{self.number:02}", began, magnitude=str(self.magnitude))

    @property
    def minute(self):
        return f"{self.event.start.astimezone(JST):%H%M}"


@dataclass(frozen=True, eq=False)
class Telegram:
    """No two have both the same press time and the same source."""

    quake: Quake
    pressed: int
    # What is true once it stands: by region or by coast. `None` if the event is cancelled.
    levels: dict | None
    warned: frozenset = frozenset()
    # Whether its magnitude is known, and the code of its type.
    located: bool = False
    code: str = ""
    serial: int | None = None
    cancel: bool = False
    via: str = "jma"
    lie: bool = False
    from_the_future: bool = False
    delay: float = 0

    @property
    def arrives(self):
        return self.pressed + self.delay

    @property
    def stamp(self):
        """How a message names it."""
        return f"{(FIXED_START + timedelta(seconds=self.pressed)).astimezone(JST):%H%M%S}"

    def document(self):
        """`None` for what its relay does not pass on."""
        full = self._written()
        relay = as_wolfx if self.quake.kind == "eew" else as_p2pquake
        written = full if self.via == "jma" else relay(full)
        return read(encoded(written)) if written else None

    def _written(self):
        event, levels = self.quake.event, self.levels
        at = self.pressed + self.quake.seconds_ago + _FUTURE_SECONDS * self.from_the_future
        if self.cancel:
            return event.cancel(self.code, at, serial=self.serial)
        if self.code == "VTSE41":
            return event.tsunami(
                {c: (_GRADES[v], "3") if v else "60" for c, v in levels.items()}, at
            )
        regions = {code: STEPS[level] for code, level in levels.items()}
        if self.code == "VXSE45":
            top = STEPS[max(levels.values())]
            return event.eew(self.serial, regions, at=at, warned=self.warned, top=top)
        if self.code == "VXSE51":
            return event.flash(regions, at)
        stations = {_STATIONS[code]: step for code, step in regions.items()}
        return event.report(regions, None, stations, at=at, serial=self.serial)


def _shaking(random, level):
    return {NOTO: level, KAGA: max(3, level - random.choice((0, 1, 1, 2)))}


def _early_warning(random, quake, later):
    level, warned, serials = random.randint(3, 5), frozenset(), random.randint(1, 7)
    # A forecast from one station is no warning yet, however strong.
    slow = random.choice((0, 1, 1, 2))
    for serial in range(1, serials + 1):
        level = min(9, max(3, level + random.choice((-1, 0, 1, 1, 1))))
        levels = _shaking(random, level)
        warned |= {code for code, step in levels.items() if step >= STRONG + slow}
        yield Telegram(quake, later(1, 1, 1, 2, 5), levels, warned, True, "VXSE45", serial)
    if random.random() < 0.6:
        at = later(1, 1, 3, 20, 70)
        yield Telegram(quake, at, None, code="VXSE45", serial=serials, cancel=True)


def _earthquake(random, quake, later):
    weak = quake.magnitude < 6
    flashed = _shaking(random, random.choice((3, 3, 4)) if weak else random.randint(3, 9))
    yield Telegram(quake, later(1, 3), flashed, code="VXSE51")
    if random.random() < 0.2:
        flashed = None
        yield Telegram(quake, later(1, 10), None, code="VXSE51", cancel=True)
    reports = random.randint(0, 1 if weak else 3)
    for serial in range(1, reports + 1):
        levels = _shaking(random, random.choice((3, 4, 4, 5)) if weak else random.randint(3, 9))
        yield Telegram(quake, later(1, 4, 15), levels, located=True, code="VXSE53", serial=serial)
    if reports and random.random() < 0.15:
        yield Telegram(quake, later(1, 10), flashed, code="VXSE53", serial=reports, cancel=True)


def _coasts(random):
    return {coast: random.randint(int(coast == COASTS[-1]), 3) for coast in COASTS}


def _tsunami(random, quake, later):
    for _ in range(random.randint(1, 4)):
        yield Telegram(quake, later(1, 3, 20), _coasts(random), code="VTSE41")
    if (ending := random.random()) < 0.55:
        yield Telegram(quake, later(1, 5, 40), dict.fromkeys(COASTS, 0), code="VTSE41")
    elif ending < 0.8:
        yield Telegram(quake, later(1, 5, 40), None, code="VTSE41", cancel=True)


def _falsified(random, copy):
    kind = copy.quake.kind
    levels = _coasts(random) if kind == "tsunami" else _shaking(random, random.randint(3, 9))
    warned = frozenset(c for c, level in levels.items() if kind == "eew" and level >= STRONG)
    lie = replace(copy, levels=levels, warned=warned, lie=True)
    outranks = {"serial": 99} if kind == "eew" else {"from_the_future": kind == "tsunami"}
    return replace(lie, **outranks) if random.random() < 0.6 else lie


def _relayed(random, telegrams):
    """JMA's own come late. A relay misses some, and may be wrong about one."""
    delay = random.choice((0.4, 2.4, 12.4, 40.4))
    copies = [replace(each, via="relay") for each in telegrams if random.random() < 0.8]
    copies = [each for each in copies if each.document()]
    figures = [n for n, each in enumerate(copies) if not each.cancel]
    if figures and random.random() < 0.5:
        wrong = random.choice(figures)
        # What comes from the future is put right by a later telegram, so it needs one.
        if copies[wrong].pressed < telegrams[-1].pressed:
            copies[wrong] = _falsified(random, copies[wrong])
    return [*copies, *(replace(each, delay=delay) for each in telegrams)]


def draw_telegrams(random):
    """In the order of their arrival."""
    taken, found = set(), []

    def times_from(at):
        def later(*gaps):
            nonlocal at
            at += random.choice(gaps)
            while at in taken:
                at += 1
            taken.add(at)
            return at

        return later

    makers = {"eew": _early_warning, "earthquake": _earthquake, "tsunami": _tsunami}
    kinds = random.sample(
        ["eew", "eew", "earthquake", "earthquake", "tsunami"], random.randint(2, 3)
    )
    quakes = [Quake(kind, number, 6.5) for number, kind in enumerate(kinds)]
    quakes += [Quake("earthquake", 4 + n, 4.5) for n in range(random.choice((0, 0, 0, 5)))]
    for quake in quakes:
        begins = random.choice((2, 4, 10, 30)) if quake.magnitude > 6 else random.randrange(2, 70)
        telegrams = list(makers[quake.kind](random, quake, times_from(begins)))
        found += _relayed(random, telegrams) if random.random() < 0.3 else telegrams
    return sorted(found, key=lambda each: each.arrives)
