"""The conditions that a rule's `when` can have.

To add one, write a subclass of `Condition` in a file of its own, and list it in `CONDITIONS`.
Loading, matching, explaining, ranking and fingerprints all work from that table.
"""

from bot.engine.conditions.areas import Areas
from bot.engine.conditions.base import Condition, Phrases
from bot.engine.conditions.intensity import MinIntensity
from bot.engine.conditions.long_period import MinLongPeriod
from bot.engine.conditions.magnitude import MinMagnitude
from bot.engine.conditions.nankai import Nankai
from bot.engine.conditions.tsunami import MinTsunami
from bot.engine.conditions.warning import UnderWarning

# Each key of `when` maps to its condition. Conditions are tested and described in this order.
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
