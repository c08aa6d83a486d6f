"""JMA's colours for its scales, and the choice of a message's colour."""

from bot.render.payload.schema import Data

INTENSITY = {
    "1": 0xF2F2FF,
    "2": 0x00AAFF,
    "3": 0x0041FF,
    "4": 0xFAE696,
    "5-": 0xFFE600,
    "5+": 0xFF9900,
    "6-": 0xFF2800,
    "6+": 0xA50021,
    "7": 0xB40068,
}
LONG_PERIOD = {"1": 0x0041FF, "2": 0xFFE600, "3": 0xFF2800, "4": 0xA50021}
TSUNAMI = {"forecast": 0x80FFFF, "advisory": 0xFAF500, "warning": 0xFF2800, "major": 0xC800FF}
NEUTRAL = 0x8A9099
_NANKAI = {
    "megathrust_alert": 0xFF2800,
    "megathrust_attention": 0xFAF500,
    "subsequent_earthquake": 0xFAF500,
    "under_analysis": 0xFF9900,
}


def colour_of(data: Data) -> int:
    """Return a message's colour.

    The colour comes from the first of these that the message has: an intensity, a long-period
    class, a tsunami grade, or a kind of Nankai Trough information. Failing those, an early
    warning is red if it is a public warning. Any other message, and every cancel, is grey.
    """
    if data["action"] == "cancel":
        return NEUTRAL
    scales = [
        (INTENSITY, data["intensity"]),
        (LONG_PERIOD, data["long_period"]),
        (TSUNAMI, data["tsunami"]["grade"]),
        (_NANKAI, data["nankai"]["kind"]),
    ]
    for colours, value in scales:
        if str(value) in colours:
            return colours[str(value)]
    if data["warning"]:
        return INTENSITY["6-"]
    return NEUTRAL
