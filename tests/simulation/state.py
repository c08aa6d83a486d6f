"""Once the faults have ended, a receiver of `send: state` holds what is true."""

from tests.simulation.owed import Reader, truth_of
from tests.simulation.telegrams import STEPS

_GRADES = (None, "advisory", "warning", "major")


def complaints_of_follower(world):
    if not (follower := world.scenario.follower):
        return
    shown = sorted((call for call in follower.calls if call.shown), key=lambda call: call.shown_at)
    if not shown or {call.json["type"] for call in shown} != {"state.update"}:
        yield f"{follower} got no state, or something else too"
        return
    held = shown[-1].json["data"]["active"]
    if held["eew"]:
        yield f"{follower} is left with an early warning that is over"
    for kind, field, names in (
        ("earthquake", "intensity", (None, *STEPS[1:])),
        ("tsunami", "tsunami", _GRADES),
    ):
        least, most = _levels(world, kind)
        if not least <= names.index(held[field]) <= most:
            yield f"{follower} is left with {field} {held[field]}, for {names[least]}"


def _levels(world, kind):
    """The least and the most that may be true. They differ only where a relay leaves a doubt."""
    follower, least, most = world.scenario.follower, 0, 0
    watcher = follower.watcher
    for quake in {each.quake for each in world.scenario.telegrams if each.quake.kind == kind}:
        reader = Reader(follower, quake, world)
        truth, known = truth_of(reader.telegrams), reader.telegrams
        if truth and watcher.matches(truth):
            least = max(least, watcher.level(truth))
        cancelled = any(each.cancel for each in known)
        if not truth or reader.may_seem_another(known) or (reader.relayed and cancelled):
            most = max(most, *map(watcher.level, known))
    return least, max(least, most)
