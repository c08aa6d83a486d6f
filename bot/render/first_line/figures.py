"""Word where it shakes and how hard, for the watched places or for all of Japan.

A "figure" is an intensity or a long-period class in words, such as "intensity 5 lower (was 4)".
"""

from collections.abc import Sequence

from bot.render.first_line import places
from bot.render.first_line.line import Line
from bot.render.payload.changes import Change
from bot.render.payload.schema import PlaceData
from bot.render.payload.shaking import intensity_form, intensity_phrase
from bot.telegram import Intensity, Kind
from bot.telegram.scales import INTENSITY_BY_LABEL

# A long-period class this high is shown even if no rule asks about classes.
_STRONG_CLASS = 3
# A first line names at most this many places when their intensities or classes differ.
_MAX_NAMES = 3


def of_watched(line: Line) -> list[str]:
    """Return the ways to name the watched places with their figures, the fullest first.

    The place whose figure has changed comes first. If none has changed, the strongest does.
    """
    data = line.data
    rows = _watched_rows(line)
    if not rows:
        return []
    lead = _leading_row(line, rows)
    matched = _matched_rows(line, rows, lead)

    # Only the first place (`lead`) is sure to fit in the line, so only its figure shows a change
    # such as "(was 4)". With a long list, several sites share that figure, so no change is shown.
    if data["work_list"] and len(matched) > 1:
        lead_figure = _figure(line, lead)
    else:
        # A change that names no site is about the highest value over all watched places. That value
        # is `lead`'s if `lead` is the strongest, unless both sites and all of Japan are watched.
        has_highest_value = lead is rows[0] and not (data["everywhere"] and data["sites"])
        intensity_change = _find_change(line, "intensity", lead["name"], has_highest_value)
        class_change = _find_change(line, "class", lead["name"], has_highest_value)
        lead_figure = _figure(line, lead, intensity_change, class_change)

    names_by_figure = {lead_figure: [lead["name"]]}
    for row in matched:
        if row is not lead:
            names_by_figure.setdefault(_figure(line, row), []).append(row["name"])

    forms = _forms_with_several_figures(line, names_by_figure)
    for names in places.names(names_by_figure[lead_figure], line.wording):
        forms.append(_names_and_figure(line, names, lead_figure))
    return forms


def of_japan(line: Line) -> list[str]:
    """Return the ways to give the highest intensity in Japan with the regions that have it."""
    state = line.state
    top = maximum(line)
    codes = []
    for code, intensity in state.intensity.regions.items():
        if intensity == state.intensity.top:
            codes.append(code)
    if not top or not codes or state.level_method:
        return [top]
    return line.say_for_each("line.top_in", places.regions(codes, state, line.wording), top=top)


def maximum(line: Line) -> str:
    """Return the highest intensity in Japan in words, or "" if the telegrams give none."""
    data = line.data
    if not data["max_intensity"]:
        return ""
    change = None
    if data["everywhere"]:
        change = _find_change(line, "intensity", site=None, or_overall=True)
    top = Intensity(line.state.intensity.top or 0)
    text = _value_with_fall(line, maximum_phrase(line), top, change)
    if data["max_intensity_or_more"]:
        key = "shaking.or_about_more" if line.state.kind is Kind.EEW else "shaking.or_more"
        text = line.say(key, value=text)
    return _with_rise(line, text, change)


def maximum_phrase(line: Line) -> str:
    """Return the key of the phrase for the highest intensity, forecast or observed."""
    if line.state.kind is Kind.EEW:
        return "shaking.top_forecast"
    return "shaking.top"


def _watched_rows(line: Line) -> Sequence[PlaceData]:
    """Return the places that the line may name, strongest first."""
    data = line.data
    if data["sites"]:
        return data["sites"]
    # With no sites, `of_japan` normally words the shaking, but it knows only intensities. Return
    # the strongest place if the alert is about a long-period class, or has no intensity.
    if line.alert.about_long_period or not data["max_intensity"]:
        return data["places"][:1]
    return []


def _leading_row(line: Line, rows: Sequence[PlaceData]) -> PlaceData:
    """Return the row of the site with the most important change, or else the strongest row."""
    if line.data["work_list"]:
        return rows[0]
    changed_sites: Sequence[str] = ()
    for change in line.changes:
        # Skip "sites_met": newly meeting a rule is no reason to come before a stronger site.
        if change.sites and change.what != "sites_met":
            changed_sites = change.sites
            break
    for row in rows:
        if row["name"] in changed_sites:
            return row
    return rows[0]


def _matched_rows(line: Line, rows: Sequence[PlaceData], lead: PlaceData) -> list[PlaceData]:
    """Return the rows that meet a rule and may be named together with the leading row."""
    data = line.data
    matched_names = {site["name"] for site in data["sites"] if site["matched"]}
    matched = []
    for row in rows:
        if row["name"] not in matched_names:
            continue
        # Skip a place outside the warning. The line's title says "warning", which would mislead.
        if data["warning"] and not row["warning"]:
            continue
        # For a long list, the line counts all the sites and names only the worst.
        if data["work_list"] and row["intensity"] != lead["intensity"]:
            continue
        matched.append(row)
    return matched


def _forms_with_several_figures(line: Line, names_by_figure: dict[str, list[str]]) -> list[str]:
    """Return wordings such as "Wajima 6 upper; Kanazawa 5 lower", the longest first."""
    forms = []
    groups = []
    name_count = 0
    for figure, names in names_by_figure.items():
        name_count += len(names)
        if name_count > _MAX_NAMES:
            break
        groups.append(_names_and_figure(line, line.joined("list.comma", names), figure))
        if len(groups) > 1:
            forms.append(line.joined("line.between", groups))
    forms.reverse()
    return forms


def _names_and_figure(line: Line, names: str, figure: str) -> str:
    return line.say("list.lead", name=names) + figure


def _figure(
    line: Line,
    row: PlaceData,
    intensity_change: Change | None = None,
    class_change: Change | None = None,
) -> str:
    """Word a place's intensity, and its long-period class if that matters, with their changes."""
    parts = []
    if row["intensity"]:
        intensity = INTENSITY_BY_LABEL[row["intensity"]]
        key = intensity_phrase(row, intensity_form(line.state.kind))
        if row["estimated"]:
            # A presumed intensity has a fixed phrase, which cannot show an old or new value. Count
            # that phrase as reporting the change.
            line.tells(intensity_change)
            parts.append(line.say(key))
        else:
            text = _value_with_fall(line, key, intensity, intensity_change)
            parts.append(_with_rise(line, text, intensity_change))

    if long_period := row["long_period"]:
        is_the_subject = line.alert.about_long_period or line.data["telegram"] == "VXSE62"
        if is_the_subject or class_change or long_period >= _STRONG_CLASS or not parts:
            text = _value_with_fall(line, "shaking.long_period", long_period, class_change)
            parts.append(_with_rise(line, text, class_change))

    if not parts and not row["warning"]:
        return line.say("sites.unknown")
    if row["judged_by"] or (row["long_period_judged_by"] and len(parts) > 1):
        parts.append(line.say("shaking.regional"))
    # A full-width bracket needs no space before it.
    figure = line.joined("list.and", parts).replace(" （", "（")
    return figure or line.say("eew.warned")


def _find_change(line: Line, what: str, site: str | None, or_overall: bool) -> Change | None:
    """Return the first change of type `what` at the site.

    With `or_overall`, a change that names no site is accepted too.
    """
    for change in line.changes:
        if change.what != what:
            continue
        if site in change.sites or (or_overall and not change.sites):
            return change
    return None


def _value_with_fall(line: Line, key: str, value: int, change: Change | None) -> str:
    """Put an intensity or a class into the phrase `key`, and record that the line reports `change`.

    After a fall both values are shown, because the reader still believes the old one.
    """
    what = "intensity" if isinstance(value, Intensity) else "class"
    words = _in_words(line, what, value)
    if change and change.old > change.new:
        old = _in_words(line, change.what, change.old)
        words = line.say("change.moved", what="", old=old, new=words).strip()
    line.tells(change)
    return line.say(key, value=words)


def _with_rise(line: Line, text: str, change: Change | None) -> str:
    """Append the old value, as in "(was 4)", if there was one and the new value is higher."""
    if change is None or not 0 < change.old < change.new:
        return text
    return line.say("line.up_from", value=text, old=_in_words(line, change.what, change.old))


def _in_words(line: Line, what: str, value: float) -> str:
    """Word a value. `what` is "intensity" or "class"."""
    if what == "intensity":
        return line.wording.term("intensities", Intensity(int(value)))
    return str(int(value))
