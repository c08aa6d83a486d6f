"""`yurebot drill`: ask the running service to play a made-up earthquake."""

import asyncio
import os
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from bot.cli.common import (
    DEFAULT_RULES,
    FAILED,
    WRONG_USAGE,
    RulesFile,
    check_destinations,
    read_option,
    read_option_if_given,
    stop,
)
from bot.cli.history import format_record_line
from bot.support.i18n import tr

if TYPE_CHECKING:
    from bot.areas import Area
    from bot.config import Config
    from bot.store.drills import Drill

# A drill strikes here if neither `--area` nor any rule names a place on land.
_DEFAULT_AREA = "静岡県"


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
    from bot.areas import japan
    from bot.config import load
    from bot.engine.conditions import CONDITIONS
    from bot.pipeline.setup import Setup
    from bot.store.drills import Drill
    from bot.support.clock import Clock
    from bot.telegram.values import JST
    from bot.tools.left_out import safe_for_exercise

    loaded = load(config)
    now = Clock().now()
    loaded.require([("database",)])
    check_destinations(loaded, destinations or ())
    place = _choose_area(loaded, area)
    strength = read_option("--intensity", CONDITIONS["min_intensity"].read, intensity)
    grade = read_option_if_given("--tsunami", CONDITIONS["min_tsunami"].read, tsunami)
    if grade and not japan().coasts_of_area(place):
        stop(tr("--tsunami: {name} has no coast", name=place.name), WRONG_USAGE)
    if not destinations:
        candidates = Setup.of(loaded).destinations.values()
        destinations = safe_for_exercise(candidates, option="", drill=True)
    request = Drill(
        event_id=f"{datetime.fromtimestamp(now, JST):%Y%m%d%H%M%S}-{os.urandom(2).hex()}",
        destinations=destinations,
        area=place.key,
        intensity=str(strength),
        tsunami=grade.label if grade else None,
        mention=mention,
        fast=fast,
        began_at=now,
        # `run_drill` fills this in from the database's clock.
        asked_at=0,
    )
    raise typer.Exit(asyncio.run(_hold_and_report(loaded, request)))


def _choose_area(config: "Config", written: str | None) -> "Area":
    """Return the area that `--area` names. The default is the rules' first area on land."""
    from bot.areas import resolve
    from bot.cli.answers import is_coast

    # Search the rules' areas first, because they include names that the operator has defined.
    for rule in config.rules:
        for area in rule.named_areas:
            if written in (None, area.name) and not is_coast(area):
                return area
    area = read_option("--area", resolve, written or _DEFAULT_AREA)
    if is_coast(area):
        stop(tr("--area: a coast has no intensity; name a place on land"), WRONG_USAGE)
    return area


async def _hold_and_report(config: "Config", request: "Drill") -> int:
    """Have the service play the drill, print who got what, and return the exit status."""
    from bot.store import Database
    from bot.store.drills import Progress
    from bot.tools.drill.asking import DrillError, not_running, run_drill

    try:
        if not config.has_database:
            raise not_running()
        async with Database(config.database) as database:
            ended, lines = await run_drill(database, request)
    except DrillError as error:
        stop(error, FAILED)
    for line in sorted(lines, key=lambda line: line["destination"]):
        print(format_record_line(line))
    reached = {line["destination"] for line in lines}
    for name in sorted(set(request.destinations) - reached):
        print(tr("{name} got nothing: no rule of its own was met", name=name))
    if ended.progress == Progress.INTERRUPTED:
        print(tr("A real alert ended the drill."))
    elif ended.is_on:
        stop(tr("the service stopped before the drill was over"), FAILED)
    for line in lines:
        if line["outcome"] not in ("delivered", "skipped"):
            return FAILED
    return 0
