"""In a template, intensities compare as intensities. As text, 5+ would be less than 5-."""

import operator
from collections.abc import Callable
from typing import Any

from bot.telegram.scales import INTENSITY_BY_LABEL

_Comparison = Callable[[Any, Any], bool]
_RANKS = {
    **INTENSITY_BY_LABEL,
    **{
        f"{n}{word}": INTENSITY_BY_LABEL[f"{n}{sign}"]
        for n in "56"
        for word, sign in (("弱", "-"), ("強", "+"))
    },
}
# "At least 5" begins at 5-.
_THRESHOLDS = {**_RANKS, "5": _RANKS["5-"], "6": _RANKS["6-"]}


def _by_intensity(compare: _Comparison) -> _Comparison:
    def compared(left: Any, right: Any) -> bool:
        if not any(isinstance(each, str) and each in _RANKS for each in (left, right)):
            return compare(left, right)
        # An unknown intensity meets no threshold.
        if left is None or right is None:
            return False
        ranks = [
            _THRESHOLDS.get(str(e)) if isinstance(e, str | int) else None for e in (left, right)
        ]
        return compare(left, right) if None in ranks else compare(*ranks)

    return compared


# By the names of Jinja's operators, and of its tests.
COMPARISONS = {
    name: _by_intensity(compare)
    for compare, names in (
        (operator.gt, "gt > greaterthan"),
        (operator.ge, "gteq >= ge"),
        (operator.lt, "lt < lessthan"),
        (operator.le, "lteq <= le"),
    )
    for name in names.split()
}
