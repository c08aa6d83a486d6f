"""The destinations that a test, a drill or a sent replay does not reach, and why."""

import sys
from collections.abc import Iterable

from bot.destinations import Destination
from bot.support.i18n import tr


def safe_for_exercise(destinations: Iterable[Destination], option: str, drill: bool) -> list[str]:
    """Return the names of those that may get an exercise unasked, and say who is left out.

    `option` goes before a destination's name on the command line that includes it.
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
    """Leave out the destinations that act on the state, since a guess could stop a siren."""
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
