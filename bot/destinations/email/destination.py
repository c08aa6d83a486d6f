"""A list of mail addresses, behind one SMTP server."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING
from urllib.parse import unquote, urlsplit

from cachetools import LRUCache

from bot.destinations.base import (
    RECHECK_SECONDS,
    Body,
    Destination,
    Outcome,
    Reference,
    Sending,
    Shared,
    Verdict,
)
from bot.destinations.email.settings import EmailSettings, name_and_address
from bot.destinations.reasons import quoted
from bot.engine import Rule, Updates
from bot.http import Http
from bot.support.fields import is_loopback
from bot.support.i18n import tr
from bot.support.reasons import Reason

if TYPE_CHECKING:
    from aiosmtplib import SMTPResponse

log = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 15
# Too large, or not to the server's liking.
_BODY_REFUSED = (552, 554)


class Email(Destination):
    """The mail libraries are loaded only when there is such a destination."""

    settings_type = EmailSettings
    settings: EmailSettings
    collapses = attaches = True

    def __init__(self, name: str, settings: EmailSettings, shared: Shared) -> None:
        import aiosmtplib  # noqa: F401 - now, and not at the first alert

        super().__init__(name, settings, shared)
        self._server = urlsplit(settings.url)
        self._recipients = list(dict.fromkeys(name_and_address(each)[1] for each in settings.to))
        # By message: who has it already, while others are tried again.
        self._reached: LRUCache[str, set[str]] = LRUCache(256)

    def lands_at(self) -> Sequence[str]:
        return sorted(each.lower() for each in self._recipients)

    @property
    def updates(self) -> Updates:
        return self.settings.updates or Updates.NONE

    def can_mention(self, mention: str) -> bool:
        return False

    def advice(self, rules: Sequence[Rule]) -> Iterator[str]:
        return self.lost_mentions(rules, tr("a mail has no mentions"))

    @property
    def secrets(self) -> list[str]:
        password = self._server.password or ""
        return [password, unquote(password)]

    def body(self, sending: Sending) -> Body:
        from bot.destinations.email.body import subject_of, text_of

        envelope = {"from": self.settings.sender, "to": list(self.settings.to)}
        return {**envelope, "subject": subject_of(sending), "text": text_of(sending)}

    async def send(self, http: Http, sending: Sending) -> Outcome:
        import aiosmtplib as smtp

        try:
            refused = await self._submit(sending, http.clock.now())
        except smtp.SMTPRecipientsRefused as error:
            refused = {
                each.recipient: smtp.SMTPResponse(*each.args[:2]) for each in error.recipients
            }
        except smtp.SMTPResponseException as error:
            return self._failure(error.code, error.message, isinstance(error, smtp.SMTPDataError))
        except (smtp.SMTPException, OSError) as error:
            cause = quoted(str(error), self.secrets) or type(error).__name__
            connected = not isinstance(error, smtp.SMTPConnectError | smtp.SMTPNotSupported)
            return Outcome(Verdict.RETRY, Reason("smtp.failed", cause=cause), uncertain=connected)
        return self._outcome(sending, refused)

    async def _submit(self, sending: Sending, now: float) -> Mapping[str, "SMTPResponse"]:
        """Gives the recipients that were refused."""
        import aiosmtplib

        from bot.destinations.email.body import mail_of

        server, reached = self._server, self._reached.setdefault(sending.id, set())
        implicit, waiting = (
            server.scheme == "smtps",
            [r for r in self._recipients if r not in reached],
        )
        local = is_loopback(server.hostname or "")
        client = aiosmtplib.SMTP(
            hostname=server.hostname,
            port=server.port or (465 if implicit else 587),
            username=server.username and unquote(server.username),
            password=server.password and unquote(server.password),
            use_tls=implicit,
            # A host's own server may not offer it, and seldom has a real certificate.
            start_tls=self.settings.tls and not implicit and (None if local else True),
            validate_certs=implicit or not local,
            timeout=_TIMEOUT_SECONDS,
        )
        try:
            await client.connect()
            mail, sender = mail_of(sending, self.settings, now), self.settings.sender
            refused, _ = await client.sendmail(name_and_address(sender)[1], waiting, bytes(mail))
        finally:
            client.close()
        reached.update(set(waiting) - refused.keys())
        return refused

    def _outcome(self, sending: Sending, refused: Mapping[str, "SMTPResponse"]) -> Outcome:
        reached = self._reached[sending.id]
        for recipient, (code, text) in refused.items():
            log.warning("%s: %s was refused: %s", self.name, recipient, self._reason(code, text))
        if not refused or (reached and all(answer.code >= 500 for answer in refused.values())):
            del self._reached[sending.id]
            return Outcome(Verdict.DELIVERED, reference=self._reference(sending))
        return self._failure(*min(refused.values()), about_the_body=False, reached=bool(reached))

    def _reference(self, sending: Sending) -> Reference:
        from bot.destinations.email.body import message_id

        own = message_id(sending, self.settings)
        return {"id": own, "first": (sending.previous or {}).get("first", own)}

    def _reason(self, code: int, text: str) -> str:
        return Reason("smtp.answer", status=code, detail=quoted(text, self.secrets))

    def _failure(
        self, code: int, text: str, about_the_body: bool, reached: bool = False
    ) -> Outcome:
        reason = self._reason(code, text)
        if code < 500:
            return Outcome(
                Verdict.RETRY, reason, uncertain=reached or (about_the_body and code < 400)
            )
        if about_the_body and code in _BODY_REFUSED:
            return Outcome(Verdict.BODY_REFUSED, reason)
        return Outcome(Verdict.DESTINATION_GONE, reason, wait=RECHECK_SECONDS)
