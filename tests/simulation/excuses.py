"""The times in which a post could not go, each for a reason that the receivers saw."""

import math
from collections import defaultdict

from tests.simulation.owed import WARNING
from tests.simulation.platforms import Ntfy, Teams

# An edit that is in flight gets a quarter of a second, and commits take a little.
PROMPT_SECONDS = 0.6
# After an outage, delivery looks again within a second, and lets other instances renew first.
RECOVERY_SECONDS = 2.6
_PACE_SECONDS, _RECHECK_SECONDS, _GATE_SECONDS = 10, 600, 1.1


def idle(began, ended, excuses):
    """The seconds between these times that no excuse covers."""
    seconds, covered_until = 0, began
    for start, end in sorted(excuses):
        seconds += max(0, min(start, ended) - covered_until)
        covered_until = max(covered_until, min(max(start, end), ended))
    return seconds + (ended - covered_until if ended > covered_until else 0)


def of_outages(world):
    return [(each.began, each.ended + RECOVERY_SECONDS) for each in world.outages]


def of_gate(world):
    """While the bot's channels have used up their shared limit."""
    most = world.scenario.requests_per_second
    calls = sorted(c.began for r in world.scenario.receivers if r.behind_gate for c in r.calls)
    return [
        (last - 0.05, first + _GATE_SECONDS + 0.15)
        for first, last in zip(calls, calls[most - 1 :], strict=False)
    ]


def of_receiver(reader, need):
    """No edit and no map gives one, and trouble with one event holds no other."""
    receiver, failures = reader.receiver, defaultdict(int)
    pressing = reader.quake.kind != "earthquake" or need.name == "cancel"
    own = set(map(id, reader.calls))
    for call in receiver.calls:
        ended = call.ended or call.process.died_at or math.inf
        holds_until = call.holds_until if pressing else max(call.holds_until, call.holds_all_until)
        yield call.began, holds_until + (ended - call.began) + 0.05
        if call.edit:
            continue
        pause = receiver.spacing
        if call.failed and id(call) in own:
            failures[call.refused] += 1
            longest = _RECHECK_SECONDS if failures[True] else 60
            pause = max(pause, min(longest, 0.25 * 2 ** min(20, sum(failures.values()) - 1)))
        # The message ahead of it may have had to give an edit its moment too.
        yield call.began - 0.3, ended + pause + 0.05
    yield from _of_quota(receiver, need)
    yield from _of_pacing(reader, need)
    yield from _of_refusals(reader, need)


def _of_quota(receiver, need):
    counted = [call for call in receiver.calls if call.shown or call.may_have_arrived]
    if isinstance(receiver, Ntfy) and need.urgency > WARNING:
        # Ordinary posts leave a fifth of its burst, and one more is earned every five seconds.
        for number, call in enumerate(counted, 1):
            yield call.began, counted[0].began + 5.05 * (number - 47)
    if isinstance(receiver, Teams):
        share = 25 if need.urgency <= WARNING else 20
        for first, last in zip(counted, counted[share - 1 :], strict=False):
            yield last.began, (first.ended or first.began) + 300.1


def _of_pacing(reader, need):
    if reader.receiver.editable and reader.quake.kind == "eew" and need.name.startswith("rise"):
        for call in reader.calls:
            if call.said.action == "escalation" and not call.edit:
                yield call.began, (call.ended or call.began) + _PACE_SECONDS


def _of_refusals(reader, need):
    """An alarm that a destination refuses is lost. A retraction is tried until it arrives."""
    receiver = reader.receiver
    for call in receiver.calls:
        if call.refused and receiver.is_gone:
            yield call.began, math.inf
        elif call.refused and need.alarms and call.began < need.ended:
            disabled_for = 0 if need.urgency <= WARNING else _RECHECK_SECONDS
            due = need.born < (call.ended or call.began) + disabled_for
            if due or _foretold(reader, call, need):
                yield min(call.began, need.began), math.inf


def _foretold(reader, call, need):
    """A relay's lie came true later, so the post that it caused was this very alarm."""
    cause, watcher = reader.cause.get(id(call)), reader.watcher
    figures = (watcher.level, watcher.warned)
    return cause and cause.lie and all(of(cause) >= of(need.truth) for of in figures)
