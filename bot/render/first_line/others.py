"""The first line of a Nankai telegram, a notice and a cancel."""

from bot.render.first_line import figures, tsunami
from bot.render.first_line.line import Line, Weight
from bot.render.payload.waves import IN_FORCE
from bot.telegram import Intensity, Kind

_CALLING_FOR_NOTHING = (None, "regular_commentary", "extra_commentary")


def nankai(line: Line) -> None:
    kind = line.data["nankai"]["kind"]
    title = _nankai_title(line) + (line.say("corrected") if line.data["correction"] else "")
    if kind not in _CALLING_FOR_NOTHING:
        urged = line.say("line.urged", title=title, urge=line.say(f"line.nankai.{kind}"))
        line.add(Weight.ACTION, urged, title)
    else:
        line.add(Weight.ACTION, title)


def notice(line: Line) -> None:
    data = line.data
    title, headline = line.wording.term("types", data["telegram"]), data["headline"] or ""
    line.add(Weight.ACTION, title + (line.say("corrected") if data["correction"] else ""))
    if line.wording.japanese and title not in headline:
        line.add(Weight.PLACES, " ".join(headline.split("\n")))


def cancel(line: Line) -> None:
    """It names the kind, the time and the figure, so the reader knows which message is meant."""
    subject, forms = _cancelled(line)
    if telegram := line.state.figures or line.state.located_by:
        time = line.wording.time(telegram.pressed_at, "clock")
        subject = line.say("line.cancelled", kind=subject, time=time)
    subjects = [line.say("line.with_figure", subject=subject, figure=f) for f in forms if f]
    line.add(Weight.PLACES, *(line.say("cancel.title", subject=s) for s in [*subjects, subject]))
    quake = line.data["earthquake"]
    if line.state.kind is not Kind.TSUNAMI and not quake["assumed"]:
        line.add(Weight.EPICENTRE, quake["epicentre"] or "", "")


def _cancelled(line: Line) -> tuple[str, list[str]]:
    kind = line.state.kind
    if kind is Kind.NANKAI:
        return _nankai_title(line).lstrip("🚨⚠️ "), []
    if kind is Kind.NOTICE:
        return line.wording.term("types", line.data["telegram"]), []
    if kind is Kind.TSUNAMI:
        grade, codes = tsunami.grade_of(line), [c["code"] for c in tsunami.highest_coasts(line)]
        key = f"tsunami.grade.{grade}" if grade in IN_FORCE else "kinds.tsunami"
        return line.say(key), tsunami.named(line, codes) if codes else []
    watched = [] if line.state.level_method else figures.of_watched(line)
    flash = line.data["intensities_from"] == "VXSE51" and not line.data["earthquake"]["epicentre"]
    subject = line.say("types.VXSE51" if flash else f"kinds.{kind}")
    return subject, watched or [*figures.of_japan(line), figures.maximum(line) or _posted(line)]


def _posted(line: Line) -> str:
    """For when the last telegram gave no intensity, but an earlier post did."""
    if not (top := line.alert.since.get("shown", {}).get("top")):
        return ""
    key = "shaking.top_forecast" if line.state.kind is Kind.EEW else "shaking.top"
    return line.say(key, value=line.wording.term("intensities", Intensity(top)))


def _nankai_title(line: Line) -> str:
    data = line.data
    return line.say(f"nankai.title.{data['nankai']['kind'] or 'unknown'}", title=data["title"])
