"""Where it shakes, and how hard: for the watched places, or for all of Japan."""

from collections.abc import Sequence

from bot.render.first_line import places
from bot.render.first_line.line import Line
from bot.render.payload.changes import Change
from bot.render.payload.schema import PlaceData
from bot.telegram import Intensity, Kind

_STRONG_CLASS, _MAX_GROUPS = 3, 3


def of_watched(line: Line) -> list[str]:
    """The place whose change is the news leads, and else the strongest."""
    data = line.data
    by_class = line.alert.about_long_period or not data["max_intensity"]
    rows: Sequence[PlaceData] = data["sites"] or (data["places"][:1] if by_class else [])
    if not rows:
        return []
    matched = {site["name"] for site in data["sites"] if site["matched"]}
    # A site that has only just met its rule must not push a stronger one aside.
    leading = [change for change in line.changes if change.sites and change.what != "sites_met"]
    news = leading[0].sites if leading and not data["work_list"] else ()
    lead = next((row for row in rows if row["name"] in news), rows[0])
    # Beside the word "warning", a place that is not warned would seem to be.
    others = [r for r in rows if r["name"] in matched and r["warning"] >= data["warning"]]
    if data["work_list"]:
        # Its first line counts them all, and names only the worst.
        others = [row for row in others if row["intensity"] == lead["intensity"]]
    groups: dict[str, list[str]] = {}
    for row in [lead, *(row for row in others if row is not lead)]:
        figure = _figure(
            line,
            row,
            strongest=row is rows[0],
            leads=row is lead and not (data["work_list"] and others[1:]),
        )
        groups.setdefault(figure, []).append(row["name"])
    figure, first = next(iter(groups.items()))
    forms = [_led(line, names, figure) for names in places.names(first, line.wording)]
    whole = [_led(line, line.joined("list.comma", names), each) for each, names in groups.items()]
    sizes = [sum(map(len, list(groups.values())[:count])) for count in range(len(groups) + 1)]
    counts = [n for n in range(min(len(groups), _MAX_GROUPS), 1, -1) if sizes[n] <= _MAX_GROUPS]
    return [line.joined("line.between", whole[:count]) for count in counts] + forms


def of_japan(line: Line) -> list[str]:
    """The maximum, and the regions that have it."""
    state, top = line.state, maximum(line)
    codes = [
        code for code, value in state.intensity.regions.items() if value == state.intensity.top
    ]
    if not (top and codes) or state.level_method:
        return [top]
    regions = places.regions(codes, state, line.wording)
    return [line.say("line.top_in", top=top, names=names) for names in regions]


def maximum(line: Line) -> str:
    data, forecast = line.data, line.state.kind is Kind.EEW
    if not data["max_intensity"]:
        return ""
    key = "shaking.top_forecast" if forecast else "shaking.top"
    change = _change(line, "intensity", None) if data["everywhere"] else None
    text = _moved(line, key, Intensity(line.state.intensity.top or 0), change)
    if data["max_intensity_or_more"]:
        text = line.say("shaking.or_about_more" if forecast else "shaking.or_more", value=text)
    return _risen(line, text, change)


def _led(line: Line, names: str, figure: str) -> str:
    return line.say("list.lead", name=names) + figure


def _figure(line: Line, row: PlaceData, strongest: bool, leads: bool) -> str:
    """Only the leading row is sure to be shown, so only it tells a change."""

    def change(what: str) -> Change | None:
        # One that names no site is of the highest value under the rule.
        whole = strongest and not (line.data["everywhere"] and line.data["sites"])
        return _change(line, what, row["name"], whole) if leads else None

    parts = [_intensity(line, row, change("intensity"))] if row["intensity"] else []
    if swaying := row["long_period"]:
        asked = line.alert.about_long_period or line.data["telegram"] == "VXSE62"
        moved = change("class")
        if asked or moved or swaying >= _STRONG_CLASS or not parts:
            parts.append(_risen(line, _moved(line, "shaking.long_period", swaying, moved), moved))
    if not (parts or row["warning"]):
        return line.say("sites.unknown")
    if row["judged_by"] or (row["long_period_judged_by"] and parts[1:]):
        parts.append(line.say("shaking.regional"))
    # A full-width bracket brings its own space.
    return line.joined("list.and", parts).replace(" （", "（") or line.say("eew.warned")


def _intensity(line: Line, row: PlaceData, change: Change | None) -> str:
    if row["estimated"]:
        line.tells(change)
        return line.say("shaking.estimated")
    form = "forecast" if line.state.kind is Kind.EEW else "observed"
    key = "shaking.forecast_or_more" if row["over"] else f"shaking.{form}"
    value = next(each for each in Intensity if each.label == row["intensity"])
    return _risen(line, _moved(line, key, value, change), change)


def _change(line: Line, what: str, site: str | None, whole: bool = True) -> Change | None:
    own = (each for each in line.changes if each.what == what)
    return next((each for each in own if site in each.sites or (whole and not each.sites)), None)


def _spelt(line: Line, what: str, value: float) -> str:
    number = int(value)
    return (
        line.wording.term("intensities", Intensity(number)) if what == "intensity" else str(number)
    )


def _moved(line: Line, key: str, value: int, change: Change | None) -> str:
    """A fall shows both values, since the reader believes the old one."""
    spelt = _spelt(line, "intensity" if isinstance(value, Intensity) else "class", value)
    if change and change.old > change.new:
        old = _spelt(line, change.what, change.old)
        spelt = line.say("change.moved", what="", old=old, new=spelt).strip()
    line.tells(change)
    return line.say(key, value=spelt)


def _risen(line: Line, text: str, change: Change | None) -> str:
    if change is None or not 0 < change.old < change.new:
        return text
    return line.say("line.up_from", value=text, old=_spelt(line, change.what, change.old))
