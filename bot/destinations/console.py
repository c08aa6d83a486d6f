"""A destination that prints its messages."""

import sys

from bot.destinations.base import Body, Destination, Outcome, Sending, Verdict
from bot.http import Http
from bot.support.reasons import Reason


class Console(Destination):
    """Prints each message to the process's standard output."""

    local = True

    def body(self, sending: Sending) -> Body:
        return {"text": sending.message.text}

    async def send(self, http: Http, sending: Sending) -> Outcome:
        try:
            sys.stdout.write(f"{sending.message.text}\n\n")
            sys.stdout.flush()
        except OSError as error:
            return Outcome(Verdict.RETRY, Reason("console.output", reason=error.strerror))
        return Outcome(Verdict.DELIVERED)
