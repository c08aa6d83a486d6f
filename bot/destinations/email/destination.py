"""Sends a message by mail to a list of addresses, through one SMTP server.

The mail libraries are imported inside the methods, so that they are loaded only if the rules file
has an e-mail destination.
"""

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
from bot.destinations.email.settings import EmailSettings, split_mailbox
from bot.destinations.redaction import without_secrets
from bot.engine import Rule, Updates
from bot.http import Http
from bot.support.fields import is_loopback
from bot.support.i18n import tr
from bot.support.reasons import Reason

if TYPE_CHECKING:
    from aiosmtplib import SMTP, SMTPResponse

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 15
# With these SMTP codes a server says that the mail is too large, or that it rejects the content.
_BODY_REFUSED_CODES = (552, 554)


class Email(Destination):
    """A list of e-mail addresses, which all get the same mail."""

    settings_type = EmailSettings
    settings: EmailSettings

    attaches = True
    collapses = True

    def __init__(self, name: str, settings: EmailSettings, shared: Shared) -> None:
        # Load the library at start-up, so that the first alert does not wait for the import.
        import aiosmtplib  # noqa: F401

        super().__init__(name, settings, shared)
        self._server = urlsplit(settings.url)
        addresses = [split_mailbox(mailbox)[1] for mailbox in settings.to]
        self._recipients = list(dict.fromkeys(addresses))
        # This maps a message's id to the recipients who already have that message, so that a retry
        # goes only to the others.
        self._reached: LRUCache[str, set[str]] = LRUCache(256)

    def lands_at(self) -> Sequence[str]:
        return sorted(recipient.lower() for recipient in self._recipients)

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
        """Return a summary of the mail for dry runs to show. `send` builds the real mail."""
        from bot.destinations.email.body import subject_of, text_of

        return {
            "from": self.settings.sender,
            "to": list(self.settings.to),
            "subject": subject_of(sending),
            "text": text_of(sending),
        }

    async def send(self, http: Http, sending: Sending) -> Outcome:
        import aiosmtplib as smtp

        try:
            refused = await self._submit(sending, http.clock.now())
        except smtp.SMTPRecipientsRefused as error:
            refused = {}
            for refusal in error.recipients:
                refused[refusal.recipient] = smtp.SMTPResponse(refusal.code, refusal.message)
        except smtp.SMTPResponseException as error:
            about_the_body = isinstance(error, smtp.SMTPDataError)
            return self._failure(error.code, error.message, about_the_body)
        except (smtp.SMTPException, OSError) as error:
            cause = without_secrets(str(error), self.secrets) or type(error).__name__
            connected = not isinstance(error, smtp.SMTPConnectError | smtp.SMTPNotSupported)
            return Outcome(Verdict.RETRY, Reason("smtp.failed", cause=cause), uncertain=connected)
        return self._outcome(sending, refused)

    async def _submit(self, sending: Sending, now: float) -> Mapping[str, "SMTPResponse"]:
        """Send the mail to the recipients who lack it, and return the server's refusals."""
        from bot.destinations.email.body import build_mail

        reached = self._reached.setdefault(sending.id, set())
        waiting = [recipient for recipient in self._recipients if recipient not in reached]
        _, sender = split_mailbox(self.settings.sender)
        client = self._new_client()
        try:
            await client.connect()
            mail = build_mail(sending, self.settings, now)
            refused, _ = await client.sendmail(sender, waiting, bytes(mail))
        finally:
            client.close()
        reached.update(set(waiting) - refused.keys())
        return refused

    def _new_client(self) -> "SMTP":
        import aiosmtplib

        server = self._server
        implicit_tls = server.scheme == "smtps"
        # A mail server on this machine may not offer STARTTLS, and seldom has a real certificate.
        is_local = is_loopback(server.hostname or "")
        start_tls: bool | None
        if implicit_tls or not self.settings.tls:
            start_tls = False
        elif is_local:
            start_tls = None  # `None` makes aiosmtplib use STARTTLS only if the server offers it.
        else:
            start_tls = True
        default_port = 465 if implicit_tls else 587
        return aiosmtplib.SMTP(
            hostname=server.hostname,
            port=server.port or default_port,
            username=server.username and unquote(server.username),
            password=server.password and unquote(server.password),
            use_tls=implicit_tls,
            start_tls=start_tls,
            validate_certs=implicit_tls or not is_local,
            timeout=_TIMEOUT_SECONDS,
        )

    def _outcome(self, sending: Sending, refused: Mapping[str, "SMTPResponse"]) -> Outcome:
        """Return the outcome of a mail. `refused` maps each rejected recipient to the reply.

        The mail counts as delivered if someone has it and every refusal is permanent (5xx).
        """
        reached = self._reached[sending.id]
        for recipient, (code, text) in refused.items():
            log.warning("%s: %s was refused: %s", self.name, recipient, self._reason(code, text))
        if refused:
            # Take the lowest code, so that a temporary refusal (4xx) wins over a permanent one.
            code, text = min(refused.values())
            if code < 500 or not reached:
                return self._failure(code, text, about_the_body=False, partly_sent=bool(reached))
        del self._reached[sending.id]
        return Outcome(Verdict.DELIVERED, reference=self._reference(sending))

    def _reference(self, sending: Sending) -> Reference:
        """Return the `Message-ID` of this mail and of the event's first mail, for threading."""
        from bot.destinations.email.body import message_id

        own_id = message_id(sending, self.settings)
        previous = sending.previous or {}
        return {"id": own_id, "first": previous.get("first", own_id)}

    def _reason(self, code: int, text: str) -> str:
        return Reason("smtp.answer", status=code, detail=without_secrets(text, self.secrets))

    def _failure(
        self, code: int, text: str, about_the_body: bool, partly_sent: bool = False
    ) -> Outcome:
        """Return the outcome for an SMTP error. Codes below 500 are temporary."""
        reason = self._reason(code, text)
        if code < 500:
            # A code below 400 is not a refusal, so the server may have taken the body.
            uncertain = partly_sent or (about_the_body and code < 400)
            return Outcome(Verdict.RETRY, reason, uncertain=uncertain)
        if about_the_body and code in _BODY_REFUSED_CODES:
            return Outcome(Verdict.BODY_REFUSED, reason)
        return Outcome(Verdict.DESTINATION_GONE, reason, wait=RECHECK_SECONDS)
