"""The keys of an e-mail destination in the rules file."""

import re
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import PlainValidator

from bot.destinations.base import DestinationSettings
from bot.support import fields
from bot.support.fields import Flag
from bot.support.i18n import tr

_ADDRESS = r"[\w.!#$%&'*+/=?^`{|}~-]{1,64}@[\w-]+(\.[\w-]+)*"
# A mailbox is an address with an optional name: `a@example.com` or `Name <a@example.com>`.
_MAILBOX = re.compile(rf'(?:"?(?P<name>[^<>"]*?)"?\s*<)?(?P<address>{_ADDRESS})>?')


def _read_server_url(value: object) -> str:
    """Check an SMTP server's URL. The error does not quote the URL, which may hold a password."""
    url = fields.text(value).strip().strip("“”")
    if not _is_smtp_url(url) and not fields.is_unset(url):
        raise ValueError(
            tr(
                "write it like smtp://user:password@host:587, or with smtps://; in the "
                "password, write / as %2F, # as %23 and ? as %3F"
            )
        )
    return url


def _is_smtp_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        return False
    if parts.scheme not in ("smtp", "smtps") or not parts.hostname or port == 0:
        return False
    # An @ after the host means that an unescaped /, ? or # in the password split the URL wrongly.
    return "@" not in parts.path + parts.query + parts.fragment


def _read_mailbox(value: object) -> str:
    written = fields.plain(value)
    if not _is_mailbox(written) and not fields.is_unset(written):
        raise ValueError(tr("{written!r} is no e-mail address", written=written[:60]))
    return written


def _is_mailbox(text: str) -> bool:
    if not text.isprintable():
        return False
    match = _MAILBOX.fullmatch(text)
    return match is not None and match["address"].isascii()


def split_mailbox(mailbox: str) -> tuple[str, str]:
    """Split `Name <a@example.com>` into its name, which may be empty, and its address."""
    match = _MAILBOX.fullmatch(mailbox)
    if not match:
        return "", mailbox
    return match["name"] or "", match["address"]


Mailbox = Annotated[str, PlainValidator(_read_mailbox)]


class _KeysExceptFrom(DestinationSettings):
    """The e-mail settings other than `from`, which is a Python keyword and is added below."""

    url: Annotated[str, PlainValidator(_read_server_url)]
    to: Annotated[tuple[Mailbox, ...], fields.Several]
    # Set this to false to connect to an smtp:// server without STARTTLS.
    tls: Flag = True


class EmailSettings(_KeysExceptFrom):
    """The keys of `type: email`."""

    # `from` is a Python keyword, so the field cannot be declared with an ordinary annotation.
    __annotations__ = {"from": Mailbox}

    @property
    def sender(self) -> str:
        """The mailbox in the `from` key."""
        return str(getattr(self, "from"))
