"""The keys of a Discord destination, and its webhook addresses as they get pasted."""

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


def snowflake(value: object) -> str:
    written = plain(value)
    if not (is_unset(written) or re.fullmatch(r"[0-9]{1,20}", written)):
        raise ValueError(
            tr("a Discord id is all digits: switch on Developer Mode, right-click, and Copy ID")
        )
    return written


Snowflake = Annotated[str, PlainValidator(snowflake)]


def is_discord(url: SplitResult) -> bool:
    # At an address that ends in /slack, Discord reads Slack's format instead of its own.
    return bool(_HOST.fullmatch(url.hostname or "")) and not url.path.endswith("/slack")


def _webhook_address(value: object) -> str:
    url = address(value)
    if is_unset(url) or not is_discord(parts := urlsplit(url)):
        return url
    if not (webhook := _WEBHOOK_PATH.fullmatch(parts.path)):
        raise ValueError(
            tr(
                "this is no webhook address. Copy one from Edit Channel > Integrations > "
                "Webhooks; it looks like https://discord.com/api/webhooks/ID/TOKEN"
            )
        )
    # As copied it has no version, which means an old one that counts waits in milliseconds.
    path = f"/api/v10{webhook[1]}"
    return parts._replace(scheme="https", netloc="discord.com", path=path).geturl()


def _few_tags(tags: tuple[str, ...]) -> tuple[str, ...]:
    if len(tags) > _MAX_TAGS:
        raise ValueError(
            tr("Discord allows a forum post {max_tags} tags at most", max_tags=_MAX_TAGS)
        )
    return tags


class DiscordSettings(DestinationSettings):
    url: Annotated[str | None, PlainValidator(_webhook_address)] = None
    channel: Snowflake | None = None
    thread: Snowflake | None = None
    forum: Flag = False
    # The ids of the tags that each forum post gets.
    tags: Annotated[tuple[Snowflake, ...], Several, AfterValidator(_few_tags)] = ()

    @model_validator(mode="after")
    def _url_or_channel(self) -> Self:
        if (self.url is None) == (self.channel is None):
            raise ValueError(tr("give either a webhook's `url` or, for the bot, a `channel`"))
        return self

    def required_sections(self) -> Iterator[RequiredSection]:
        if self.channel is not None:
            cause = tr("posting to a channel needs `discord_bot`; or give a webhook's `url`")
            yield RequiredSection("discord_bot", "channel", cause)
