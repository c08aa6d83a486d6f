"""One thread, for a page or a route that has no destination in mind."""

from bot.engine import Alert, Thread
from bot.telegram import Telegram


def overview(thread: Thread) -> tuple[Alert, dict[str, Telegram]]:
    """The thread as a destination that watches all of Japan would see it."""
    newest = max(thread.standing, key=lambda telegram: telegram.pressed_at)
    standing = {telegram.id: telegram for telegram in thread.standing}
    alert = Alert(
        thread.kind.value,
        thread.event_ids[0],
        newest.pressed_at.timestamp(),
        cause=newest.id,
        described=list(standing),
        everywhere=True,
        event_ids=thread.jma_ids,
    )
    return alert, standing
