from typing import Annotated

import typer

from bot.cli.common import DEFAULT_RULES, FAILED, RulesFile, stop

_MOST = 40


def areas(
    word: Annotated[list[str], typer.Argument(help="Kanji, kana, English or a code.")],
    config: RulesFile = DEFAULT_RULES,
) -> None:
    """Look places up."""
    from bot.areas import Level, japan, search

    found = search(" ".join(word), _MOST + 1)
    if not found:
        stop(f"no place is called anything like {' '.join(word)!r}", FAILED)
    for area in found[:_MOST]:
        place, *others = area.places
        names = area.name if area.english == area.name else f"{area.name}  {area.english}"
        if others:
            members = "、".join(member.name for member in area.places)
            print(f"{'group':<10} {'':<7}  {names}  = {members}")
            continue
        facts = [f"in {place.parent.name}"] if place.parent else []
        coasts = [] if place.level is Level.COAST else japan().coasts_of(place)
        facts += [f"coasts: {'、'.join(coast.name for coast in coasts)}"] if coasts else []
        print(f"{place.level:<10} {place.code:<7}  {names}  {'; '.join(facts)}".rstrip())
    if found[_MOST:]:
        print("… and more; type more of the name")
