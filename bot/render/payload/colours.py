"""JMA's colours for its scales."""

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
    if data["action"] == "cancel":
        return NEUTRAL
    return (
        INTENSITY.get(data["intensity"] or "")
        or LONG_PERIOD.get(str(data["long_period"]))
        or TSUNAMI.get(data["tsunami"]["grade"] or "")
        or _NANKAI.get(data["nankai"]["kind"] or "")
        or (INTENSITY["6-"] if data["warning"] else NEUTRAL)
    )
