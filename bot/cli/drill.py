import asyncio
import os
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from bot.cli.common import DEFAULT_RULES, FAILED, WRONG_USAGE, RulesFile, read_option, stop
from bot.cli.history import in_words
from bot.cli.test import check_names
from bot.support.i18n import tr

if TYPE_CHECKING:
    from bot.areas import Area
    from bot.config import Config
    from bot.store.drills import Drill


def drill(
    destinations: Annotated[
        list[str] | None, typer.Argument(help="Default: all that can tell it from an alert.")
    ] = None,
    config: RulesFile = DEFAULT_RULES,
    area: Annotated[
        str | None,
        typer.Option(metavar="PLACE", help="Where it strikes. Default: the first watched place."),
    ] = None,
    intensity: Annotated[str, typer.Option(metavar="N", help="The intensity there.")] = "6+",
    tsunami: Annotated[
        str | None,
        typer.Option(metavar="GRADE", help="With a tsunami: advisory, warning or major."),
    ] = None,
    mention: Annotated[
        bool, typer.Option("--mention", help="Ping, as a real alert would.")
    ] = False,
    fast: Annotated[bool, typer.Option("--fast", help="Take seconds, not two minutes.")] = False,
) -> None:
    """Play a made-up earthquake through the running service, labelled as a drill."""
    from bot.config import load
    from bot.engine.conditions import CONDITIONS
    from bot.pipeline.setup import Setup
    from bot.store.drills import Drill
    from bot.support.clock import Clock
    from bot.telegram.values import JST
    from bot.tools.drill.story import coasts_of
    from bot.tools.left_out import safe_for_exercise

    loaded, now = load(config), Clock().now()
    loaded.require([("database",)])
    check_names(loaded, destinations or ())
    place = _area(loaded, area)
    strength = read_option("--intensity", CONDITIONS["min_intensity"].read, intensity)
    grade = read_option("--tsunami", CONDITIONS["min_tsunami"].read, tsunami)
    if grade and not coasts_of(place):
        stop(tr("--tsunami: {name} has no coast", name=place.name), WRONG_USAGE)
    event_id = f"{datetime.fromtimestamp(now, JST):%Y%m%d%H%M%S}-{os.urandom(2).hex()}"
    names = destinations or safe_for_exercise(
        Setup.of(loaded).destinations.values(), "", drill=True
    )
    asked = Drill(
        event_id, names, place.key, str(strength), grade and grade.label, mention, fast, now, 0
    )
    raise typer.Exit(asyncio.run(_hold(loaded, asked)))


def _area(config: "Config", written: str | None) -> "Area":
    from bot.areas import Level, resolve

    watched = [area for rule in config.rules for area in rule.named_areas]
    own = [
        area
        for area in watched
        if written in (None, area.name) and area.places[0].level is not Level.COAST
    ]
    area = own[0] if own else read_option("--area", resolve, written or "静岡県")
    if area is None or area.places[0].level is Level.COAST:
        stop(tr("--area: a coast has no intensity; name a place on land"), WRONG_USAGE)
    return area


async def _hold(config: "Config", asked: "Drill") -> int:
    from bot.store import Database
    from bot.store.drills import Progress
    from bot.tools.drill.asking import DrillError, hold, not_running

    try:
        if not config.has_database:
            raise not_running()
        async with Database(config.database) as database:
            ended, lines = await hold(database, asked)
    except DrillError as error:
        stop(error, FAILED)
    for line in sorted(lines, key=lambda line: line["destination"]):
        print(in_words(line))
    for name in sorted(set(asked.destinations) - {line["destination"] for line in lines}):
        print(tr("{name} got nothing: no rule of its own was met", name=name))
    if ended.progress == Progress.INTERRUPTED:
        print(tr("A real alert ended the drill."))
    elif ended.is_on:
        stop(tr("the service stopped before the drill was over"), FAILED)
    return 0 if all(line["outcome"] in ("delivered", "skipped") for line in lines) else FAILED
