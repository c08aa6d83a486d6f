"""The first line of an early warning, an earthquake's report and a realtime intensity."""

from bot.areas import japan
from bot.engine.state.remarks import remarks
from bot.render.first_line import figures, places
from bot.render.first_line.line import Line, Weight

# What JMA's fixed comments say of tsunami, the gravest first.
_TSUNAMI_CODES = {
    "warnings": {"0211"},
    "under_study": {"0229"},
    "possible": {"0216"},
    "watch": {"0217"},
    "sea_level": {"0213", "0214"},
    "slight": {"0212"},
    "not_here": {"0230"},
    "none": {"0203", "0215"},
    "abroad": {f"022{digit}" for digit in range(1, 9)},
}


def early_warning(line: Line) -> None:
    data, say = line.data, line.say
    warning = say("line.urged", title=say("eew.warning"), urge=say("line.take_cover"))
    line.add(Weight.ACTION, warning if data["warning"] else say("eew.forecast"))
    if data["level_method"]:
        _add_station(line)
    elif data["warning"] and not data["sites"]:
        _add_warned_regions(line)
    elif not _add_places(line):
        # Only a full forecast from a real hypocentre shows that a place is spared.
        spared = data["max_intensity"] and not (data["via"] or data["earthquake"]["assumed"])
        if not data["everywhere"]:
            line.add(Weight.PLACES, say("eew.no_longer" if spared else "eew.not_listed"))
    _tell_of_warned_sites(line)
    _add_the_rest(line)


def earthquake(line: Line) -> None:
    data, quake = line.data, line.data["earthquake"]
    # To those who hear of it for the first time, a corrected hypocentre is simply the hypocentre.
    corrected = data["correction"] and not (line.action == "new" and quake["corrected"])
    line.add(Weight.ACTION, _title(line) + (line.say("corrected") if corrected else ""))
    if news := line.first_change("tsunami_warnings"):
        line.add(Weight.ACTION, _tsunami(line))
        line.tells(news)
    if not _add_places(line) and data["intensities_from"] and data["unaffected"]:
        complete = data["intensities_from"] == "VXSE53" and not data["via"]
        nothing = line.say("quake.not_observed" if complete else "quake.not_listed")
        forms = places.names(data["unaffected"], line.wording)
        line.add(Weight.PLACES, *(line.say("list.pair", name=n, value=nothing) for n in forms))
    if not news:
        line.add(Weight.ACTION, _tsunami(line))
    _add_the_rest(line)
    if not quake["epicentre"]:
        line.add(Weight.ASIDE, line.say("quake.locating"), "")


def realtime(line: Line) -> None:
    line.add(Weight.ACTION, line.say("realtime.title"))
    _add_places(line)
    _add_the_rest(line)


def _title(line: Line) -> str:
    data, quake = line.data, line.data["earthquake"]
    flash = data["intensities_from"] == "VXSE51" and not quake["epicentre"]
    holds = {
        "eruption": quake["eruption"],
        "distant": quake["distant"],
        "long_period": data["telegram"] == "VXSE62",
        "later_flash": quake["earlier"] or (flash and line.action == "escalation"),
        "flash": flash,
    }
    return line.say(f"quake.title.{next(filter(holds.get, holds), 'report')}")


def _epicentre(line: Line) -> list[str]:
    quake = line.data["earthquake"]
    if not (name := quake["epicentre"]) or line.data["level_method"]:
        return []
    if quake["assumed"]:
        return [line.say("quake.assumed_epicentre", name=name), line.say("line.unlocated")]
    forms = [name]
    if quake["giant"]:
        sizes = line.say("quake.giant"), line.say("line.giant")
        forms = [*(line.joined("list.space", [name, size]) for size in sizes), sizes[1]]
    elif quake["magnitude"] is not None and not _is_news(line, "magnitude"):
        forms = [line.joined("list.space", [name, f"M{quake['magnitude']:.1f}"]), name]
    return [line.say("quake.earlier", hypocentre=f) for f in forms] if quake["earlier"] else forms


def _is_news(line: Line, what: str) -> bool:
    return bool(line.changes) and line.changes[0].what == what


def _add_places(line: Line) -> bool:
    watched = figures.of_watched(line)
    line.add_count()
    line.add(Weight.PLACES, *watched)
    if line.data["everywhere"] and not (watched and _is_at_the_maximum(line)):
        line.add(Weight.NEWS if watched else Weight.PLACES, *figures.of_japan(line))
        return bool(watched or line.data["max_intensity"])
    return bool(watched)


def _is_at_the_maximum(line: Line) -> bool:
    rows = line.data["sites"] or line.data["places"]
    return any(row["intensity"] == line.data["max_intensity"] for row in rows)


def _add_the_rest(line: Line) -> None:
    data = line.data
    line.add_sites_met()
    if giant := line.first_change("giant"):
        line.add(Weight.NEWS, *_epicentre(line))
        line.tells(giant)
    else:
        line.add_news()
        line.add(Weight.EPICENTRE, *_epicentre(line), "")
    if not (data["everywhere"] or data["level_method"] or _is_at_the_maximum(line)):
        line.add(Weight.ASIDE, figures.maximum(line), "")
    if data["final"]:
        line.add(Weight.NEWS, line.word("final"))


def _add_station(line: Line) -> None:
    """JMA has forecast nothing for its region, so no figure may stand beside that name."""
    forms = places.regions(list(line.state.forecasts), line.state, line.wording)
    line.add(Weight.PLACES, *(line.say("line.detected", name=name) for name in forms))
    line.add(Weight.PLACES, figures.maximum(line))
    line.add(Weight.EPICENTRE, line.say("line.unlocated"), "")
    line.tells(line.first_change("warned"))


def _add_warned_regions(line: Line) -> None:
    state, added = line.state, line.first_change("warned")
    codes = list(dict.fromkeys([*state.forecasts, *sorted(state.warned)]))
    codes = [code for code in codes if code in state.warned]
    codes.sort(key=lambda code: state.intensity.regions.get(code, 0), reverse=True)
    if added and added.old:
        # Those in a prefecture that had no warning are the greater news.
        before = {_prefecture(code) for code in state.warned.difference(added.codes)}
        codes = sorted(added.codes, key=lambda code: _prefecture(code) in before)
    forms = places.regions(codes, state, line.wording) if codes else []
    if added and added.old:
        forms = [line.say("change.also_warned", names=names) for names in forms]
    line.add(Weight.PLACES, *forms)
    line.add(Weight.NEWS, figures.maximum(line))
    line.tells(added)


def _prefecture(region: str) -> object:
    place = japan().regions.get(region)
    return place and place.parent


def _tell_of_warned_sites(line: Line) -> None:
    """The title and the leading site say a first warning. A further one needs its own words."""
    added = line.first_change("warned")
    if added and line.data["sites"] and not added.old and len(added.sites) <= 1:
        line.tells(added)


def _tsunami(line: Line) -> str:
    found = remarks(line.state)
    for answer, codes in _TSUNAMI_CODES.items():
        if saying := [each for each in found if codes.intersection(each.comment.codes)]:
            # They may have been lifted since an older telegram spoke of them.
            dated = answer == "warnings" and all(each.as_of for each in saying)
            return line.say(f"line.tsunami.{'earlier_warnings' if dated else answer}")
    return line.say("line.tsunami.unknown")
