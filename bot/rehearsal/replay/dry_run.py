"""What delivery would send for each action, had every earlier one arrived at once."""

from bot.delivery.job import Job, Post
from bot.engine import Action
from bot.pipeline import Accepted
from bot.pipeline.queueing import ALARMS, WITHDRAW
from bot.pipeline.setup import Setup
from bot.rehearsal.replay.channels import Channels, DryRunMessage, composed
from bot.store.outbox import Delivery

__all__ = ["DryRun", "DryRunMessage"]


class DryRun:
    """Composes the messages of accepted telegrams, and sends none."""

    def __init__(self, setup: Setup, with_scenes: bool) -> None:
        self._setup, self._with_scenes = setup, with_scenes
        self._pinged: dict[tuple[str, str], list[str]] = {}
        # Kept only with scenes, which are for the preview.
        self.channels = Channels(setup)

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
            message = composed(job, self._setup, self._with_scenes)
            pinged += message.sending.mentions if action in ALARMS else ()
            if self._with_scenes and destination.editable:
                self.channels.add(job, message.sending)
            messages.append(message)
        return messages
