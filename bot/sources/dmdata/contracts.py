"""dmdata refuses a whole socket for one classification, so the rest are asked for without it."""

import asyncio
import contextlib
import itertools

from bot.sources.dmdata.api import Api, DmdataError, Ticket
from bot.support.reasons import Reason
from bot.support.tasks import backoff

# Each of these carries the warnings, so it can stand in for the other.
_STAND_INS = {"eew.warning": "eew.forecast", "eew.forecast": "eew.warning"}
_FIRST_RECHECK_SECONDS, _MAX_RECHECK_SECONDS = 5, 300


class Contracts:
    """Which of the wanted classifications the account gets."""

    def __init__(self, api: Api, wanted: tuple[str, ...], drills: bool, stand_ins: bool) -> None:
        self._api, self._wanted, self._drills = api, wanted, drills
        self._stand_ins = _STAND_INS if stand_ins else {}
        self.granted = wanted
        # The reason, by classification.
        self.refused: dict[str, str] = {}

    async def ticket(self) -> Ticket:
        """For as many as dmdata grants at this moment."""
        asked, codes = list(self._wanted), dict[str, int | None]()
        while True:
            try:
                ticket = await self._api.ticket(tuple(asked), self._drills)
                break
            except DmdataError as error:
                if error.classification not in asked:
                    raise
                asked.remove(error.classification)
                codes[error.classification] = error.code
                stand_in = self._stand_ins.get(error.classification)
                if stand_in and stand_in not in asked and stand_in not in codes:
                    asked.append(stand_in)
                if not asked:
                    raise
        self.granted = tuple(asked)
        self.refused = {n: self._reason(n, codes[n]) for n in self._wanted if n in codes}
        return ticket

    async def until_one_is_granted(self) -> None:
        """Returns when a classification that was refused no longer is. A ticket holds no slot."""
        for attempt in itertools.count(1):
            await asyncio.sleep(backoff(attempt, _FIRST_RECHECK_SECONDS, _MAX_RECHECK_SECONDS))
            for name in list(self.refused):
                with contextlib.suppress(DmdataError):
                    await self._api.ticket((name,), self._drills)
                    return

    def _reason(self, name: str, code: int | None) -> str:
        cause = Reason("dmdata.lacks_contract") if code == 402 else Reason("dmdata.lacks_scope")
        if _STAND_INS.get(name) in self.granted:
            return Reason("dmdata.lacks_with_stand_in", cause=cause, name=name)
        return Reason("dmdata.lacks", cause=cause, name=name)
