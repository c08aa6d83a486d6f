"""The first line of a message, which is all that a locked phone shows.

What to do comes first, then where, then how much, then the epicentre.
"""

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
    """It leaves room for the label that goes before it."""
    (others.cancel if line.action == "cancel" else _WRITERS[line.state.kind])(line)
    return line.fitted(int(line.say("line.limit")) - len(label))
