from typing import Annotated

import typer

from bot.cli.common import DEFAULT_RULES, FAILED, RulesFile, stop
from bot.support.i18n import tr

_MOST = 40


def areas(
    word: Annotated[list[str], typer.Argument(help="A name, a code, an address or a postal code.")],
    config: RulesFile = DEFAULT_RULES,
) -> None:
    """Look places up."""
    from rich.cells import set_cell_size

    from bot.areas import Level, japan, resolve, search
    from bot.areas.addresses import looks_like_address
    from bot.areas.lookup import level_name, why_no_place

    if looks_like_address(" ".join(word)) and not search(" ".join(word), 1):
        try:
            resolve(" ".join(word))
        except ValueError as error:
            stop(error, FAILED)
    found = search(" ".join(word), _MOST + 1)
    if not found:
        stop(
            why_no_place(" ".join(word))
            or tr("no place is called anything like {name!r}", name=" ".join(word)),
            FAILED,
        )
    for area in found[:_MOST]:
        place, *others = area.places
        names = area.name if area.english == area.name else f"{area.name}  {area.english}"
        if others:
            members = "、".join(member.name for member in area.places)
            print(f"{set_cell_size(tr('group'), 10)} {'':<7}  {names}  = {members}")
            continue
        facts = [tr("in {name}", name=place.parent.name)] if place.parent else []
        coasts = [] if place.level is Level.COAST else japan().coasts_of(place)
        facts += (
            [tr("coasts: {names}", names="、".join(coast.name for coast in coasts))]
            if coasts
            else []
        )
        level = set_cell_size(level_name(place.level), 10)
        print(f"{level} {place.code:<7}  {names}  {'; '.join(facts)}".rstrip())
    if found[_MOST:]:
        print(tr("… and more; type more of the name"))
