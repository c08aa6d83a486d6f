"""Which of JMA's comments still hold, and which need the time at which they were made."""

import re
from collections.abc import Iterator
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from bot.engine.state import EVERYWHERE, State, newest, size_of
from bot.telegram import Grade, Kind, Telegram
from bot.telegram.model import FixedComment

# These explain a mark on station names, which messages leave out.
FOOTNOTES = frozenset({"0210", "0262", "0263"})
# No tsunami, no damage, nothing in force, no strong shaking. The words serve for a new code.
_REASSURANCES = frozenset(
    {"0102", "0107", "0124", "0203", "0212", "0215", "0227", "0230", "0242", "0243", "0244", "0245"}
)
_REASSURING_WORDS = re.compile("(心配|影響|沿岸)はありません")
_EARLY_WARNING_WAS_ISSUED = "0241"
# Free comments that are the same legend every time.
_LEGEND = re.compile(
    r"(［予想される津波の高さの解説］|各長周期地震動階級に対する|度単位の震源要素は).*?(\n\s*\n|$)",
    re.DOTALL,
)


class Outlook(StrEnum):
    """What an earthquake's report says of tsunami."""

    NO_TSUNAMI = "none"
    SLIGHT = "slight"
    UNDER_STUDY = "under_study"
    WARNINGS = "warnings"


# The gravest first.
_OUTLOOK_CODES = {
    Outlook.WARNINGS: {"0211"},
    Outlook.UNDER_STUDY: {"0217", "0229"},
    Outlook.SLIGHT: {"0212", "0213", "0214"},
    Outlook.NO_TSUNAMI: {"0215", "0230"},
}


class Remark(NamedTuple):
    """One of JMA's comments."""

    comment: FixedComment
    # It is no fixed comment, so it has no codes and no translation.
    free: bool = False
    # When it was made, if a newer telegram does not repeat it.
    as_of: datetime | None = None

    @property
    def meaning(self) -> object:
        """The same in every copy of its telegram."""
        return self.comment.codes or self.comment.text

    @property
    def reassures(self) -> bool:
        worded = _REASSURING_WORDS.search(self.comment.text or "")
        return bool(worded or _REASSURANCES.intersection(self.comment.codes))


def worded_by(state: State) -> Telegram | None:
    """The telegram whose title, headline and free text the message has."""
    if state.kind is not Kind.EARTHQUAKE:
        return state.figures
    reports = (t for t in state.live if t.type in ("VXSE51", "VXSE52", "VXSE53"))
    return newest(reports) or state.located_by or state.figures


def remarks(state: State) -> list[Remark]:
    main = worded_by(state)
    if main is None:
        return []
    if state.kind is Kind.EARTHQUAKE:
        return _of_earthquake(state, main)
    found = list(_all_of(main))
    if state.tides_from not in (None, main) and _in_force(state):
        found += cautions(state, state.tides_from)
    return found


def outlook(state: State) -> Outlook | None:
    found = remarks(state) if state.kind is Kind.EARTHQUAKE else ()
    codes = {code for remark in found for code in remark.comment.codes}
    return next((each for each, own in _OUTLOOK_CODES.items() if own & codes), None)


def cautions(state: State, telegram: Telegram | None) -> list[Remark]:
    """What qualifies the figures of a tsunami report. The warning itself says what is in force."""
    found = _all_of(telegram) if telegram else ()
    return [each for each in found if telegram is state.figures or not each.reassures]


def _of_earthquake(state: State, main: Telegram) -> list[Remark]:
    """A flash says nothing of tsunami, so the last report's warnings stay beside it, dated."""
    report = newest(t for t in state.live if t.type in ("VXSE52", "VXSE53"))
    since = [
        t for t in state.live if t.type in ("VXSE61", "VXSE62") and t.ranked_at >= main.ranked_at
    ]
    found: dict[object, Remark] = {}
    for telegram in filter(None, (main, report, *since)):
        as_of = None if telegram.pressed_at == state.as_of else telegram.pressed_at
        # A newer flash, or a greater magnitude, leaves a reassurance without support.
        lapsed = as_of and (telegram is not main or _has_grown(state, telegram))
        for remark in _all_of(telegram):
            timeless = remark.comment.codes == (_EARLY_WARNING_WAS_ISSUED,)
            if not (lapsed and remark.reassures) and (as_of is None or remark.meaning not in found):
                found[remark.meaning] = remark._replace(as_of=None if timeless else as_of)
    return list(found.values())


def _in_force(state: State) -> bool:
    return state.grade_in(EVERYWHERE) >= Grade.ADVISORY


def _has_grown(state: State, report: Telegram) -> bool:
    before = size_of(report.earthquake) if report.earthquake else None
    return (state.magnitude or 0) > (before or 0)


def _all_of(telegram: Telegram) -> Iterator[Remark]:
    """A sentence at a time, wherever their codes can be told apart."""
    comments = telegram.comments
    for fixed in filter(None, (comments.warning, comments.forecast, comments.var)):
        for sentence in _sentences(fixed):
            if not sentence.codes or not FOOTNOTES.issuperset(sentence.codes):
                yield Remark(sentence)
    if free := _LEGEND.sub("", comments.free or "").strip():
        yield Remark(FixedComment(free, ()), free=True)
    if telegram.type == "VXSE62" and "高層" in (telegram.headline or ""):
        # Only this says where tall buildings swayed far more than the intensity suggests.
        yield Remark(FixedComment(telegram.headline, ()), free=True)


def _sentences(fixed: FixedComment) -> list[FixedComment]:
    lines = [line.strip() for line in (fixed.text or "").split("\n") if line.strip()]
    if not lines:
        return [FixedComment(None, (code,)) for code in fixed.codes]
    if len(lines) != len(fixed.codes):
        return [fixed]
    return [FixedComment(line, (code,)) for line, code in zip(lines, fixed.codes, strict=True)]
