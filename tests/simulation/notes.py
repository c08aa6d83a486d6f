"""What the operator must have heard at the end, and must not have."""

from tests.simulation.scenario import START

# What may have held alerts up for a while after a process came back.
_CATCH_UP_SECONDS = 3


def complaints_of_operator(world, losses):
    """`losses` are the press times of the telegrams whose alerts never arrived."""
    notes = world.scenario.operator.notes
    begun = {event for _, event, note in notes if not note["ends"]}
    # A process that is dead or frozen can tell nobody. That is what the heartbeat is for.
    mute_until = max((each.ended for each in world.outages if each.process), default=-60)
    told_until = max((at for at, _, _ in notes), default=-1)
    for pressed_at in losses:
        if pressed_at > max(mute_until + _CATCH_UP_SECONDS, told_until):
            yield f"the alert of {pressed_at} s was lost, and the operator heard of no problem"
    if abs(world.wall_offset - START) > 30 and "clock_wrong" not in begun:
        yield "the clock is wrong, and the operator has not heard so"
    causes = {"clock_wrong": world.clock_stepped, "database_failing": world.outages}
    yield from (f"{event} was a false alarm" for event in begun if not causes.get(event, True))
    if not world.outages:
        yield from _told_once(notes)


def _told_once(notes):
    standing = set()
    for at, event, note in notes:
        problem = (note["ends"] or event, note["name"])
        if bool(note["ends"]) != (problem in standing):
            yield f"the note {event} at {at:.0f} s repeats one, or ends what never began"
        standing ^= {problem}
