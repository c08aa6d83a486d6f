"""Every site of a message as a CSV, since a message has room for only some."""

from collections.abc import Iterator, Sequence

from bot.areas import Area, Site
from bot.render.payload.schema import Data, SiteData
from bot.render.payload.sites import named_sites_of
from bot.render.wording import Wording
from bot.support.spreadsheet import as_csv

FILE_NAME = "sites.csv"
_COLUMNS = ("name", "matched", "value", "long_period", "basis", "city")


def site_list(data: Data, sites: Sequence[Area], columns: Sequence[str], wording: Wording) -> bytes:
    """Those concerned come first, in the order of the message. `columns` are from the sheet."""
    header = [*(wording.say(f"sites.column.{each}") for each in _COLUMNS), *columns]
    return as_csv([header, *_rows(data, sites, columns, wording)])


def _rows(
    data: Data, sites: Sequence[Area], columns: Sequence[str], wording: Wording
) -> Iterator[list[object]]:
    entries = sorted(data["sites"], key=lambda site: not (site["matched"] or site["unknown"]))
    listed: set[Site | str] = set()
    for entry, named in zip(entries, named_sites_of(entries, sites), strict=True):
        listed.add(named or entry["name"])
        figures = _figures(entry, data["kind"], wording)
        yield [entry["name"], *figures, *_own_cells(named, columns, wording)]
    nothing = ["", wording.say("sites.nothing"), "", ""]
    for site in sites:
        name, named = wording.area(site), site if isinstance(site, Site) else None
        if (named or name) not in listed:
            yield [name, *nothing, *_own_cells(named, columns, wording)]


def _own_cells(site: Site | None, columns: Sequence[str], wording: Wording) -> list[str]:
    if site is None:
        return [""] * (1 + len(columns))
    return [wording.area(site.area), *(site.cells.get(header, "") for header in columns)]


def _figures(site: SiteData, kind: str, wording: Wording) -> list[object]:
    say, basis = wording.say, site["judged_by"]
    if site["grade"]:
        value = say(f"tsunami.grade.{site['grade']}")
        basis = (
            say("sites.inland", value=site["strongest"]) if site["inland"] else site["strongest"]
        )
    elif site["estimated"]:
        value = say("shaking.estimated")
    elif site["intensity"]:
        form = "forecast_or_more" if site["over"] else "forecast" if kind == "eew" else "observed"
        value = say(f"shaking.{form}", value=wording.term("intensities", site["intensity"]))
    else:
        value = say("sites.unknown" if site["unknown"] else "sites.nothing")
    matched = "sites.yes" if site["matched"] else "sites.maybe" if site["unknown"] else None
    return [matched and say(matched), value, site["long_period"], basis]
