"""`yurebot areas`: look places up by name, code or address."""

from typing import TYPE_CHECKING, Annotated

import typer

from bot.cli.common import DEFAULT_RULES, FAILED, RulesFile, stop
from bot.support.i18n import tr

if TYPE_CHECKING:
    from bot.areas import Area

_MAX_RESULTS = 40


def areas(
    word: Annotated[list[str], typer.Argument(help="A name, a code, an address or a postal code.")],
    config: RulesFile = DEFAULT_RULES,
) -> None:
    """Look places up."""
    from bot.areas import resolve, search
    from bot.areas.addresses import looks_like_address
    from bot.areas.lookup import why_no_place

    query = " ".join(word)
    if looks_like_address(query) and not search(query, 1):
        # `resolve` is called only for its error, which says why the address has no match.
        try:
            resolve(query)
        except ValueError as error:
            stop(error, FAILED)
    results = search(query, _MAX_RESULTS + 1)
    if not results:
        reason = why_no_place(query) or tr("no place is called anything like {name!r}", name=query)
        stop(reason, FAILED)
    for area in results[:_MAX_RESULTS]:
        print(_format_area(area))
    if len(results) > _MAX_RESULTS:
        print(tr("… and more; type more of the name"))


def _format_area(area: "Area") -> str:
    """Return an area's line: its level, code and names, then its members or where it lies."""
    from rich.cells import set_cell_size

    from bot.areas import Level, japan
    from bot.areas.lookup import level_name

    names = area.name
    if area.english != area.name:
        names += f"  {area.english}"
    if len(area.places) > 1:
        members = "、".join(member.name for member in area.places)
        return f"{set_cell_size(tr('group'), 10)} {'':<7}  {names}  = {members}"

    place = area.places[0]
    details = []
    if place.parent:
        details.append(tr("in {name}", name=place.parent.name))
    if place.level is not Level.COAST:
        coasts = [coast.name for coast in japan().coasts_of(place)]
        if coasts:
            details.append(tr("coasts: {names}", names="、".join(coasts)))
    level = set_cell_size(level_name(place.level), 10)
    return f"{level} {place.code:<7}  {names}  {'; '.join(details)}".rstrip()
