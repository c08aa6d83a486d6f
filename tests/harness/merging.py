"""Full telegrams and a relay's copies of them, arriving in any order."""

from collections import Counter
from datetime import timedelta

from bot.areas import japan
from tests.harness.play import dry_run_messages, setup_of
from tests.harness.telegrams import FIXED_START, Event, hypocentre

MESSAGES = ("new", "escalation", "downgrade", "cancel")


def setup_with(*whens):
    """A webhook for each rule, named by its number."""
    url = "http://127.0.0.1:9"
    destinations = {str(n): {"type": "webhook", "url": f"{url}/{n}"} for n in range(len(whens))}
    rules = [{"when": when, "to": str(n)} for n, when in enumerate(whens)]
    return setup_of(*rules, destinations=destinations)


def dense_swarm(dice, regions):
    """Five earthquakes a minute, in these regions in turn. One of 3 or more has a flash first."""
    for number in range(24):
        start = FIXED_START + timedelta(seconds=12 * number + dice.randrange(5))
        event, value = Event(f"{start:%Y%m%d%H%M%S}", start), dice.choice("1122334")
        region = japan().regions[regions[number % len(regions)]]
        station = next(s for s in japan().stations.values() if s.regions == region.regions)
        position = [f"{degrees + dice.randrange(5) / 10:.1f}" for degrees in region.point]
        quake = hypocentre(f"{2 + number / 10:.1f}", position=position, name=region.name)
        if value >= "3":
            yield start.timestamp() + 90, event.flash({region.code: value})
        levels = [{place.code: value} for place in (region, station.parent, station)]
        yield start.timestamp() + 180, event.report(*levels, quake=quake)


def merge(dice, pairs):
    """`pairs` are (press time, full telegram, the relay's copy or `None`).

    Gives everything in the order of its arrival, and the full telegrams in the order in which the
    first copy of each came. Each source keeps its own order, but for repeats.
    """
    delays = dice.choice([(60, 1), (1, 60), (10, 10), (10**6, 1), (1, 10**6), (600, 600)])
    timeline, firsts, latest = [], [], [0, 0]
    for pressed_at, *copies in sorted(pairs, key=lambda pair: pair[0]):
        times = []
        for source, copy in enumerate(copies):
            if copy is not None:
                latest[source] = (
                    max(latest[source], pressed_at + dice.random() * delays[source]) + 0.001
                )
                times.append(latest[source])
                timeline.append((times[-1], copy))
                if dice.random() < 0.3:
                    timeline.append((times[-1] + dice.random() * 900, copy))
        firsts.append((min(times), copies[0]))
    return [
        [item for _, item in sorted(each, key=lambda pair: pair[0])] for each in (timeline, firsts)
    ]


def messages(setup, telegrams):
    """The new messages, each with its destination and the telegram that caused it."""
    found = [
        (m.destination.name, m.sending.message.data) for m in dry_run_messages(setup, telegrams)
    ]
    return [
        (name, data["kind"], data["action"], data["telegram"], data["issued_at"])
        for name, data in found
        if data["action"] in MESSAGES
    ]


def counted(found):
    return Counter((name, kind, action) for name, kind, action, *_ in found)
