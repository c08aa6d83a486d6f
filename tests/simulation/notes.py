"""What the operator must have heard at the end, and must not have."""

from tests.simulation.telegrams import START

_ABOUT_A_DESTINATION = ("delivery_failed", "destination_disabled")


def complaints_of_operator(world):
    notes = world.scenario.operator.notes
    begun = {event for _, event, note in notes if not note["ends"]}
    yield from _losses_are_told(world, notes, begun)
    if abs(world.wall_offset - START) > 30 and "clock_wrong" not in begun:
        yield "the clock is wrong, and the operator has not heard so"
    causes = {
        "clock_wrong": world.clock_stepped,
        "database_failing": world.outages,
        "destination_disabled": any(each.was_refused for each in world.scenario.receivers),
        "template_failed": False,
    }
    yield from (f"{event} was a false alarm" for event in begun if not causes.get(event, True))
    if not world.outages:
        yield from _told_once(notes)


def _losses_are_told(world, notes, begun):
    """Only a note about that destination will do, or about the database that held it up."""
    # A process that is dead or frozen can tell nobody. That is what the heartbeat is for.
    mute_until = max((each.ended for each in world.outages if each.process), default=-60)
    about = (n["name"] for _, event, n in notes if event in _ABOUT_A_DESTINATION)
    named = {name for names in about for name in names.split("、")}
    for receiver in world.scenario.receivers:
        name, names = world.scenario.name_of(receiver), world.scenario.former_names.get(receiver)
        # A server that shuts the bot out is no problem of the operator's.
        if names is None and receiver.was_refused:
            continue
        lost = [
            r for r in world.listed if r.destination == name and r.state in ("failed", "expired")
        ]
        lost = [
            r
            for r in lost
            if r.action in ("new", "escalation") and r.created_at - START > mute_until
        ]
        if lost and named.isdisjoint(names or ["discord_bot"]):
            yield f"{lost[0].thread} to {receiver} was lost, and the operator heard of no problem"
    for telegram, accepted_at in world.accepted_at.items():
        too_old = accepted_at - telegram.arrives > world.scenario.eew_max_age
        if too_old and telegram.arrives > mute_until and "database_failing" not in begun:
            yield f"{telegram.quake} was stored too late, and the operator heard of no problem"


def _told_once(notes):
    standing = set()
    for at, event, note in notes:
        # More than three of a kind share one note.
        for problem in ((note["ends"] or event, name) for name in note["name"].split("、")):
            if bool(note["ends"]) != (problem in standing):
                yield f"the note {event} at {at:.0f} s repeats one, or ends what never began"
            standing ^= {problem}
