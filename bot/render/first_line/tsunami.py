"""Write the first line of a message about a tsunami warning that is issued, lowered or lifted."""

from collections.abc import Sequence

from bot.areas import Level
from bot.engine import Action
from bot.render.first_line import places
from bot.render.first_line.line import Line, Weight
from bot.render.payload.changes import Change, grade_in_words, height_in_words
from bot.render.payload.schema import CoastData
from bot.render.payload.sites import areas_of
from bot.render.payload.waves import IN_FORCE, inland_sites, shown_grade
from bot.telegram import Grade


def write(line: Line) -> None:
    """Add the parts of a tsunami message's first line, for a new, lowered or lifted warning."""
    grade = shown_grade(line.data["tsunami"])
    falls = []
    for change in line.changes:
        if change.what == "grade" and change.new < change.old:
            falls.append(change)

    if grade in IN_FORCE:
        if falls and line.action is not Action.ESCALATION:
            _add_lowering(line, grade, falls[0])
        else:
            _add_warning(line, grade)
    elif falls and grade != "unknown":
        _add_lifting(line, falls)
    else:
        _add_nothing_in_force(line, grade)


def highest_coasts(line: Line) -> list[CoastData]:
    """Return the watched coasts that have the grade which the message announces."""
    tsunami = line.data["tsunami"]
    grade = shown_grade(tsunami)
    return [coast for coast in tsunami["coasts"] if coast["grade"] == grade]


def codes_of(coasts: Sequence[CoastData]) -> list[str]:
    return [coast["code"] for coast in coasts]


def coast_forms(line: Line, codes: Sequence[str], allow_range: bool = True) -> list[str]:
    """Return the ways to name these coasts, from the fullest to a bare count.

    Many coasts become a range, such as "Hokkaido to Chiba". If a rule lists one of them, they are
    named instead, because readers could not tell whether a range includes their coast.
    """
    watched = {coast["code"]: coast for coast in line.data["tsunami"]["coasts"]}
    names = []
    any_listed = False
    for code in codes:
        if code in watched:
            names.append(watched[code]["name"])
            any_listed = any_listed or watched[code]["listed"]
        else:
            names.append(line.wording.named(Level.COAST, code, code))

    forms = []
    if allow_range and not any_listed:
        forms = places.coast_range(codes, line.wording)
    if not forms:
        forms = places.names(names, line.wording)
    if len(codes) > 1:
        forms.append(line.say("line.coasts.count", count=len(codes)))
    return forms


def _add_warning(line: Line, grade: str) -> None:
    """Add the parts for an advisory or warning that is new, raised or unchanged."""
    inland = _inland_sites(line)
    urge = line.say("line.keep_away" if inland else f"tsunami.urge.{grade}")
    line.add(Weight.ACTION, line.say("line.urged", title=_title(line, grade), urge=urge))

    rises = _rises_to(line, grade)
    risen_codes: set[str] = set()
    for rise in rises:
        risen_codes.update(rise.codes)
    # The coasts that a rule lists come first, and then those whose grade has just risen.
    coasts = sorted(
        highest_coasts(line),
        key=lambda coast: (not coast["listed"], coast["code"] not in risen_codes),
    )

    forms = coast_forms(line, codes_of(coasts))
    if len(rises) == 1 and len(risen_codes) == len(coasts) and rises[0].old:
        old = grade_in_words(rises[0].old, line.wording)
        forms = line.say_for_each("line.coasts.raised", forms, old=old)
        line.tells(rises[0])
    elif rises and len(risen_codes) < len(coasts):
        forms = line.say_for_each("line.coasts.widened", forms)

    if inland:
        forms = _with_inland_sites(line, forms, inland)
    elif site_names := _sites_at_risk(line, grade):
        # The line will name the sites instead of the coasts. It then no longer reports that the
        # coasts' grade rose, so mark every change as unreported again.
        line.untold = list(line.changes)
        line.add_count()
        forms = places.names(site_names, line.wording)
    line.add(Weight.PLACES, *forms)

    line.add_sites_met()
    _add_height(line, coasts)
    line.add(Weight.NEWS, line.data["tsunami"]["exceeded"] or "")
    if not rises:
        line.add_news()


def _rises_to(line: Line, grade: str) -> list[Change]:
    """Return the changes in which coasts rose to this grade."""
    rises = []
    for change in line.changes:
        if change.what == "grade" and change.new > change.old and _grade_label(change.new) == grade:
            rises.append(change)
    return rises


def _with_inland_sites(line: Line, coast_lists: list[str], inland: Sequence[str]) -> list[str]:
    """Return wordings that name the coasts and the inland sites, then ones with only coasts."""
    site_lists = places.names(inland, line.wording)
    forms = []
    for coasts in coast_lists:
        forms += line.say_for_each("line.coasts.inland", site_lists, coasts=coasts)
    return forms + coast_lists


def _sites_at_risk(line: Line, grade: str) -> list[str]:
    """Name the sites by the sea that meet a rule and have this grade.

    The operator's named sites always qualify. A plain area qualifies only if the list of sites is
    long, because otherwise the first line names the area's coasts.
    """
    names = []
    for site in line.data["sites"]:
        if not site["matched"] or site["inland"] or site["grade"] != grade:
            continue
        # Only a named site has a `city`.
        if site["city"] or line.data["work_list"]:
            names.append(site["name"])
    return names


def _add_height(line: Line, coasts: Sequence[CoastData]) -> None:
    """Add the expected height. If it has risen on all these coasts, add the old height too."""
    height = line.data["tsunami"]["height"]
    if not height:
        return
    heights = {coast["height"] for coast in coasts}
    is_a_number = any(map(str.isdigit, height))
    if len(heights) > 1 and is_a_number:
        text = line.say("tsunami.expected_most", height=height)
    else:
        text = line.say("tsunami.expected", height=height)

    rise = line.first_change("height")
    if rise and rise.new > rise.old and set(rise.codes) == set(codes_of(coasts)):
        text = line.say("line.up_from", value=text, old=height_in_words(rise.old, line.wording))
        line.tells(rise)
    line.add(Weight.NEWS, text, height)


def _add_lowering(line: Line, grade: str, fall: Change) -> None:
    """Say that a warning was lowered or lifted, while a watched coast still has `grade`."""
    old = line.say(f"tsunami.grade.{_grade_label(fall.old)}")
    new = grade_in_words(fall.new, line.wording)
    key = "line.coasts.lowered" if fall.new else "line.coasts.lifted"
    fallen = coast_forms(line, fall.codes, allow_range=False)
    line.add(Weight.PLACES, *line.say_for_each(key, fallen, old=old, new=new, grade=old))
    if len(fall.codes) == 1:
        line.tells(fall)

    other_codes = [code for code in codes_of(highest_coasts(line)) if code not in fall.codes]
    if other_codes:
        others = [*coast_forms(line, other_codes), line.say("line.coasts.others")]
        in_force = line.say(f"tsunami.grade.{grade}")
        line.add(Weight.NEWS, *line.say_for_each("line.coasts.in_force", others, grade=in_force))

    if _inland_sites(line):
        line.add(Weight.ACTION, line.say("line.keep_away"))
    else:
        line.add(Weight.ACTION, line.say(f"line.still.{grade}"))
    if exceeded := line.data["tsunami"]["exceeded"]:
        line.add(Weight.ASIDE, exceeded, "")


def _add_lifting(line: Line, falls: Sequence[Change]) -> None:
    """Say that the last tsunami warnings or advisories on the watched coasts have been lifted."""
    codes: list[str] = []
    for fall in falls:
        codes += fall.codes
    if len(falls) > 1:
        grade = line.say("line.coasts.several_grades")
    else:
        grade = line.say(f"tsunami.grade.{_grade_label(falls[0].old)}")

    in_force_elsewhere = _is_in_force_anywhere(line)
    if len(codes) > 1 and not in_force_elsewhere:
        key = "line.coasts.all_lifted"
    else:
        key = "line.coasts.lifted"
    # While other coasts are still warned, avoid a range ("A to B"), which might include them.
    lifted = coast_forms(line, codes, allow_range=not in_force_elsewhere)
    _add_all_clear(line, line.say_for_each(key, lifted, grade=grade))
    line.tells(*falls)


def _add_nothing_in_force(line: Line, grade: str) -> None:
    """Add the title and the places when the tsunami grade is below an advisory, or unknown.

    If the grade is known and particular coasts were just lifted, `_add_lifting` is used instead.
    """
    if line.action is Action.DOWNGRADE and grade != "unknown":
        line.add(Weight.ACTION, _title(line, "lifted"))
    else:
        line.add(Weight.ACTION, _title(line, grade))

    if coasts := highest_coasts(line):
        forms = coast_forms(line, codes_of(coasts), allow_range=not _is_in_force_anywhere(line))
    elif areas := areas_of(line.alert.watched.sites):
        forms = places.names([line.wording.area(area) for area in areas], line.wording)
    else:
        forms = [line.say("rule.everywhere")]
    _add_all_clear(line, forms)


def _add_all_clear(line: Line, forms: Sequence[str]) -> None:
    """Add the places that have no tsunami warning, and a caution if other coasts still have one."""
    if _is_in_force_anywhere(line):
        forms = [line.say("line.coasts.not_elsewhere", text=form) for form in forms]
    line.add(Weight.PLACES, *forms)


def _is_in_force_anywhere(line: Line) -> bool:
    return bool(line.data["tsunami"]["by_grade"])


def _inland_sites(line: Line) -> list[str]:
    return inland_sites(line.data["tsunami"], line.data["sites"], line.data["everywhere"])


def _title(line: Line, key: str) -> str:
    return line.corrected(line.say(f"tsunami.title.{key}"))


def _grade_label(value: float) -> str:
    """Return the label of a grade that a `Change` holds as a number."""
    return Grade(int(value)).label
