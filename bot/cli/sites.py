from typing import TYPE_CHECKING, Any

import orjson

from bot.cli.common import DEFAULT_RULES, WRONG_USAGE, AsJson, RulesFile, stop
from bot.support.i18n import tr

if TYPE_CHECKING:
    from bot.config.sites.listing import Listed


def sites(config: RulesFile = DEFAULT_RULES, as_json: AsJson = False) -> None:
    """Show the city and the coasts by which each site is judged."""
    from rich.cells import cell_len, set_cell_size

    from bot.config import load

    if (listed := load(config).sites) is None:
        stop(tr("there are none; add `sites: FILE` at the top of this file"), WRONG_USAGE)
    width = min(40, max(cell_len(each.name) for each in listed.listed))
    for each in map(_placing, listed.listed):
        if as_json:
            print(orjson.dumps(each).decode())
            continue
        coasts = "、".join(each["coasts"]) + (tr(" (no shore)") if each["inland"] else "")
        where = f"✗ {each['problem']}" if each["problem"] else f"{each['city']}  {coasts.strip()}"
        print(f"{each['row']:>5}  {set_cell_size(each['name'], width)}  {where}")


def _placing(listed: "Listed") -> dict[str, Any]:
    from bot.areas import japan

    site, table = listed.site, japan()
    coasts = (
        [c for place in table.coastal_places_or_all(site) for c in table.coasts_of(place)]
        if site
        else []
    )
    return {
        "row": listed.row.number,
        "name": listed.name,
        "city": site and site.area.name,
        "city_code": site and site.places[0].code,
        "coasts": list(dict.fromkeys(coast.name for coast in coasts)),
        "inland": site and not table.shore_of(site),
        "details": listed.row.details,
        "problem": listed.problem,
    }
