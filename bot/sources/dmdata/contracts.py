"""Find out which classifications (groups of telegrams) a dmdata account may receive.

dmdata refuses a whole socket if the account lacks one of the requested classifications. So the
request is repeated without that classification.
"""

import asyncio
import contextlib
import itertools

from bot.sources.dmdata.api import Api, DmdataError, Ticket
from bot.support.reasons import Reason
from bot.support.tasks import backoff

# Both of these classifications contain the public early warnings, so either can replace the other.
_SUBSTITUTES = {"eew.warning": "eew.forecast", "eew.forecast": "eew.warning"}
_FIRST_RECHECK_SECONDS = 5
_MAX_RECHECK_SECONDS = 300


class Contracts:
    """Requests tickets for sockets, and records which classifications dmdata grants and refuses."""

    def __init__(
        self, api: Api, wanted: tuple[str, ...], drills: bool, allow_substitutes: bool
    ) -> None:
        self._api = api
        self._wanted = wanted
        self._drills = drills
        self._allow_substitutes = allow_substitutes
        # dmdata granted these classifications (groups of telegrams) for the latest socket. Until
        # dmdata first answers, all the wanted ones are assumed to be granted.
        self.granted = wanted
        # This maps each wanted classification that dmdata refused to the reason for the refusal.
        self.refused: dict[str, str] = {}

    async def ticket(self) -> Ticket:
        """Return a ticket to open a socket, for those wanted classifications that dmdata grants."""
        requested = list(self._wanted)
        refusal_codes: dict[str, int | None] = {}
        while True:
            try:
                ticket = await self._api.ticket(tuple(requested), self._drills)
                break
            except DmdataError as error:
                if error.classification not in requested:
                    raise
                requested.remove(error.classification)
                refusal_codes[error.classification] = error.code
                substitute = _SUBSTITUTES.get(error.classification)
                already_tried = substitute in requested or substitute in refusal_codes
                if self._allow_substitutes and substitute and not already_tried:
                    requested.append(substitute)
                if not requested:
                    raise

        self.granted = tuple(requested)
        self.refused = {}
        for name in self._wanted:
            if name in refusal_codes:
                self.refused[name] = self._refusal_reason(name, refusal_codes[name])
        return ticket

    async def wait_for_new_grant(self) -> None:
        """Return once dmdata grants a classification that it had refused.

        Each check requests a ticket (a permission to open a socket) and leaves it unused, so the
        checks do not count against the account's limit on open sockets.
        """
        for attempt in itertools.count(1):
            await asyncio.sleep(backoff(attempt, _FIRST_RECHECK_SECONDS, _MAX_RECHECK_SECONDS))
            for name in list(self.refused):
                with contextlib.suppress(DmdataError):
                    await self._api.ticket((name,), self._drills)
                    return

    def _refusal_reason(self, name: str, code: int | None) -> str:
        cause = Reason("dmdata.lacks_contract") if code == 402 else Reason("dmdata.lacks_scope")
        if _SUBSTITUTES.get(name) in self.granted:
            return Reason("dmdata.lacks_with_stand_in", cause=cause, name=name)
        return Reason("dmdata.lacks", cause=cause, name=name)
