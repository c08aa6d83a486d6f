"""One thread, for a page or a route that has no destination in mind."""

from bot.engine import Thread
from bot.engine.alert import ThreadAlert
from bot.engine.decide.recipient import WatchedPlaces
from bot.telegram import Telegram


def overview(thread: Thread) -> tuple[ThreadAlert, dict[str, Telegram]]:
    """The thread as a destination that watches all of Japan would see it."""
    newest = max(thread.standing, key=lambda telegram: telegram.pressed_at)
    standing = {telegram.id: telegram for telegram in thread.standing}
    alert = ThreadAlert(
        kind=thread.kind,
        event_id=thread.event_ids[0],
        pressed_at=newest.pressed_at.timestamp(),
        cause=newest.id,
        described=tuple(standing),
        watched=WatchedPlaces(everywhere=True),
        event_ids=thread.jma_ids,
    )
    return alert, standing
