"""The first line of an early warning, an earthquake's report and a realtime intensity."""

from bot.areas import Place, japan
from bot.engine import Action
from bot.engine.state.remarks import remarks
from bot.render.first_line import figures, places
from bot.render.first_line.line import Line, Weight
from bot.render.payload.shaking import unaffected_phrase
from bot.telegram.comments import TsunamiRisk, tsunami_risks


def early_warning(line: Line) -> None:
    """Add the parts of an early warning's first line."""
    data = line.data
    if data["warning"]:
        title = line.say("eew.warning")
        urge = line.say("line.take_cover")
        line.add(Weight.ACTION, line.say("line.urged", title=title, urge=urge))
    else:
        line.add(Weight.ACTION, line.say("eew.forecast"))

    if data["level_method"]:
        _add_detecting_region(line)
    elif data["warning"] and not data["sites"]:
        _add_warned_regions(line)
    else:
        has_figures = _add_places(line)
        if not has_figures and not data["everywhere"]:
            _add_no_forecast(line)
    _mark_first_warning_as_told(line)
    _add_the_rest(line)


def earthquake(line: Line) -> None:
    """Add the parts of the first line of an earthquake's report."""
    data = line.data
    quake = data["earthquake"]
    title = line.say(f"quake.title.{_title_key(line)}")
    # Leave "corrected" out of a first message, whose reader never saw the earlier hypocentre.
    first_seen_corrected = line.action is Action.NEW and quake["corrected"]
    if not first_seen_corrected:
        title = line.corrected(title)
    line.add(Weight.ACTION, title)

    # The phrase about a tsunami normally follows the places. New tsunami warnings put it first.
    new_warnings = line.first_change("tsunami_warnings")
    if new_warnings:
        line.add(Weight.ACTION, _tsunami_phrase(line))
        line.tells(new_warnings)
    has_figures = _add_places(line)
    if not has_figures and data["intensities_from"] and data["unaffected"]:
        _add_unaffected_places(line)
    if not new_warnings:
        line.add(Weight.ACTION, _tsunami_phrase(line))
    _add_the_rest(line)
    if not quake["epicentre"]:
        line.add(Weight.ASIDE, line.say("quake.locating"), "")


def realtime(line: Line) -> None:
    """Add the parts of a realtime intensity's first line."""
    line.add(Weight.ACTION, line.say("realtime.title"))
    _add_places(line)
    _add_the_rest(line)


def _title_key(line: Line) -> str:
    """Choose an earthquake report's title, and return its key within the `quake.title` phrases."""
    data = line.data
    quake = data["earthquake"]
    is_flash = data["intensities_from"] == "VXSE51" and not quake["epicentre"]
    if quake["eruption"]:
        return "eruption"
    if quake["distant"]:
        return "distant"
    if data["telegram"] == "VXSE62":
        return "long_period"
    if quake["earlier"] or (is_flash and line.action is Action.ESCALATION):
        return "later_flash"
    if is_flash:
        return "flash"
    return "report"


def _epicentre_forms(line: Line) -> list[str]:
    """Return the ways to word the epicentre and the magnitude, from the fullest to the shortest."""
    quake = line.data["earthquake"]
    name = quake["epicentre"]
    if not name or line.data["level_method"]:
        return []
    if quake["assumed"]:
        return [line.say("quake.assumed_epicentre", name=name), line.say("line.unlocated")]

    magnitude_is_the_news = bool(line.changes) and line.changes[0].what == "magnitude"
    if quake["giant"]:
        long_size = line.say("quake.giant")
        short_size = line.say("line.giant")
        forms = [
            line.joined("list.space", [name, long_size]),
            line.joined("list.space", [name, short_size]),
            short_size,
        ]
    elif quake["magnitude"] is not None and not magnitude_is_the_news:
        forms = [line.joined("list.space", [name, f"M{quake['magnitude']:.1f}"]), name]
    else:
        forms = [name]
    if quake["earlier"]:
        return [line.say("quake.earlier", hypocentre=form) for form in forms]
    return forms


def _add_places(line: Line) -> bool:
    """Add the shaking at the watched places, or in all of Japan. Return True if there is any."""
    watched = figures.of_watched(line)
    line.add_count()
    line.add(Weight.PLACES, *watched)
    if not line.data["everywhere"]:
        return bool(watched)
    if not watched:
        line.add(Weight.PLACES, *figures.of_japan(line))
        return bool(line.data["max_intensity"])
    if not _watched_place_has_the_maximum(line):
        line.add(Weight.NEWS, *figures.of_japan(line))
    return True


def _watched_place_has_the_maximum(line: Line) -> bool:
    rows = line.data["sites"] or line.data["places"]
    return any(row["intensity"] == line.data["max_intensity"] for row in rows)


def _add_no_forecast(line: Line) -> None:
    """Say that the early warning has no forecast for the watched places."""
    data = line.data
    # Say that strong shaking is no longer expected only if the forecast is complete: it came
    # straight from JMA, has an intensity, and its hypocentre is not a placeholder.
    if data["max_intensity"] and not data["via"] and not data["earthquake"]["assumed"]:
        line.add(Weight.PLACES, line.say("eew.no_longer"))
    else:
        line.add(Weight.PLACES, line.say("eew.not_listed"))


def _add_unaffected_places(line: Line) -> None:
    """Name the watched places that the report gives no intensity for."""
    data = line.data
    phrase = line.say(unaffected_phrase(data["intensities_from"], data["via"]))
    name_forms = places.names(data["unaffected"], line.wording)
    forms = [line.say("list.pair", name=names, value=phrase) for names in name_forms]
    line.add(Weight.PLACES, *forms)


def _add_the_rest(line: Line) -> None:
    """Add what follows the places: the news, the epicentre, the maximum and the word "final"."""
    data = line.data
    line.add_sites_met()
    now_giant = line.first_change("giant")
    if now_giant:
        line.add(Weight.NEWS, *_epicentre_forms(line))
        line.tells(now_giant)
    else:
        line.add_news()
        line.add(Weight.EPICENTRE, *_epicentre_forms(line), "")
    if not (data["everywhere"] or data["level_method"] or _watched_place_has_the_maximum(line)):
        line.add(Weight.ASIDE, figures.maximum(line), "")
    if data["final"]:
        line.add(Weight.NEWS, line.word("final"))


def _add_detecting_region(line: Line) -> None:
    """Say where strong shaking was detected, for an early warning from one station's reading.

    The maximum intensity is a separate part of the line. Next to the region's name it would read
    as a forecast for that region, which JMA has not made.
    """
    name_forms = places.regions(list(line.state.forecasts), line.state, line.wording)
    forms = [line.say("line.detected", name=names) for names in name_forms]
    line.add(Weight.PLACES, *forms)
    line.add(Weight.PLACES, figures.maximum(line))
    line.add(Weight.EPICENTRE, line.say("line.unlocated"), "")
    line.tells(line.first_change("warned"))


def _add_warned_regions(line: Line) -> None:
    """Name the regions under the warning. If the warning has spread, name only the new ones."""
    state = line.state
    change = line.first_change("warned")
    if change and change.old:
        old_prefectures = {_prefecture_of(code) for code in state.warned.difference(change.codes)}
        # Regions in a prefecture that had no warning are the greater news, so they come first.
        codes = sorted(change.codes, key=lambda code: _prefecture_of(code) in old_prefectures)
        forms = line.say_for_each("change.also_warned", _region_forms(line, codes))
    else:
        # The strongest region comes first. Regions of equal intensity keep the telegram's order.
        codes = [code for code in state.forecasts if code in state.warned]
        codes += sorted(state.warned.difference(codes))
        codes.sort(key=lambda code: state.intensity.regions.get(code, 0), reverse=True)
        forms = _region_forms(line, codes)
    line.add(Weight.PLACES, *forms)
    line.add(Weight.NEWS, figures.maximum(line))
    line.tells(change)


def _region_forms(line: Line, codes: list[str]) -> list[str]:
    if not codes:
        return []
    return places.regions(codes, line.state, line.wording)


def _prefecture_of(region_code: str) -> Place | None:
    region = japan().regions.get(region_code)
    return region.parent if region else None


def _mark_first_warning_as_told(line: Line) -> None:
    """Mark a first warning for a single site as reported, since the line already shows both.

    A warning that spreads or covers several sites stays unreported, so it gets its own phrase.
    """
    change = line.first_change("warned")
    if change and line.data["sites"] and not change.old and len(change.sites) <= 1:
        line.tells(change)


def _tsunami_phrase(line: Line) -> str:
    """Word the gravest thing that JMA's comments say about a tsunami."""
    codes: list[str] = []
    current_codes: list[str] = []
    for remark in remarks(line.state):
        codes += remark.comment.codes
        if remark.as_of is None:
            current_codes += remark.comment.codes
    risks = tsunami_risks(codes)
    if not risks:
        return line.say("line.tsunami.unknown")
    gravest = risks[0]
    if gravest is TsunamiRisk.WARNINGS and gravest not in tsunami_risks(current_codes):
        # Only an older telegram spoke of the warnings, so they may have been lifted since.
        return line.say("line.tsunami.earlier_warnings")
    return line.say(f"line.tsunami.{gravest.value}")
