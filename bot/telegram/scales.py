"""JMA's ordered scales and code lists."""

import re
import unicodedata
from enum import IntEnum, StrEnum

from bot.support.i18n import tr

_LABELS = ("0", "1", "2", "3", "4", "5-", "5+", "6-", "6+", "7")
_SCALES = (0, 10, 20, 30, 40, 45, 50, 55, 60, 70)
# These match the ways in which people write the "-" of 5- and the "+" of 5+.
_LOWER = re.compile(r"(?:弱|じゃく|lower|low|weak|minus|[-‐‑‒–—―−ー─━⁻])$")
_UPPER = re.compile(r"(?:強|きょう|upper|high|strong|plus)$")
_SURROUNDING_WORDS = re.compile(r"^(?:最大)?(?:震度|shindo|intensity)|以上$")
_KANJI_DIGITS = str.maketrans("一二三四五六七", "1234567")


class Intensity(IntEnum):
    """JMA seismic intensity. The members' numbers are only for ordering; show `label` to people."""

    ZERO = 0
    ONE = 1
    TWO = 2
    THREE = 3
    FOUR = 4
    FIVE_LOWER = 5
    FIVE_UPPER = 6
    SIX_LOWER = 7
    SIX_UPPER = 8
    SEVEN = 9

    @property
    def label(self) -> str:
        return _LABELS[self]

    @property
    def scale(self) -> int:
        """Return the number that other earthquake software uses: 40 is 4, 45 is 5-, 50 is 5+."""
        return _SCALES[self]

    def __str__(self) -> str:
        return self.label

    @classmethod
    def parse(cls, written: str) -> "Intensity":
        """Read `5-`, `５弱`, `震度5弱`, `5 lower` and the like."""
        text = "".join(unicodedata.normalize("NFKC", written).lower().split())
        text = _SURROUNDING_WORDS.sub("", text).translate(_KANJI_DIGITS)
        # Rewrite "lower5" and "5-lower" as "5lower", and then that as "5-".
        text = re.sub(r"^(lower|upper)([56])$", r"\2\1", text)
        text = re.sub(r"[-_](?=[a-z])", "", text)
        text = _UPPER.sub("+", _LOWER.sub("-", text))
        if text in INTENSITY_BY_LABEL:
            return INTENSITY_BY_LABEL[text]
        if text in ("5", "6"):
            raise ValueError(
                tr(
                    "intensity {text} has two halves: write {text}- ({text}弱) or {text}+ "
                    "({text}強)",
                    text=text,
                )
            )
        raise ValueError(
            tr(
                "{written!r} is no intensity; choose from {choices}",
                written=written,
                choices=" ".join(_LABELS[1:]),
            )
        )


INTENSITY_BY_LABEL = {intensity.label: intensity for intensity in Intensity}


class Grade(IntEnum):
    """The level of the tsunami warning, advisory or forecast for a coast."""

    NONE = 0
    FORECAST = 1
    ADVISORY = 2
    WARNING = 3
    MAJOR = 4

    @property
    def label(self) -> str:
        return self.name.lower()

    def __str__(self) -> str:
        return self.label


GRADE_BY_CODE = {
    "00": Grade.NONE,
    "50": Grade.NONE,
    "60": Grade.NONE,
    "71": Grade.FORECAST,
    "72": Grade.FORECAST,
    "73": Grade.FORECAST,
    "62": Grade.ADVISORY,
    "51": Grade.WARNING,
    "52": Grade.MAJOR,
    "53": Grade.MAJOR,
}
# A grade's name is searched for these words in this order. The order matters, because 津波警報解除
# (lifted) and 大津波警報 (major warning) both contain 津波警報 (warning).
GRADE_BY_NAME = {
    "解除": Grade.NONE,
    "津波なし": Grade.NONE,
    "大津波警報": Grade.MAJOR,
    "津波警報": Grade.WARNING,
    "津波注意報": Grade.ADVISORY,
    "津波予報": Grade.FORECAST,
}


class NankaiKind(StrEnum):
    """The announcements that JMA can make about a megathrust earthquake."""

    UNDER_ANALYSIS = "under_analysis"
    MEGATHRUST_ALERT = "megathrust_alert"
    MEGATHRUST_ATTENTION = "megathrust_attention"
    ANALYSIS_COMPLETE = "analysis_complete"
    REGULAR_COMMENTARY = "regular_commentary"
    EXTRA_COMMENTARY = "extra_commentary"
    # This advisory is about the sea off Hokkaido and Sanriku, not the Nankai Trough.
    SUBSEQUENT_EARTHQUAKE = "subsequent_earthquake"


NANKAI_BY_CODE_OR_NAME = {
    **dict.fromkeys(("111", "112", "113", "調査中"), NankaiKind.UNDER_ANALYSIS),
    **dict.fromkeys(("120", "巨大地震警戒"), NankaiKind.MEGATHRUST_ALERT),
    **dict.fromkeys(("130", "巨大地震注意"), NankaiKind.MEGATHRUST_ATTENTION),
    **dict.fromkeys(("190", "調査終了"), NankaiKind.ANALYSIS_COMPLETE),
    **dict.fromkeys(("200", "定例解説"), NankaiKind.REGULAR_COMMENTARY),
    **dict.fromkeys(("210", "219", "臨時解説"), NankaiKind.EXTRA_COMMENTARY),
}
