"""What one seed draws before anything runs: telegrams, destinations, rules and subscriptions."""

from pathlib import Path

from bot.config import load_text
from bot.pipeline.setup import Setup
from bot.store.subscriptions import Subscription
from tests.harness.play import dumped
from tests.simulation.owed import Watcher
from tests.simulation.platforms import BOT_URL, PLATFORMS, Follower, Gate, Operator, Subscriber
from tests.simulation.telegrams import STEPS, draw_telegrams

# They word each message as the few letters and digits that `platforms.Said` reads.
_TEMPLATES = str(Path(__file__).parent / "templates")
_GRADES = (None, "advisory", "warning")


def _rules_of(watcher):
    """Each is a rule's `when`, and whether it mentions."""
    land = {"areas": [{"region": code} for code in watcher.regions]} if watcher.regions else {}
    sea = {"areas": [{"coast": code} for code in watcher.coasts]} if watcher.coasts else {}
    for kind in ("eew", "earthquake"):
        yield {"kinds": [kind], "min_intensity": STEPS[watcher.intensity], **land}, False
    yield {"min_tsunami": _GRADES[watcher.grade], **sea}, False
    if watcher.mention:
        yield {"min_intensity": STEPS[watcher.mention], **land}, True
        yield {"min_tsunami": "warning", **sea}, True


def _subscriptions(receiver):
    for number, (when, mentions) in enumerate(_rules_of(receiver.watcher)):
        conditions = {key: v[0] if key == "kinds" else v for key, v in when.items()}
        for area in conditions.pop("areas", ()):
            ((conditions["level"], conditions["areas"]),) = area.items()
        role = f"7{receiver.number}" if mentions else None
        conditions["swarms"] = receiver.swarms
        yield Subscription(
            10 * receiver.number + number, "5", receiver.channel, "ja", conditions, role
        )


class Scenario:
    def __init__(self, random, followed):
        self.telegrams = draw_telegrams(random)
        watchers = [Watcher.drawn(random) for _ in range(2)]
        kinds = random.choices(PLATFORMS, k=random.randint(2, 3))
        configured = [kind(n, random, random.choice(watchers)) for n, kind in enumerate(kinds)]
        # A few channels behind a low limit stand for thousands behind the real one.
        few = [Watcher.drawn(random, most_places=1) for _ in range(3)]
        count = random.choice((0, 0, 0, 7))
        self._subscribers = [Subscriber(10 + n, random, random.choice(few)) for n in range(count)]
        self.receivers = configured + self._subscribers
        self.requests_per_second = 2 if count else 50
        gate = Gate(self.requests_per_second)
        for receiver in self.receivers:
            receiver.gate = gate
        self.follower = Follower(8, random, watchers[0]) if followed else None
        configured += [self.follower] * followed
        self.endpoints = configured + self._subscribers
        self._rules = [
            (*rule, [each for each in configured if each.watcher is watcher])
            for watcher in watchers
            for rule in _rules_of(watcher)
        ]
        self.operator, self.eew_max_age = Operator(9, random, None), random.choice((20, 60, 180))
        bot = {"token": "a.bot-token.for-tests", "api_url": BOT_URL}
        self._top = {
            "operator": {"destination": "operator"},
            "templates": _TEMPLATES,
            "map": random.random() < 0.4,
            "max_age": {"eew": f"{self.eew_max_age}s"},
            "discord_bot": bot | {"requests_per_second": self.requests_per_second},
        }
        # As the operator has it now. A rule without a name is known by its position.
        self._names = {receiver: receiver.name for receiver in configured}
        self._rule_names = [random.choice((None, f"rule {n}")) for n in range(len(self._rules))]
        self.former_names = {receiver: {name} for receiver, name in self._names.items()}
        self._config = None

    def name_of(self, receiver):
        return self._names.get(receiver) or f"channel/{receiver.channel}/ja"

    def rearrange(self, random):
        """An edit of the rules file that changes no meaning."""
        names = [
            name if random.random() < 0.6 else f"{name}x{random.randrange(1000)}"
            for name in self._names.values()
        ]
        if random.random() < 0.4:
            random.shuffle(names)
        random.shuffle(order := list(self._names))
        renamed = dict(zip(self._names, names, strict=True))
        self._names = {receiver: renamed[receiver] for receiver in order}
        for receiver, name in renamed.items():
            self.former_names[receiver].add(name)
        self._rules.append(({"nankai": "megathrust_alert"}, False, order[:1]))
        self._rule_names.append(None)
        random.shuffle(self._rules)
        random.shuffle(self._rule_names)
        self._config = None

    def setup(self):
        self._config = self._config or self._load()
        subscriptions = [s for each in self._subscribers for s in _subscriptions(each)]
        return Setup.of(self._config).with_subscriptions(subscriptions)

    def _load(self):
        rules = [
            {"when": when, "to": [self._names[each] for each in to]}
            | ({"name": name} if name else {})
            | ({"mention": "here"} if mentions else {})
            for (when, mentions, to), name in zip(self._rules, self._rule_names, strict=True)
            if to
        ]
        destinations = {name: receiver.settings() for receiver, name in self._names.items()}
        destinations["operator"] = self.operator.own_settings()
        text = dumped({"destinations": destinations, "rules": rules, **self._top})
        return load_text(text, Path("rules.yaml"), {})
