"""JMA's standard sentences (fixed comments) that say whether an earthquake causes a tsunami."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from bot.telegram.model import FixedComment


class TsunamiRisk(StrEnum):
    """What a fixed comment says about a tsunami. The members are listed gravest first.

    Each value is also the key of a phrase under `line.tsunami` in the wording files.
    """

    WARNINGS = "warnings"
    UNDER_STUDY = "under_study"
    POSSIBLE = "possible"
    AWAIT_INFORMATION = "watch"
    LASTING_SEA_LEVEL_CHANGE = "sea_level"
    SLIGHT_SEA_LEVEL_CHANGE = "slight"
    NONE_IN_JAPAN = "not_here"
    NONE = "none"
    POSSIBLE_ABROAD = "abroad"


class TsunamiComment(NamedTuple):
    """The meaning and JMA's wording of one fixed comment."""

    risk: TsunamiRisk
    text: str
    # True if the comment tells people that they need not worry.
    reassures: bool = False


WARNINGS_IN_FORCE = "0211"
NO_TSUNAMI = "0215"

TSUNAMI_COMMENTS = {
    WARNINGS_IN_FORCE: TsunamiComment(
        TsunamiRisk.WARNINGS, "津波警報等（大津波警報・津波警報あるいは津波注意報）を発表中です。"
    ),
    "0212": TsunamiComment(
        TsunamiRisk.SLIGHT_SEA_LEVEL_CHANGE,
        "この地震により、日本の沿岸では若干の海面変動があるかもしれませんが、被害の心配はありません。",
        reassures=True,
    ),
    "0213": TsunamiComment(
        TsunamiRisk.LASTING_SEA_LEVEL_CHANGE,
        "今後もしばらく海面変動が続くと思われますので、海水浴や磯釣り等を行う際は注意してください。",
    ),
    "0214": TsunamiComment(
        TsunamiRisk.LASTING_SEA_LEVEL_CHANGE,
        "今後もしばらく海面変動が続くと思われますので、磯釣り等を行う際は注意してください。",
    ),
    NO_TSUNAMI: TsunamiComment(
        TsunamiRisk.NONE, "この地震による津波の心配はありません。", reassures=True
    ),
    "0216": TsunamiComment(
        TsunamiRisk.POSSIBLE, "震源が海底の場合、津波が発生するおそれがあります。"
    ),
    "0217": TsunamiComment(TsunamiRisk.AWAIT_INFORMATION, "今後の情報に注意してください。"),
    "0221": TsunamiComment(
        TsunamiRisk.POSSIBLE_ABROAD, "太平洋の広域に津波発生の可能性があります。"
    ),
    "0222": TsunamiComment(TsunamiRisk.POSSIBLE_ABROAD, "太平洋で津波発生の可能性があります。"),
    "0223": TsunamiComment(TsunamiRisk.POSSIBLE_ABROAD, "北西太平洋で津波発生の可能性があります。"),
    "0224": TsunamiComment(
        TsunamiRisk.POSSIBLE_ABROAD, "インド洋の広域に津波発生の可能性があります。"
    ),
    "0225": TsunamiComment(TsunamiRisk.POSSIBLE_ABROAD, "インド洋で津波発生の可能性があります。"),
    "0226": TsunamiComment(TsunamiRisk.POSSIBLE_ABROAD, "震源の近傍で津波発生の可能性があります。"),
    "0227": TsunamiComment(
        TsunamiRisk.POSSIBLE_ABROAD,
        "震源の近傍で小さな津波発生の可能性がありますが、被害をもたらす津波の心配はありません。",
        reassures=True,
    ),
    "0228": TsunamiComment(
        TsunamiRisk.POSSIBLE_ABROAD,
        "一般的に、この規模の地震が海域の浅い領域で発生すると、津波が発生することがあります。",
    ),
    "0229": TsunamiComment(TsunamiRisk.UNDER_STUDY, "日本への津波の有無については現在調査中です。"),
    "0230": TsunamiComment(
        TsunamiRisk.NONE_IN_JAPAN, "この地震による日本への津波の影響はありません。", reassures=True
    ),
}
# JMA's code table has no 0203, but some of its sample telegrams use that code for "no tsunami".
TSUNAMI_COMMENTS["0203"] = TSUNAMI_COMMENTS[NO_TSUNAMI]


def tsunami_risks(codes: Iterable[str]) -> list[TsunamiRisk]:
    """Return what the comments with these codes say about a tsunami, gravest first."""
    stated = {TSUNAMI_COMMENTS[code].risk for code in codes if code in TSUNAMI_COMMENTS}
    return [risk for risk in TsunamiRisk if risk in stated]


def tsunami_comment(*codes: str) -> FixedComment:
    """Return the comments with these codes as JMA writes them, one sentence to a line."""
    sentences = [TSUNAMI_COMMENTS[code].text for code in codes]
    return FixedComment("\n".join(sentences), codes)
