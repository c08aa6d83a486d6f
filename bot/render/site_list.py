"""Write every site of a message into a CSV file, because a message has room for only some."""

from collections.abc import Sequence

from bot.areas import Area, Site
from bot.render.payload.schema import Data, SiteData
from bot.render.payload.shaking import intensity_form, intensity_phrase
from bot.render.payload.sites import named_sites_of
from bot.render.wording import Wording
from bot.support.spreadsheet import as_csv

FILE_NAME = "sites.csv"
_COLUMNS = ("name", "matched", "value", "long_period", "basis", "city")


def site_list(data: Data, sites: Sequence[Area], columns: Sequence[str], wording: Wording) -> bytes:
    """Return the CSV file. The affected sites come first, in the order of the message.

    `columns` names the columns of the operator's own sheet that are added to each row.
    """
    header = [wording.say(f"sites.column.{column}") for column in _COLUMNS]
    rows: list[Sequence[object]] = [[*header, *columns]]

    # This set records which sites have a row. It stores an area's name, but a `Site` object
    # itself, because two of the operator's sites may share a name.
    listed: set[Site | str] = set()
    entries = sorted(data["sites"], key=lambda entry: not (entry["matched"] or entry["unknown"]))
    for entry, named_site in zip(entries, named_sites_of(entries, sites), strict=True):
        listed.add(named_site or entry["name"])
        figures = [
            _matched_cell(entry, wording),
            _value_cell(entry, data["kind"], wording),
            entry["long_period"],
            _basis_cell(entry, wording),
        ]
        rows.append([entry["name"], *figures, *_sheet_cells(named_site, columns, wording)])

    no_figures = ["", wording.say("sites.nothing"), "", ""]
    for site in sites:
        name = wording.area(site)
        named_site = site if isinstance(site, Site) else None
        if (named_site or name) not in listed:
            rows.append([name, *no_figures, *_sheet_cells(named_site, columns, wording)])
    return as_csv(rows)


def _matched_cell(site: SiteData, wording: Wording) -> str | None:
    if site["matched"]:
        return wording.say("sites.yes")
    if site["unknown"]:
        return wording.say("sites.maybe")
    return None


def _value_cell(site: SiteData, kind: str, wording: Wording) -> str:
    """Return the site's tsunami grade or intensity in words."""
    if site["grade"]:
        return wording.say(f"tsunami.grade.{site['grade']}")
    if site["estimated"] or site["intensity"]:
        key = intensity_phrase(site, intensity_form(kind))
        return wording.say(key, value=wording.term("intensities", site["intensity"]))
    if site["unknown"]:
        return wording.say("sites.unknown")
    return wording.say("sites.nothing")


def _basis_cell(site: SiteData, wording: Wording) -> str | None:
    """Name the coast that the site's tsunami grade comes from, or the place its intensity does."""
    if not site["grade"]:
        return site["judged_by"]
    if site["inland"]:
        return wording.say("sites.inland", value=site["strongest"])
    return site["strongest"]


def _sheet_cells(site: Site | None, columns: Sequence[str], wording: Wording) -> list[str]:
    """Return a site's city and its cells in the operator's spreadsheet, or blanks for `None`."""
    if site is None:
        return [""] * (1 + len(columns))
    cells = [site.cells.get(column, "") for column in columns]
    return [wording.area(site.area), *cells]
