"""`yurebot sites`: show the city and coasts of each of the operator's sites, such as shops."""

from typing import TYPE_CHECKING, Any

import orjson

from bot.cli.common import DEFAULT_RULES, WRONG_USAGE, AsJson, RulesFile, stop
from bot.support.i18n import tr

if TYPE_CHECKING:
    from bot.config.sites.listing import Listed

_MAX_NAME_WIDTH = 40


def sites(config: RulesFile = DEFAULT_RULES, as_json: AsJson = False) -> None:
    """Show the city and the coasts by which each site is judged."""
    from rich.cells import cell_len, set_cell_size

    from bot.config import load

    site_list = load(config).sites
    if site_list is None:
        stop(tr("there are none; add `sites: FILE` at the top of this file"), WRONG_USAGE)
    longest_name = max(cell_len(entry.name) for entry in site_list.listed)
    name_width = min(_MAX_NAME_WIDTH, longest_name)
    for entry in site_list.listed:
        line = _as_line(entry)
        if as_json:
            print(orjson.dumps(line).decode())
        else:
            name = set_cell_size(line["name"], name_width)
            print(f"{line['row']:>5}  {name}  {_format_location(line)}")


def _format_location(line: dict[str, Any]) -> str:
    """Return a site's city and coasts, or the reason why its location could not be found."""
    if line["problem"]:
        return f"✗ {line['problem']}"
    coasts = "、".join(line["coasts"])
    if line["inland"]:
        coasts += tr(" (no shore)")
    return f"{line['city']}  {coasts.strip()}"


def _as_line(entry: "Listed") -> dict[str, Any]:
    """Return the object that `--json` prints for one row of the list of sites."""
    from bot.areas import japan

    city = None
    city_code = None
    inland = None
    coasts = []
    site = entry.site
    if site:
        table = japan()
        city = site.area.name
        city_code = site.places[0].code
        inland = not table.shore_of(site)
        coasts = [coast.name for coast in table.coasts_of_area(site)]
    return {
        "row": entry.row.number,
        "name": entry.name,
        "city": city,
        "city_code": city_code,
        "coasts": coasts,
        "inland": inland,
        "details": entry.row.details,
        "problem": entry.problem,
    }
