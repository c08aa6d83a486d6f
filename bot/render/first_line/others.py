"""The first line of a Nankai telegram, a notice and a cancel."""

from bot.render.first_line import figures, tsunami
from bot.render.first_line.line import Line, Weight
from bot.render.payload.waves import IN_FORCE, shown_grade
from bot.telegram import Intensity, Kind

# These kinds of Nankai Trough telegram call for no action. None stands for an unknown kind.
_WITHOUT_ADVICE = (None, "regular_commentary", "extra_commentary")


def nankai(line: Line) -> None:
    """Add the title of a Nankai telegram, and what the reader should do."""
    kind = line.data["nankai"]["kind"]
    title = line.corrected(_nankai_title(line))
    if kind in _WITHOUT_ADVICE:
        line.add(Weight.ACTION, title)
    else:
        urged = line.say("line.urged", title=title, urge=line.say(f"line.nankai.{kind}"))
        line.add(Weight.ACTION, urged, title)


def notice(line: Line) -> None:
    """Add the title of a notice. In Japanese, add JMA's headline unless it repeats the title."""
    title = line.wording.term("types", line.data["telegram"])
    line.add(Weight.ACTION, line.corrected(title))
    headline = line.data["headline"] or ""
    if line.wording.japanese and title not in headline:
        line.add(Weight.PLACES, headline.replace("\n", " "))


def cancel(line: Line) -> None:
    """Name the kind, time and figure of the cancelled message, so that the reader can find it."""
    subject, figure_forms = _cancelled_subject(line)
    telegram = line.state.figures or line.state.located_by
    if telegram:
        time = line.wording.time(telegram.pressed_at, "clock")
        subject = line.say("line.cancelled", kind=subject, time=time)

    forms = []
    for figure in figure_forms:
        if figure:
            with_figure = line.say("line.with_figure", subject=subject, figure=figure)
            forms.append(line.say("cancel.title", subject=with_figure))
    forms.append(line.say("cancel.title", subject=subject))
    line.add(Weight.PLACES, *forms)

    quake = line.data["earthquake"]
    if line.state.kind is not Kind.TSUNAMI and not quake["assumed"]:
        line.add(Weight.EPICENTRE, quake["epicentre"] or "", "")


def _cancelled_subject(line: Line) -> tuple[str, list[str]]:
    """Return the name of the cancelled message, and the ways to word its places and figure."""
    data = line.data
    kind = line.state.kind
    if kind is Kind.NANKAI:
        return _nankai_title(line).lstrip("🚨⚠️ "), []
    if kind is Kind.NOTICE:
        return line.wording.term("types", data["telegram"]), []
    if kind is Kind.TSUNAMI:
        return _cancelled_tsunami(line)

    if data["intensities_from"] == "VXSE51" and not data["earthquake"]["epicentre"]:
        subject = line.say("types.VXSE51")
    else:
        subject = line.say(f"kinds.{kind}")
    forms = []
    if not line.state.level_method:
        forms = figures.of_watched(line)
    if not forms:
        forms = figures.of_japan(line)
        forms.append(figures.maximum(line) or _posted_maximum(line))
    return subject, forms


def _cancelled_tsunami(line: Line) -> tuple[str, list[str]]:
    grade = shown_grade(line.data["tsunami"])
    subject = line.say("kinds.tsunami")
    if grade in IN_FORCE:
        subject = line.say(f"tsunami.grade.{grade}")
    codes = tsunami.codes_of(tsunami.highest_coasts(line))
    if not codes:
        return subject, []
    return subject, tsunami.coast_forms(line, codes)


def _posted_maximum(line: Line) -> str:
    """Word the maximum intensity of the previous message. It is used if the telegram has none."""
    posted = line.alert.since.shaking if line.alert.since else None
    if posted is None or not posted.national_intensity:
        return ""
    value = line.wording.term("intensities", Intensity(posted.national_intensity))
    return line.say(figures.maximum_phrase(line), value=value)


def _nankai_title(line: Line) -> str:
    kind = line.data["nankai"]["kind"] or "unknown"
    return line.say(f"nankai.title.{kind}", title=line.data["title"])
