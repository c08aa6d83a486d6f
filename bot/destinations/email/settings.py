"""The keys of an e-mail destination."""

import re
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import PlainValidator

from bot.destinations.base import DestinationSettings
from bot.support import fields
from bot.support.fields import Flag
from bot.support.i18n import tr

_ADDRESS = r"[\w.!#$%&'*+/=?^`{|}~-]{1,64}@[\w-]+(\.[\w-]+)*"
_MAILBOX = re.compile(rf'(?:"?(?P<name>[^<>"]*?)"?\s*<)?(?P<address>{_ADDRESS})>?')


def _server(value: object) -> str:
    """It holds a password, so no error repeats it."""
    written = fields.text(value).strip().strip("“”")
    try:
        parts = urlsplit(written)
        usable = parts.scheme in ("smtp", "smtps") and parts.hostname and parts.port != 0
        usable = usable and "@" not in parts.path + parts.query + parts.fragment
    except ValueError:
        usable = False
    if not (usable or fields.is_unset(written)):
        raise ValueError(
            tr(
                "write it like smtp://user:password@host:587, or with smtps://; in the "
                "password, write / as %2F, # as %23 and ? as %3F"
            )
        )
    return written


def _mailbox(value: object) -> str:
    written = fields.plain(value)
    found = written.isprintable() and _MAILBOX.fullmatch(written)
    if not (fields.is_unset(written) or (found and found["address"].isascii())):
        raise ValueError(tr("{written!r} is no e-mail address", written=written[:60]))
    return written


def name_and_address(mailbox: str) -> tuple[str, str]:
    found = _MAILBOX.fullmatch(mailbox)
    return (found["name"] or "", found["address"]) if found else ("", mailbox)


Mailbox = Annotated[str, PlainValidator(_mailbox)]


class _Keys(DestinationSettings):
    url: Annotated[str, PlainValidator(_server)]
    to: Annotated[tuple[Mailbox, ...], fields.Several]
    tls: Flag = True


class EmailSettings(_Keys):
    # `from` is a keyword of Python's.
    __annotations__ = {"from": Mailbox}

    @property
    def sender(self) -> str:
        return str(getattr(self, "from"))
