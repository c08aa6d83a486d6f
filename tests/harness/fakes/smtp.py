"""A real SMTP server that demands STARTTLS and a password, as a provider's does."""

import asyncio
import email
import email.policy
import ssl
from collections import defaultdict, deque

import trustme
from aiosmtpd.smtp import SMTP, AuthResult

from tests.harness.waiting import on_loop

PASSWORD = "pass/word-for-tests"


class FakeSmtp:
    def __init__(self, starttls=True, authority=None):
        self.mails, self.violations, self.attempts = [], [], []
        # What to answer next, in place of accepting: by recipient, or under "data".
        self.answers = defaultdict(deque)
        self.authority, context = (
            authority or trustme.CA(),
            ssl.create_default_context(ssl.Purpose.CLIENT_AUTH),
        )
        self.authority.issue_cert("127.0.0.1").configure_cert(context)
        options = (
            {"tls_context": context, "require_starttls": True, "auth_required": True}
            if starttls
            else {}
        )

        async def start():
            return await asyncio.get_running_loop().create_server(
                lambda: SMTP(self, hostname="mail.test", authenticator=self._check, **options),
                "127.0.0.1",
                0,
            )

        self._server = on_loop(start())
        self.port = self._server.sockets[0].getsockname()[1]

    def close(self):
        async def stop():
            self._server.close()

        on_loop(stop())

    def destination(self, *to, password="pass%2Fword-for-tests"):
        url = f"smtp://quake:{password}@127.0.0.1:{self.port}"
        return {
            "type": "email",
            "url": url,
            "from": "防災 <quake@example.com>",
            "to": list(to or ["bcp@example.com"]),
        }

    def to(self, recipient):
        return [mail for recipients, mail in self.mails if recipient in recipients]

    def _check(self, server, session, envelope, mechanism, given):
        return AuthResult(success=given.password.decode() == PASSWORD, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if self.answers[address]:
            return self.answers[address].popleft()
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if not envelope.content.isascii() or max(map(len, envelope.content.splitlines())) > 998:
            self.violations.append("not seven-bit text in short lines")
        self.attempts.append(
            mail := email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        if self.answers["data"]:
            return self.answers["data"].popleft()
        self.mails.append((envelope.rcpt_tos, mail))
        return "250 OK"
