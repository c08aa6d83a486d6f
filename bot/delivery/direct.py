"""Send a note to the operator without the outbox, since the database may be what has failed."""

import os

from bot.delivery.attempt import Attempt
from bot.delivery.compose import compose
from bot.delivery.post import Post
from bot.delivery.send import send
from bot.destinations import Destination, Outcome, Verdict
from bot.engine import Action
from bot.engine.alert import NoteContents, SystemAlert
from bot.http import Http
from bot.pipeline.setup import Setup
from bot.queue.model import Delivery, entry_for


async def send_now(
    destination: Destination,
    setup: Setup,
    http: Http,
    contents: NoteContents,
    message_id: str | None = None,
) -> Outcome:
    """One attempt, and another as plain text if the body is refused. The caller tries again."""
    now, uid = http.clock.now(), message_id or os.urandom(12).hex()
    alert = SystemAlert(pressed_at=now, contents=contents)
    row = Delivery.unstored(entry_for(destination, "system:operator", Action.NEW, alert), uid)

    async def attempt(plain: bool) -> Outcome:
        attempt = Attempt(row._replace(plain=plain), destination, Post())
        return (await send(attempt, compose(attempt, setup, now), setup, http)).outcome

    outcome = await attempt(plain=False)
    return await attempt(plain=True) if outcome.verdict is Verdict.BODY_REFUSED else outcome
