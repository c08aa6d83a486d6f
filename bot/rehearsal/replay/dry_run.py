"""What delivery would send for each action, had every earlier one arrived at once."""

from typing import NamedTuple

from bot.delivery.compose import compose, scene_for
from bot.delivery.job import Job, Post
from bot.destinations import Destination, Sending
from bot.engine import Action
from bot.pipeline import Accepted
from bot.pipeline.queueing import ALARMS, WITHDRAW
from bot.pipeline.setup import Setup
from bot.render.maps.scene import Scene
from bot.store.outbox import Delivery


class DryRunMessage(NamedTuple):
    destination: Destination
    sending: Sending
    scene: Scene | None


class DryRun:
    """Composes the messages of accepted telegrams, and sends none."""

    def __init__(self, setup: Setup, with_scenes: bool) -> None:
        self._setup, self._with_scenes = setup, with_scenes
        self._pinged: dict[tuple[str, str], list[str]] = {}

    def of(self, accepted: Accepted) -> list[DryRunMessage]:
        telegrams = {t.id: t for step in accepted.steps for t in (step.cause, *step.described)}
        messages = []
        for route, thread, action, priority, alert in accepted.entries:
            if action == WITHDRAW:
                continue
            destination = self._setup.destinations[route.destination]
            pinged = self._pinged.setdefault((destination.name, thread), [])
            row = Delivery(0, "0" * 24, thread, action, priority, 0, False, 0, 0, alert)
            post = Post(standing=True, pinged=pinged, reference={"id": "0"}, action=action)
            edit = action == Action.UPDATE and destination.editable
            job = Job(row, destination, post, action, edit, alert, priority, telegrams=telegrams)
            sending = compose(job, self._setup, alert.pressed_at)
            pinged += sending.mentions if action in ALARMS else ()
            scene = scene_for(job, self._setup) if self._with_scenes else None
            messages.append(DryRunMessage(destination, sending, scene))
        return messages
