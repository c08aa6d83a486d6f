"""The conditions of a rule's `when`: a file each, and a line here."""

from bot.engine.conditions.areas import Areas
from bot.engine.conditions.base import Condition, Phrases
from bot.engine.conditions.intensity import MinIntensity
from bot.engine.conditions.long_period import MinLongPeriod
from bot.engine.conditions.magnitude import MinMagnitude
from bot.engine.conditions.nankai import Nankai
from bot.engine.conditions.tsunami import MinTsunami
from bot.engine.conditions.warning import UnderWarning

# By key, in the order in which they are tested and described.
CONDITIONS: dict[str, Condition] = {
    "areas": Areas(),
    "warning": UnderWarning(),
    "min_intensity": MinIntensity(),
    "min_long_period": MinLongPeriod(),
    "min_magnitude": MinMagnitude(),
    "min_tsunami": MinTsunami(),
    "nankai": Nankai(),
}

__all__ = ["CONDITIONS", "Condition", "Phrases"]
