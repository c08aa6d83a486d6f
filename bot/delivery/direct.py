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
    """Send a note once, and again as plain text if the platform refuses its formatting.

    After any other failure, it is up to the caller to try again.
    """
    now = http.clock.now()
    uid = message_id or os.urandom(12).hex()
    alert = SystemAlert(pressed_at=now, contents=contents)
    row = Delivery.unstored(entry_for(destination, "system:operator", Action.NEW, alert), uid)

    async def send_once(plain: bool) -> Outcome:
        attempt = Attempt(row._replace(plain=plain), destination, Post())
        result = await send(attempt, compose(attempt, setup, now), setup, http)
        return result.outcome

    outcome = await send_once(plain=False)
    if outcome.verdict is Verdict.BODY_REFUSED:
        outcome = await send_once(plain=True)
    return outcome
