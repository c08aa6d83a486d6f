"""Every site of a message as a CSV, since a message has room for only some."""

from collections.abc import Iterator, Sequence

from bot.areas import Area, Site
from bot.render.data.schema import Data, SiteData
from bot.render.wording import Wording
from bot.support.spreadsheet import as_csv

FILE_NAME = "sites.csv"
_COLUMNS = ("name", "matched", "value", "long_period", "basis", "city", "address")


def site_list(data: Data, sites: Sequence[Area], wording: Wording) -> bytes:
    """Those concerned come first, in the order of the message."""
    details = list({h: None for site in sites if isinstance(site, Site) for h in site.details})
    header = [*(wording.say(f"sites.column.{each}") for each in _COLUMNS), *details]
    return as_csv([header, *_rows(data, sites, details, wording)])


def _rows(
    data: Data, sites: Sequence[Area], details: Sequence[str], wording: Wording
) -> Iterator[list[object]]:
    left = {
        _identity(wording.area(s), s.details if isinstance(s, Site) else None): s for s in sites
    }
    entries = sorted(data["sites"], key=lambda site: not (site["matched"] or site["unknown"]))
    for entry in entries:
        site = left.pop(_identity(entry["name"], entry["details"] if entry["city"] else None), None)
        yield [
            entry["name"],
            *_figures(entry, data["kind"], wording),
            *_own(site, details, wording),
        ]
    for site in left.values():
        nothing = ["", wording.say("sites.nothing"), "", ""]
        yield [wording.area(site), *nothing, *_own(site, details, wording)]


def _identity(name: str, details: object) -> tuple[str, int]:
    """Two shops may share a name, but each has its own details."""
    return name, id(details)


def _own(site: Area | None, details: Sequence[str], wording: Wording) -> list[str]:
    if not isinstance(site, Site):
        return [""] * (2 + len(details))
    return [wording.area(site.area), site.address, *(site.details.get(h, "") for h in details)]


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
