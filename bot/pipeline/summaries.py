"""Fold earthquakes into their stored swarms, and make the deliveries of the summaries."""

from collections.abc import Sequence

from sqlalchemy import Connection

from bot.engine import Action, Alert, Step
from bot.engine.swarms import Swarms
from bot.engine.swarms.swarm import Swarm
from bot.pipeline.queueing import SWARM, entries_for
from bot.pipeline.setup import Setup
from bot.render.swarm import summary_note
from bot.store import swarms as stored
from bot.store.outbox import Entry


def fold_swarms(
    connection: Connection, steps: Sequence[Step], setup: Setup, mark: str | None
) -> tuple[list[Step], list[Entry]]:
    renamer = setup.renamer

    def load(region: str) -> dict[str, Swarm]:
        return {renamer.name(key): each for key, each in stored.load(connection, region).items()}

    swarms = Swarms(setup.rules, load)
    folded = [swarms.fold(step) for step in steps]
    for region, by_name in swarms.changed_regions():
        stored.save(connection, region, {renamer.key(name): s for name, s in by_name.items()})
    return folded, _entries(swarms, setup, mark)


def _entries(swarms: Swarms, setup: Setup, mark: str | None) -> list[Entry]:
    entries: list[Entry] = []
    alerts: dict[object, Alert] = {}
    for name, summary, cause in list(swarms.changed_summaries()):
        destination, event_id = setup.destinations[name], f"{summary.region}-{summary.began_at}"
        if (case := (id(summary), destination.language, *cause.rules)) not in alerts:
            note = summary_note(summary, setup.renderer.wording(destination.language))
            alerts[case] = Alert(
                SWARM, event_id, cause.pressed_at, rules=cause.rules, mark=mark, note=note
            )
        # Where nothing is edited, a region's summaries share one thread and its hourly turn.
        thread = f"{SWARM}:{event_id if destination.editable else summary.region}"
        action = Action.NEW if summary.is_new else Action.UPDATE
        entries += entries_for(destination, thread, action, alerts[case])
    return entries
