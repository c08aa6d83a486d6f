"""Write the first line of a message, which is all that a locked phone shows.

The line says what to do first, then where, then how much, and then the epicentre. Each part of
the line comes in several forms, from the fullest to the shortest, and `Line.fitted` chooses.
"""

from bot.engine import Action
from bot.render.first_line import others, shaking, tsunami
from bot.render.first_line.line import Line
from bot.telegram import Kind

_WRITERS = {
    Kind.EEW: shaking.early_warning,
    Kind.EARTHQUAKE: shaking.earthquake,
    Kind.REALTIME: shaking.realtime,
    Kind.TSUNAMI: tsunami.write,
    Kind.NANKAI: others.nankai,
    Kind.NOTICE: others.notice,
}


def first_line(line: Line, label: str) -> str:
    """Return the first line, short enough that `label` fits before it."""
    if line.action is Action.CANCEL:
        others.cancel(line)
    else:
        add_parts = _WRITERS[line.state.kind]
        add_parts(line)
    return line.fitted(int(line.say("line.limit")) - len(label))
