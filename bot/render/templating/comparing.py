"""Make intensities compare by strength in a template. As text, "5+" would be less than "5-"."""

import operator
from collections.abc import Callable
from typing import Any

from bot.telegram.scales import INTENSITY_BY_LABEL, Intensity

_Comparison = Callable[[Any, Any], bool]

_INTENSITIES = {
    **INTENSITY_BY_LABEL,
    "5弱": Intensity.FIVE_LOWER,
    "5強": Intensity.FIVE_UPPER,
    "6弱": Intensity.SIX_LOWER,
    "6強": Intensity.SIX_UPPER,
}
# JMA's scale has 5-, 5+, 6- and 6+, but no plain 5 or 6. A template may still compare with those:
# "at least 5" begins at 5-.
_THRESHOLDS = {**_INTENSITIES, "5": Intensity.FIVE_LOWER, "6": Intensity.SIX_LOWER}


def _is_intensity(value: object) -> bool:
    return isinstance(value, str) and value in _INTENSITIES


def _as_threshold(value: object) -> Intensity | None:
    if isinstance(value, str | int):
        return _THRESHOLDS.get(str(value))
    return None


def _by_intensity(compare: _Comparison) -> _Comparison:
    """Wrap a comparison so that it compares intensities in the order of JMA's scale."""

    def compare_values(left: Any, right: Any) -> bool:
        if not (_is_intensity(left) or _is_intensity(right)):
            return compare(left, right)
        # An unknown intensity meets no threshold.
        if left is None or right is None:
            return False
        left_intensity = _as_threshold(left)
        right_intensity = _as_threshold(right)
        if left_intensity is None or right_intensity is None:
            return compare(left, right)
        return compare(left_intensity, right_intensity)

    return compare_values


# The keys are all the names that Jinja has for these operators and for the matching tests.
COMPARISONS = {
    **dict.fromkeys(("gt", ">", "greaterthan"), _by_intensity(operator.gt)),
    **dict.fromkeys(("gteq", ">=", "ge"), _by_intensity(operator.ge)),
    **dict.fromkeys(("lt", "<", "lessthan"), _by_intensity(operator.lt)),
    **dict.fromkeys(("lteq", "<=", "le"), _by_intensity(operator.le)),
}
