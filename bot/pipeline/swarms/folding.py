"""Fold earthquakes into their stored swarms, and make the deliveries of the summaries."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection

from bot.engine import Action, Step
from bot.engine.alert import Mark, SwarmAlert
from bot.engine.swarms.folding import Swarms
from bot.engine.swarms.swarm import Swarm
from bot.pipeline.setup import Setup
from bot.pipeline.swarms import stored
from bot.pipeline.swarms.note import summary_note
from bot.queue.model import Entry


def fold_swarms(
    connection: Connection, steps: Sequence[Step], setup: Setup, mark: Mark | None
) -> tuple[list[Step], list[Entry]]:
    renamer = setup.renamer

    def load(region: str) -> dict[str, Swarm]:
        return {renamer.name(key): each for key, each in stored.load(connection, region).items()}

    swarms = Swarms(setup.rules, load)
    folded = [swarms.fold(step) for step in steps]
    for region, by_name in swarms.changed_regions():
        stored.save(connection, region, {renamer.key(name): s for name, s in by_name.items()})
    return folded, list(_summaries(swarms, setup, mark))


def _summaries(swarms: Swarms, setup: Setup, mark: Mark | None) -> Iterator[Entry]:
    for cohort, summary, cause in swarms.changed_summaries():
        languages: dict[str, list[str]] = {}
        for name in cohort:
            languages.setdefault(setup.destinations[name].language, []).append(name)
        event_id = f"{summary.region}-{summary.began_at}"
        # Where nothing is edited, a region's summaries share one thread and its hourly turn.
        editable = setup.destinations[cohort[0]].editable
        thread = f"swarm:{event_id if editable else summary.region}"
        action = Action.NEW if summary.is_new else Action.UPDATE
        for language, names in languages.items():
            alert = SwarmAlert(
                event_id=event_id,
                pressed_at=cause.pressed_at,
                mark=mark,
                rules=tuple(cause.rules),
                contents=summary_note(summary, setup.renderer.wording(language)),
            )
            yield setup.entry_for_names(names, thread, action, alert)
