"""Webhook addresses as they get pasted."""

import re
from urllib.parse import parse_qsl, unquote, urlsplit

from bot import fields

_DISCORD_HOST = re.compile(r"((ptb|canary|www)\.)?discord(app)?\.com")
_DISCORD_PATH = re.compile(r"/api(/v\d+)?/webhooks/\d+/[\w-]+/?")
_SHORTEST_SECRET = 8


def _belongs_to(url: str) -> str | None:
    parts = urlsplit(url)
    if _DISCORD_HOST.fullmatch(parts.hostname or ""):
        # Discord reads Slack's format at an address with this ending.
        return "slack" if parts.path.endswith("/slack") else "discord"
    slack_host = parts.hostname in ("hooks.slack.com", "hooks.slack-gov.com")
    return "slack" if slack_host and parts.path.startswith("/services") else None


def address_for(platform: str, value: object) -> str:
    url = fields.address(value)
    owner = None if fields.is_unset(url) else _belongs_to(url)
    if owner not in (None, platform):
        raise ValueError(
            f"this is a {str(owner).title()} address under `type: {platform}`; "
            f"write `type: {owner}`"
        )
    if owner != "discord":
        return url
    parts = urlsplit(url)
    if not _DISCORD_PATH.fullmatch(parts.path):
        raise ValueError(
            "this is no webhook address. Copy one from Edit Channel > Integrations > Webhooks; "
            "it looks like https://discord.com/api/webhooks/ID/TOKEN"
        )
    return parts._replace(scheme="https", netloc="discord.com").geturl()


def secret_parts(url: str) -> list[str]:
    """What of an address must reach no log: all but its host."""
    parts = urlsplit(url)
    path = parts.path.rstrip("/")
    found = [url, path, parts.password or "", *(value for _, value in parse_qsl(parts.query))]
    found += [each for each in map(unquote, path.split("/")) if len(each) >= 2 * _SHORTEST_SECRET]
    return [each for each in found if len(each) >= _SHORTEST_SECRET]
