"""The principle itself: in any order, from any source, the last post ends materially true.

The model here knows only what JMA has issued. It judges from the messages alone.
"""

import random

import pytest

from tests.harness.play import DISCORD, LINE, SLACK, dry_run_messages, setup_of
from tests.harness.relays import as_p2pquake
from tests.harness.telegrams import KAGA, KANAZAWA, NOTO, WAJIMA, Event, hypocentre, saying

E = Event()
STEPS = [None, "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7"]
STRONG = STEPS.index("5-")
# Each city's name, region, code and station.
CITIES = [("輪島市", NOTO, WAJIMA, "1720402"), ("金沢市", KAGA, KANAZAWA, "1720100")]
COASTS = {"360": "石川県能登", "361": "石川県加賀", "210": "岩手県"}
GRADES = {"60": "none", "62": "advisory", "51": "warning", "52": "major"}
CHATS = {"edits": DISCORD, "cannot edit": SLACK, "no updates": LINE}
SEEDS = range(0, 120, 20)


def posted(rule, telegrams):
    setup = setup_of({"when": rule, "to": list(CHATS)}, destinations=CHATS)
    found = [each for each in dry_run_messages(setup, telegrams) if not each.sending.edit]
    return {
        chat: [each.sending.message.data for each in found if each.destination.name == chat]
        for chat in CHATS
    }


def flash(values, at):
    return E.flash({city[1]: STEPS[v] for city, v in zip(CITIES, values, strict=True)}, at=at)


def report(values, at, serial, giant=False, comment="0215"):
    levels = [
        {city[n]: STEPS[v] for city, v in zip(CITIES, values, strict=True)} for n in (1, 2, 3)
    ]
    quake = hypocentre("giant" if giant else "6.5")
    return saying(E.report(*levels, at=at, serial=serial, quake=quake), comment)


def without_a_station(dice, copy):
    return copy | {"points": dice.sample(copy["points"], len(copy["points"]) - 1)}


class Earthquake:
    """A flash and some reports, of which a part may be cancelled, and a relay's copies."""

    def __init__(self, dice):
        def drawn():
            return [dice.randint(3, 9) for _ in CITIES]

        self.threshold, self.values = dice.randint(3, 7), drawn()
        self.giant, self.warnings = False, False
        self.telegrams, flashed = [flash(self.values, 90)], self.values
        self.copies = [as_p2pquake(dice.choice([self.telegrams[0], flash(drawn(), 90)]))]
        for serial in range(1, dice.randint(2, 4)):
            self.values, at = drawn(), 100 * serial + 100
            self.giant |= dice.random() < 0.2
            self.warnings |= dice.random() < 0.3
            said = (at, serial, self.giant, "0211" if self.warnings else "0215")
            self.telegrams.append(report(self.values, *said))
            copy = as_p2pquake(self.telegrams[-1])
            wrong = as_p2pquake(report(drawn(), *said))
            self.copies.append(dice.choice([copy, without_a_station(dice, copy), wrong]))
        if (part := dice.choice([None, "VXSE51", "VXSE53"])) == "VXSE51":
            self.telegrams.append(E.cancel(part, dice.choice([150, 900])))
        elif part:
            self.telegrams.append(E.cancel(part, 900, serial=serial))
            self.values, self.giant, self.warnings = flashed, False, False

    def untruths(self, posts):
        if not posts or posts[-1]["action"] == "cancel":
            yield from ["it was never told"] * (max(self.values) >= self.threshold)
            return
        last = posts[-1]
        said = {site["name"]: STEPS.index(site["intensity"]) for site in last["sites"]}
        for (name, *_), true in zip(CITIES, self.values, strict=True):
            told = said.get(name, 0)
            crosses = true < STRONG or true < self.threshold <= told
            if told >= STRONG and (crosses or true <= told - 2):
                yield f"{name} is said to have had {STEPS[told]}, and had {STEPS[true]}"
            # One step under an earlier post is no new high.
            if true >= max(STRONG, self.threshold) and (told < STRONG or true > told + 1):
                yield f"{name} had {STEPS[true]}, and is said to have had {STEPS[told]}"
        if self.giant and not last["earthquake"]["giant"]:
            yield "it is not known to be giant"
        if self.warnings and "津波の心配はありません" in last["text"]:
            yield "it still reassures"


def shuffled(dice, telegrams, copies):
    """A copy comes at any time, but each source mostly keeps its order."""
    mess = dice.choice([0, 1.5, 10])
    timed = [(n + mess * dice.random(), each) for n, each in enumerate(telegrams)]
    lead = dice.choice([-0.5, -0.5, -10, 0.5])
    timed += [(n + lead + mess * dice.random(), each) for n, each in enumerate(copies)]
    return [each for _, each in sorted(timed, key=lambda pair: pair[0]) if each]


@pytest.mark.parametrize("first", SEEDS)
def test_the_last_post_of_an_earthquake_is_materially_true(first):
    for seed in range(first, first + SEEDS.step):
        dice = random.Random(seed)
        quake = Earthquake(dice)
        rule = {"areas": [city[0] for city in CITIES], "min_intensity": STEPS[quake.threshold]}
        arriving = shuffled(dice, quake.telegrams, dice.choice([[], quake.copies]))
        for chat, posts in posted(rule, arriving).items():
            assert list(quake.untruths(posts)) == [], f"seed {seed}, {chat}"


@pytest.mark.parametrize("first", SEEDS)
def test_the_last_post_of_a_tsunami_has_every_watched_coasts_grade(first):
    for seed in range(first, first + SEEDS.step):
        dice = random.Random(seed)
        stages = [{c: dice.choice(list(GRADES)) for c in COASTS} for _ in range(dice.randint(2, 5))]
        stages[0]["210"] = "62"
        telegrams = [E.tsunami(stage, at=200 * n) for n, stage in enumerate(stages, 1)]
        copies = [
            as_p2pquake(E.tsunami(stage | dice.choice([{}, {}, {"360": "52"}]), at=200 * n))
            for n, stage in enumerate(stages, 1)
        ]
        true = {COASTS[c]: GRADES[g] for c, g in stages[-1].items() if g != "60" and c != "210"}
        arriving = shuffled(dice, telegrams, dice.choice([[], copies]))
        for chat, posts in posted({"areas": "石川県", "kinds": "tsunami"}, arriving).items():
            coasts = posts[-1]["tsunami"]["coasts"] if posts else []
            said = {each["name"]: each["grade"] for each in coasts if each["grade"] != "none"}
            assert said == true, f"seed {seed}, {chat}"


@pytest.mark.parametrize("first", SEEDS[:3])
def test_without_a_material_change_there_is_no_extra_post(first):
    for seed in range(first, first + SEEDS.step):
        dice = random.Random(seed)
        # One city keeps its strong value, and the other wanders below 5-.
        strong = dice.randint(STRONG, 9)
        telegrams = [flash([strong, dice.randint(3, 4)], 90 + n) for n in range(2)]
        telegrams += [report([strong, dice.randint(1, 4)], 200 * n, n) for n in (1, 2, 3)]
        copies = [dice.choice([c, without_a_station(dice, c)]) for c in map(as_p2pquake, telegrams)]
        copies[0] = as_p2pquake(telegrams[0])
        rest = shuffled(dice, telegrams[1:], dice.choice([[], copies[1:]]))
        better = E.located(hypocentre("6.9"), at=7200, code="VXSE61")
        rule = {"areas": [city[0] for city in CITIES], "min_intensity": 3}
        found = posted(rule, [dice.choice([telegrams[0], copies[0]]), telegrams[0], *rest, better])
        assert len(found["edits"]) == len(found["no updates"]) == 1, f"seed {seed}"
        later = [(each["action"], each["revision"]) for each in found["cannot edit"][1:]]
        assert set(later) <= {("update", False)}, f"seed {seed}"
