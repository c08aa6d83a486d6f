"""The first line about a tsunami: a warning, a lowering or a lifting."""

from collections.abc import Sequence
from itertools import product

from bot.areas import Level
from bot.render.first_line import places
from bot.render.first_line.line import Line, Weight
from bot.render.payload.changes import Change, height_in_words
from bot.render.payload.schema import CoastData, SiteData
from bot.render.payload.sites import areas_of
from bot.render.payload.waves import IN_FORCE, inland_sites
from bot.telegram import Grade


def write(line: Line) -> None:
    falls = [each for each in line.changes if each.what == "grade" and each.new < each.old]
    if grade_of(line) not in IN_FORCE:
        _lifting(line, falls) if falls and grade_of(line) != "unknown" else _nothing_in_force(line)
    elif falls and line.action != "escalation":
        _lowering(line, falls[0])
    else:
        _warning(line)


def grade_of(line: Line) -> str:
    tsunami = line.data["tsunami"]
    unreadable = any(coast["grade"] == "unknown" for coast in tsunami["coasts"])
    grade = tsunami["grade"] or "none"
    return "unknown" if unreadable and grade not in IN_FORCE else grade


def highest_coasts(line: Line) -> list[CoastData]:
    return [coast for coast in line.data["tsunami"]["coasts"] if coast["grade"] == grade_of(line)]


def named(line: Line, codes: Sequence[str], as_range: bool = True) -> list[str]:
    """A reader's own coasts are named. A range would leave them to guess."""
    coasts = {coast["code"]: coast for coast in line.data["tsunami"]["coasts"]}
    own = any(coasts[code]["listed"] for code in codes if code in coasts)
    names = [
        coasts[code]["name"] if code in coasts else line.wording.named(Level.COAST, code, code)
        for code in codes
    ]
    ranges = places.coast_range(codes, line.wording) if as_range and not own else []
    counted = [line.say("line.coasts.count", count=len(codes))] if codes[1:] else []
    return [*(ranges or places.names(names, line.wording)), *counted]


def _title(line: Line, key: str) -> str:
    corrected = line.say("corrected") if line.data["correction"] else ""
    return line.say(f"tsunami.title.{key}") + corrected


def _warning(line: Line) -> None:
    grade, tsunami, say = grade_of(line), line.data["tsunami"], line.say
    inland = inland_sites(line.data)
    urge = say("line.keep_away" if inland else f"tsunami.urge.{grade}")
    line.add(Weight.ACTION, say("line.urged", title=_title(line, grade), urge=urge))
    rises = [c for c in line.changes if c.what == "grade" and Grade(int(c.new)).label == grade]
    rises = [change for change in rises if change.new > change.old]
    risen = {code for change in rises for code in change.codes}
    coasts = sorted(highest_coasts(line), key=lambda c: (not c["listed"], c["code"] not in risen))
    forms = named(line, [coast["code"] for coast in coasts])
    if len(rises) == 1 and len(risen) == len(coasts) and rises[0].old:
        old = say(f"change.grades.{Grade(int(rises[0].old)).label}")
        forms = [say("line.coasts.raised", names=names, old=old) for names in forms]
        line.tells(*rises)
    elif rises:
        key = "line.coasts.widened"
        forms = [say(key, names=names) for names in forms] if len(risen) < len(coasts) else forms
    if inland:
        pairs = product(forms, places.names(inland, line.wording))
        forms = [say("line.coasts.inland", coasts=own, names=names) for own, names in pairs] + forms
    worst = [site["name"] for site in _at_risk(line) if site["grade"] == grade]
    if worst and not inland:
        line.untold = list(line.changes)
        line.add_count()
        forms = places.names(worst, line.wording)
    line.add(Weight.PLACES, *forms)
    line.add_sites_met()
    _add_height(line, coasts)
    line.add(Weight.NEWS, tsunami["exceeded"] or "")
    if not rises:
        line.add_news()


def _at_risk(line: Line) -> list[SiteData]:
    """The sites to name in place of their coasts."""
    listed = line.data["work_list"]
    own = (site for site in line.data["sites"] if site["matched"] and not site["inland"])
    return [site for site in own if listed or site["city"]]


def _add_height(line: Line, coasts: Sequence[CoastData]) -> None:
    if not (height := line.data["tsunami"]["height"]):
        return
    varies = len({coast["height"] for coast in coasts}) > 1 and any(map(str.isdigit, height))
    text = line.say("tsunami.expected_most" if varies else "tsunami.expected", height=height)
    rise = line.first_change("height")
    codes = {coast["code"] for coast in coasts}
    if rise and rise.new > rise.old and set(rise.codes) == codes:
        text = line.say("line.up_from", value=text, old=height_in_words(rise.old, line.wording))
        line.tells(rise)
    line.add(Weight.NEWS, text, height)


def _lowering(line: Line, fall: Change) -> None:
    grade, say = grade_of(line), line.say
    old, new = Grade(int(fall.old)).label, Grade(int(fall.new)).label
    key = "line.coasts.lowered" if fall.new else "line.coasts.lifted"
    words = {"new": say(f"change.grades.{new}")}
    words["old"] = words["grade"] = say(f"tsunami.grade.{old}")
    line.add(Weight.PLACES, *(say(key, names=n, **words) for n in named(line, fall.codes, False)))
    if len(fall.codes) == 1:
        line.tells(fall)
    if codes := [c["code"] for c in highest_coasts(line) if c["code"] not in fall.codes]:
        forms = [*named(line, codes), say("line.coasts.others")]
        title = say(f"tsunami.grade.{grade}")
        line.add(Weight.NEWS, *(say("line.coasts.in_force", names=n, grade=title) for n in forms))
    line.add(
        Weight.ACTION, say("line.keep_away" if inland_sites(line.data) else f"line.still.{grade}")
    )
    if exceeded := line.data["tsunami"]["exceeded"]:
        line.add(Weight.ASIDE, exceeded, "")


def _lifting(line: Line, falls: Sequence[Change]) -> None:
    codes, elsewhere = [c for fall in falls for c in fall.codes], line.data["tsunami"]["by_grade"]
    one = f"tsunami.grade.{Grade(int(falls[0].old)).label}"
    grade = line.say("line.coasts.several_grades" if falls[1:] else one)
    key = "line.coasts.all_lifted" if codes[1:] and not elsewhere else "line.coasts.lifted"
    # A range might take in a coast that is still under a warning.
    forms = named(line, codes, as_range=not elsewhere)
    _add_all_clear(line, [line.say(key, names=names, grade=grade) for names in forms])
    line.tells(*falls)


def _nothing_in_force(line: Line) -> None:
    grade, coasts = grade_of(line), highest_coasts(line)
    lifted = line.action == "downgrade" and grade != "unknown"
    line.add(Weight.ACTION, _title(line, "lifted" if lifted else grade))
    sites = [line.wording.area(site) for site in areas_of(line.alert)]
    forms = places.names(sites, line.wording) if sites else []
    if coasts:
        elsewhere = line.data["tsunami"]["by_grade"]
        forms = named(line, [coast["code"] for coast in coasts], as_range=not elsewhere)
    _add_all_clear(line, forms or [line.say("rule.everywhere")])


def _add_all_clear(line: Line, forms: Sequence[str]) -> None:
    if line.data["tsunami"]["by_grade"]:
        forms = [line.say("line.coasts.not_elsewhere", text=form) for form in forms]
    line.add(Weight.PLACES, *forms)
