"""Leave out the destinations that a test, a drill or `replay --send` must not reach."""

import sys
from collections.abc import Iterable

from bot.destinations import Destination
from bot.support.i18n import tr


def safe_for_exercise(destinations: Iterable[Destination], option: str, drill: bool) -> list[str]:
    """Return the names of the destinations that get a test or a drill by default.

    For every other destination, print why it is left out and what to type to include it. `option`
    is the flag to type before its name, such as `--to`, or is empty if the name is enough.
    """
    names = []
    for destination in destinations:
        if reason := destination.why_no_exercise(drill):
            phrase = tr("{name}: left out, because {reason}. To include it, add: {argument}")
            argument = f"{option} {destination.name}".strip()
            line = phrase.format(name=destination.name, reason=reason, argument=argument)
            print(line, file=sys.stderr)
        else:
            names.append(destination.name)
    return names


def without_state_readers(destinations: Iterable[Destination]) -> list[str]:
    """Return the destinations' names, leaving out those that act on a message's `active` field.

    Print a line for each one left out. The field says which alerts are active now. Only a running
    service knows that, and a message that guessed wrongly could stop a siren.
    """
    names = []
    for destination in destinations:
        if destination.reads_state:
            phrase = tr(
                "{name}: left out, because it acts on the state, and no yurebot is running on this "
                "file's database. Run the command where the service runs."
            )
            print(phrase.format(name=destination.name), file=sys.stderr)
        else:
            names.append(destination.name)
    return names
