"""The keys of a Discord destination in the rules file."""

import re
from collections.abc import Iterator
from typing import Annotated, Self
from urllib.parse import SplitResult, urlsplit

from pydantic import AfterValidator, PlainValidator, model_validator

from bot.destinations.base import DestinationSettings, RequiredSection
from bot.support.fields import Flag, Several, address, is_unset, plain
from bot.support.i18n import tr

_HOST = re.compile(r"((ptb|canary|www)\.)?discord(app)?\.com")
_WEBHOOK_PATH = re.compile(r"/api(?:/v\d+)?(/webhooks/\d+/[\w-]+)/?")
_MAX_TAGS = 5


def _read_snowflake(value: object) -> str:
    written = plain(value)
    if not (is_unset(written) or re.fullmatch(r"[0-9]{1,20}", written)):
        raise ValueError(
            tr("a Discord id is all digits: switch on Developer Mode, right-click, and Copy ID")
        )
    return written


# Discord calls its numeric ids snowflakes. Servers, channels, threads and tags all have one.
Snowflake = Annotated[str, PlainValidator(_read_snowflake)]


def is_discord(url: SplitResult) -> bool:
    """Return whether the URL is on one of Discord's hosts and takes Discord's own format."""
    # At a URL that ends in /slack, Discord reads Slack's format instead.
    if url.path.endswith("/slack"):
        return False
    return _HOST.fullmatch(url.hostname or "") is not None


def _read_webhook_url(value: object) -> str:
    """Check a webhook's URL, and rewrite it to Discord's main host and API version 10.

    A URL on another host, such as a proxy's, is returned unchanged.
    """
    url = address(value)
    if is_unset(url):
        return url
    parts = urlsplit(url)
    if not is_discord(parts):
        return url
    webhook = _WEBHOOK_PATH.fullmatch(parts.path)
    if not webhook:
        raise ValueError(
            tr(
                "this is no webhook address. Copy one from Edit Channel > Integrations > "
                "Webhooks; it looks like https://discord.com/api/webhooks/ID/TOKEN"
            )
        )
    # A URL copied from Discord names no API version. Discord would then use an old version, which
    # gives waits in milliseconds.
    path = f"/api/v10{webhook[1]}"
    return parts._replace(scheme="https", netloc="discord.com", path=path).geturl()


def _check_tag_count(tags: tuple[str, ...]) -> tuple[str, ...]:
    if len(tags) > _MAX_TAGS:
        raise ValueError(
            tr("Discord allows a forum post {max_tags} tags at most", max_tags=_MAX_TAGS)
        )
    return tags


class DiscordSettings(DestinationSettings):
    """The keys of `type: discord`. Exactly one of `url` and `channel` must be given."""

    # The URL of a webhook to post through.
    url: Annotated[str | None, PlainValidator(_read_webhook_url)] = None
    # The id of a channel to post in as the bot.
    channel: Snowflake | None = None
    # The id of a Discord thread that gets every message, instead of the channel itself.
    thread: Snowflake | None = None
    # True if the channel is a forum, in which each event gets a post of its own.
    forum: Flag = False
    # The ids of the tags that each forum post gets.
    tags: Annotated[tuple[Snowflake, ...], Several, AfterValidator(_check_tag_count)] = ()

    @model_validator(mode="after")
    def _check_url_or_channel(self) -> Self:
        if (self.url is None) == (self.channel is None):
            raise ValueError(tr("give either a webhook's `url` or, for the bot, a `channel`"))
        return self

    def required_sections(self) -> Iterator[RequiredSection]:
        if self.channel is not None:
            cause = tr("posting to a channel needs `discord_bot`; or give a webhook's `url`")
            yield RequiredSection("discord_bot", "channel", cause)
