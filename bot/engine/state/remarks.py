"""Choose which of JMA's comments in a thread still apply, and which must be shown with a time."""

import re
from collections.abc import Iterator
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from bot.engine.state import EVERYWHERE, State, comparable_magnitude, newest
from bot.telegram import Grade, Kind, Telegram
from bot.telegram.comments import TSUNAMI_COMMENTS, TsunamiRisk, tsunami_risks
from bot.telegram.model import FixedComment

# The comments with these codes explain a mark on station names, which messages leave out.
FOOTNOTES = frozenset({"0210", "0262", "0263"})
# These codes reassure too, although `TSUNAMI_COMMENTS` does not list them. They say that no damage
# is expected, that no tsunami warning is in force, or that no strong shaking was observed.
_OTHER_REASSURANCES = frozenset({"0102", "0107", "0124", "0242", "0243", "0244", "0245"})
# These words identify a reassuring comment even if its code is new.
_REASSURING_WORDS = re.compile("(心配|影響|沿岸)はありません")
_EARLY_WARNING_WAS_ISSUED = "0241"
# This matches the paragraphs of a free comment that are a legend, and the same every time.
_LEGEND = re.compile(
    r"(［予想される津波の高さの解説］|各長周期地震動階級に対する|度単位の震源要素は).*?(\n\s*\n|$)",
    re.DOTALL,
)


class Outlook(StrEnum):
    """What an earthquake's report says about a tsunami in Japan. The values are stored."""

    NO_TSUNAMI = "none"
    SLIGHT = "slight"
    UNDER_STUDY = "under_study"
    WARNINGS = "warnings"


_OUTLOOK_BY_RISK = {
    TsunamiRisk.WARNINGS: Outlook.WARNINGS,
    TsunamiRisk.UNDER_STUDY: Outlook.UNDER_STUDY,
    TsunamiRisk.AWAIT_INFORMATION: Outlook.UNDER_STUDY,
    TsunamiRisk.LASTING_SEA_LEVEL_CHANGE: Outlook.SLIGHT,
    TsunamiRisk.SLIGHT_SEA_LEVEL_CHANGE: Outlook.SLIGHT,
    TsunamiRisk.NONE_IN_JAPAN: Outlook.NO_TSUNAMI,
    TsunamiRisk.NONE: Outlook.NO_TSUNAMI,
    # These two risks leave open whether a tsunami will reach Japan.
    TsunamiRisk.POSSIBLE: None,
    TsunamiRisk.POSSIBLE_ABROAD: None,
}


class Remark(NamedTuple):
    """One of JMA's comments."""

    comment: FixedComment
    # True if the comment is free text, which has no codes and no translation.
    free: bool = False
    # The time at which JMA made the comment. It is set only if a newer telegram does not repeat it.
    as_of: datetime | None = None

    @property
    def meaning(self) -> object:
        """Return a key that is equal for the same comment, whichever source delivered it."""
        return self.comment.codes or self.comment.text

    @property
    def reassures(self) -> bool:
        """True if the comment tells people that they need not worry."""
        for code in self.comment.codes:
            if code in _OTHER_REASSURANCES:
                return True
            if code in TSUNAMI_COMMENTS and TSUNAMI_COMMENTS[code].reassures:
                return True
        return _REASSURING_WORDS.search(self.comment.text or "") is not None


def worded_by(state: State) -> Telegram | None:
    """Return the telegram from which a message takes its title, headline and free text."""
    if state.kind is not Kind.EARTHQUAKE:
        return state.figures
    reports = _live_of_types(state, "VXSE51", "VXSE52", "VXSE53")
    return newest(reports) or state.located_by or state.figures


def remarks(state: State) -> list[Remark]:
    """Return the comments that a message about this state shows."""
    main = worded_by(state)
    if main is None:
        return []
    if state.kind is Kind.EARTHQUAKE:
        return _earthquake_remarks(state, main)
    shown = list(_remarks_in(main))
    if state.tides_from not in (None, main) and state.grade_in(EVERYWHERE) >= Grade.ADVISORY:
        shown += cautions(state, state.tides_from)
    return shown


def outlook(state: State) -> Outlook | None:
    """Return the gravest thing that an earthquake's comments say about a tsunami in Japan."""
    if state.kind is not Kind.EARTHQUAKE:
        return None
    codes: list[str] = []
    for remark in remarks(state):
        codes += remark.comment.codes
    for risk in tsunami_risks(codes):
        if _OUTLOOK_BY_RISK[risk] is not None:
            return _OUTLOOK_BY_RISK[risk]
    return None


def cautions(state: State, telegram: Telegram | None) -> list[Remark]:
    """Return the comments that qualify the figures in one of a tsunami's telegrams.

    Comments such as "no damage is expected" are dropped unless the telegram is `state.figures`,
    because only that telegram gives the current warnings.
    """
    if telegram is None:
        return []
    if telegram is state.figures:
        return list(_remarks_in(telegram))
    return [remark for remark in _remarks_in(telegram) if not remark.reassures]


def _live_of_types(state: State, *types: str) -> list[Telegram]:
    return [telegram for telegram in state.live if telegram.type in types]


def _earthquake_remarks(state: State, main: Telegram) -> list[Remark]:
    """Merge the comments of an earthquake's telegrams. Older ones are given their time of issue."""
    by_meaning: dict[object, Remark] = {}
    for telegram in _commenting_telegrams(state, main):
        is_older = telegram.pressed_at != state.as_of
        # Drop an older telegram's reassuring comments once there is a newer report or a greater
        # magnitude, because they may no longer be true.
        lapsed = is_older and (telegram is not main or _magnitude_has_grown(state, telegram))
        for remark in _remarks_in(telegram):
            if lapsed and remark.reassures:
                continue
            if is_older and remark.meaning in by_meaning:
                continue
            # The comment "an early warning was issued" stays true, so it needs no time.
            if is_older and remark.comment.codes != (_EARLY_WARNING_WAS_ISSUED,):
                remark = remark._replace(as_of=telegram.pressed_at)
            by_meaning[remark.meaning] = remark
    return list(by_meaning.values())


def _commenting_telegrams(state: State, main: Telegram) -> list[Telegram]:
    """Return the telegrams whose comments an earthquake's message may show, `main` first."""
    telegrams = [main]
    # An intensity flash (VXSE51) does not say whether a tsunami follows, so the comments of the
    # last report with a hypocentre are shown beside it.
    last_report = newest(_live_of_types(state, "VXSE52", "VXSE53"))
    if last_report is not None:
        telegrams.append(last_report)
    for supplement in _live_of_types(state, "VXSE61", "VXSE62"):
        if supplement.ranked_at >= main.ranked_at:
            telegrams.append(supplement)
    return telegrams


def _magnitude_has_grown(state: State, report: Telegram) -> bool:
    reported = comparable_magnitude(report.earthquake) if report.earthquake else None
    return (state.magnitude or 0) > (reported or 0)


def _remarks_in(telegram: Telegram) -> Iterator[Remark]:
    """Yield a telegram's comments, without footnotes and legends."""
    comments = telegram.comments
    for fixed in (comments.warning, comments.forecast, comments.var):
        if fixed is None:
            continue
        for sentence in _sentences(fixed):
            is_footnote = bool(sentence.codes) and FOOTNOTES.issuperset(sentence.codes)
            if not is_footnote:
                yield Remark(sentence)
    free_text = _LEGEND.sub("", comments.free or "").strip()
    if free_text:
        yield Remark(FixedComment(free_text, ()), free=True)
    if telegram.type == "VXSE62" and "高層" in (telegram.headline or ""):
        # Only the headline says where tall buildings swayed far more than the intensity suggests.
        yield Remark(FixedComment(telegram.headline, ()), free=True)


def _sentences(fixed: FixedComment) -> list[FixedComment]:
    """Split a comment into one for each code, unless its lines and its codes do not pair up."""
    text = fixed.text or ""
    lines = [line.strip() for line in text.split("\n") if line.strip()]
    if not lines:
        return [FixedComment(None, (code,)) for code in fixed.codes]
    if len(lines) != len(fixed.codes):
        return [fixed]
    return [FixedComment(line, (code,)) for line, code in zip(lines, fixed.codes, strict=True)]
