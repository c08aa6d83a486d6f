"""Webhook addresses as they get pasted."""

from urllib.parse import parse_qsl, unquote, urlsplit

from bot.support import fields
from bot.support.i18n import tr

_MIN_SECRET_LENGTH = 8


def address_for(platform: str, value: object) -> str:
    """An address that no other platform recognises as one of its own."""
    from bot.destinations import PLATFORMS  # The platforms' settings import this module.

    url = fields.address(value)
    for name, other in PLATFORMS.items():
        if name != platform and not fields.is_unset(url) and other.owns(urlsplit(url)):
            raise ValueError(
                tr(
                    "this is a {name} address under `type: {platform}`; write `type: {right}`",
                    name=name.title(),
                    platform=platform,
                    right=name,
                )
            )
    return url


def secret_parts(url: str) -> list[str]:
    """What of an address must reach no log: all but its host."""
    parts = urlsplit(url)
    path = parts.path.rstrip("/")
    found = [url, path, parts.password or "", *(value for _, value in parse_qsl(parts.query))]
    found += [each for each in map(unquote, path.split("/")) if len(each) >= 2 * _MIN_SECRET_LENGTH]
    return [each for each in found if len(each) >= _MIN_SECRET_LENGTH]
