"""Send a note to the operator without the outbox, since the database may be what has failed."""

import os
from collections.abc import Mapping
from typing import Any

from bot.delivery.attempt import Attempt
from bot.delivery.compose import compose
from bot.delivery.notes import note
from bot.delivery.post import Post
from bot.delivery.send import send
from bot.destinations import Destination, Outcome, Verdict
from bot.http import Http
from bot.pipeline.setup import Setup
from bot.queue.model import Delivery


async def send_now(
    destination: Destination,
    setup: Setup,
    http: Http,
    values: Mapping[str, Any],
    message_id: str | None = None,
) -> Outcome:
    """One attempt, and another as plain text if the body is refused. The caller tries again."""
    now, uid = http.clock.now(), message_id or os.urandom(12).hex()
    row = Delivery.unstored(note(destination, "system", "operator", values, now), uid)

    async def attempt(plain: bool) -> Outcome:
        attempt = Attempt(row._replace(plain=plain), destination, Post())
        return (await send(attempt, compose(attempt, setup, now), setup, http)).outcome

    outcome = await attempt(plain=False)
    return await attempt(plain=True) if outcome.verdict is Verdict.BODY_REFUSED else outcome
