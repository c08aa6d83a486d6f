"""What one seed draws before anything runs: telegrams, destinations and rules."""

from pathlib import Path
from typing import NamedTuple

from bot.config import load_text
from bot.pipeline.setup import Setup
from bot.telegram import Document, read
from tests.harness.play import dumped
from tests.harness.telegrams import FIXED_START, KAGA, NOTO, TOKYO_23, Event, encoded
from tests.simulation.platforms import BOT_URL, PLATFORMS, Operator

START = FIXED_START.timestamp()
# A receiver tells from this what a message is. No two telegrams have one press time.
MARKER = "ZZ{{ action }}Z{{ issued_at[11:19] | replace(':', '') }}ZZ\n{{ text }}"
_STEPS = ("3", "4", "5-", "5+", "6-", "6+", "7")
_COASTS, _GRADES, _LIFTED = ("360", "361", "350"), ("62", "51", "52"), "60"


class Timed(NamedTuple):
    at: int
    document: Document


def _early_warning(random, event, times):
    level, serials = random.randrange(3), random.randint(1, 9)
    for serial in range(1, serials + 1):
        level = min(6, max(0, level + random.choice((-1, 0, 0, 0, 1, 1))))
        regions = {NOTO: _STEPS[level], KAGA: _STEPS[max(0, level - 1)], TOKYO_23: "3"}
        warned = [code for code, step in regions.items() if _STEPS.index(step) >= 2]
        final = serial == serials and random.random() < 0.5
        at = times.next(random.choice((1, 1, 1, 2, 5)))
        yield event.eew(serial, regions, at=at, warned=warned, final=final)
    if random.random() < 0.6:
        yield event.cancel("VXSE45", times.next(random.choice((1, 1, 3, 20, 70))), serial=serials)


def _earthquake(random, event, times):
    level = random.randrange(4)
    yield event.flash({NOTO: _STEPS[level]}, at=times.next(3))
    if random.random() < 0.3:
        yield event.cancel("VXSE51", times.next(random.choice((1, 10))))
    for serial in range(1, random.randint(1, 3)):
        level = min(6, level + random.randrange(2))
        at = times.next(random.choice((1, 4, 15)))
        yield event.report({NOTO: _STEPS[level], KAGA: "3"}, at=at, serial=serial)


def _aftershock(random, event, times):
    yield event.flash({NOTO: random.choice(("3", "3", "4"))}, at=times.next(1))
    if random.random() < 0.2:
        yield event.cancel("VXSE51", times.next(random.choice((1, 10))))
    elif random.random() < 0.6:
        yield event.report({NOTO: random.choice(_STEPS[:3])}, at=times.next(random.choice((1, 8))))


def _tsunami(random, event, times):
    for _ in range(random.randint(1, 4)):
        coasts = {coast: (random.choice(_GRADES), "3") for coast in _COASTS}
        yield event.tsunami(coasts, at=times.next(random.choice((1, 3, 20))))
    if random.random() < 0.8:
        at = times.next(random.choice((1, 5, 40)))
        lifting = event.tsunami(dict.fromkeys(_COASTS, _LIFTED), at=at)
        yield lifting if random.random() < 0.7 else event.cancel("VTSE41", at)


class _Times:
    def __init__(self, taken, at):
        self._taken, self._at = taken, at

    def next(self, after):
        self._at += after
        while self._at in self._taken:
            self._at += 1
        self._taken.add(self._at)
        return self._at


def _telegrams(random):
    taken, found = set(), []
    for number in range(random.randint(2, 4)):
        event = Event(f"2030010203040{number}")
        begins = random.choice((2, 4, 10, 30, 90))
        kind = random.choice((_early_warning, _early_warning, _earthquake, _tsunami))
        found += kind(random, event, _Times(taken, begins))
    for number in range(random.choice((0, 0, 0, 6))):
        event = Event(f"2030010203050{number}", magnitude="4.5")
        found += _aftershock(random, event, _Times(taken, random.randrange(2, 90)))
    documents = [read(encoded(each)) for each in found]
    timed = [Timed(round(d.telegram.pressed_at.timestamp() - START), d) for d in documents]
    return sorted(timed, key=lambda each: each.at)


def _conditions(random):
    areas = {"areas": random.choice((["石川県"], ["石川県能登"], ["石川県加賀", "東京都"]))}
    where = areas if random.random() < 0.7 else {}
    least = random.choice((3, 3, 4, "5-"))
    return [
        {"kinds": ["eew"], "min_intensity": least, **where},
        {"kinds": ["earthquake"], "min_intensity": least, **where},
        {"kinds": ["tsunami"], "min_tsunami": random.choice(("advisory", "warning"))},
    ]


class Scenario:
    def __init__(self, random):
        self.telegrams = _telegrams(random)
        kinds = random.choices(PLATFORMS, k=random.randint(2, 4))
        self.receivers = [kind(number, random) for number, kind in enumerate(kinds)]
        self._rules = [
            (when, random.sample(self.receivers, random.randint(1, len(kinds))))
            for when in (*_conditions(random), *random.sample(_conditions(random), 1))
        ]
        self._mentioning = random.choice(self._rules)[0] if random.random() < 0.3 else None
        self.operator, self.eew_max_age = Operator(9, random), random.choice((20, 60, 180))
        self._top = {
            "operator": {"destination": "operator"},
            "map": random.random() < 0.7,
            "max_age": {"eew": f"{self.eew_max_age}s"},
            "discord_bot": {"token": "a.bot-token.for-tests", "api_url": BOT_URL},
        }
        # As the operator has it now. A rule without a name is known by its position.
        self.names = {receiver: receiver.name for receiver in self.receivers}
        self._rule_names = [random.choice((None, f"rule {n}")) for n in range(len(self._rules))]

    def rearrange(self, random):
        """An edit of the rules file that changes no meaning."""
        names = [
            name if random.random() < 0.6 else f"{name}x{random.randrange(1000)}"
            for name in self.names.values()
        ]
        if random.random() < 0.4:
            random.shuffle(names)
        random.shuffle(order := list(self.names))
        renamed = dict(zip(self.names, names, strict=True))
        self.names = {receiver: renamed[receiver] for receiver in order}
        self._rules.append(
            ({"kinds": ["nankai"], "nankai": "megathrust_alert"}, self.receivers[:1])
        )
        self._rule_names.append(None)
        random.shuffle(self._rules)
        random.shuffle(self._rule_names)

    def setup(self):
        rules = [
            {"when": when, "to": [self.names[each] for each in to], "text": MARKER}
            | ({"name": name} if name else {})
            | ({"mention": "here"} if when is self._mentioning else {})
            for (when, to), name in zip(self._rules, self._rule_names, strict=True)
        ]
        destinations = {name: receiver.settings() for receiver, name in self.names.items()}
        destinations["operator"] = self.operator.settings()
        text = dumped({"destinations": destinations, "rules": rules, **self._top})
        return Setup.of(load_text(text, Path("rules.yaml"), {}))
