"""Every part of a rules file but its rules and destinations."""

import re
from datetime import timedelta
from typing import Annotated, Any, Literal, NamedTuple
from urllib.parse import urlsplit

from pydantic import Field, PlainValidator

from bot.config.sources import SourcesSettings, read_sources
from bot.destinations.discord.bot import DiscordBotSettings
from bot.engine.conditions.kinds import read_kind
from bot.render.wording import language_code
from bot.support import fields
from bot.support.fields import (
    Address,
    Flag,
    NestedError,
    Seconds,
    Secret,
    SettingsModel,
    Text,
    choice,
)
from bot.support.i18n import tr, translatable
from bot.telegram import Kind

SOURCE_DOWN_SECONDS = 300
MaxAge = dict[Kind, timedelta | None]
DEFAULT_MAX_AGE: MaxAge = {
    Kind.EEW: timedelta(minutes=3),
    Kind.EARTHQUAKE: timedelta(hours=3),
    Kind.NANKAI: timedelta(hours=24),
    Kind.TSUNAMI: timedelta(hours=6),
    Kind.REALTIME: timedelta(minutes=3),
    Kind.NOTICE: timedelta(hours=24),
}


class Listen(NamedTuple):
    host: str
    port: int

    @property
    def loopback(self) -> bool:
        return fields.is_loopback(self.host)


def _listen(value: object) -> Listen | None:
    written = fields.plain(value)
    if fields.is_unset(written):
        return Listen(written, 0)
    match = re.fullmatch(r"(?:\[?([\w.:-]*?)\]?:)?([0-9]{1,5})", written[:300])
    if match is None or int(match[2]) > 65535:
        raise ValueError(tr("write it as host:port, like 127.0.0.1:8080"))
    # ":8080" conventionally means every interface; a bare port stays on this machine.
    host = "127.0.0.1" if match[1] is None else match[1] or "0.0.0.0"
    return Listen(host.lower(), int(match[2]))


def _max_age(value: object) -> MaxAge:
    def one(written: object) -> timedelta | None:
        return None if fields.word(written) == "unlimited" else fields.duration(written)

    if not isinstance(value, dict):
        return dict.fromkeys(Kind, one(value))
    found = dict(DEFAULT_MAX_AGE)
    for key, written in value.items():
        try:
            found[read_kind(key)] = one(written)
        except ValueError as error:
            raise NestedError(str(error), key) from None
    return found


def _database(value: object) -> str:
    written = fields.text(value).strip()
    if "://" in written and not re.match(r"(postgres(ql)?(\+psycopg)?:/|sqlite://)/", written):
        raise ValueError(tr("give the name of a SQLite file, or a postgresql://… address"))
    if not written or not written.isprintable():
        raise ValueError(tr("give the name of a SQLite file, like yurebot.db"))
    return written.removeprefix("sqlite:///")


def _address_or_empty(value: object) -> str | None:
    return fields.address(value) if fields.plain(value) else None


class ServerSettings(SettingsModel):
    listen: Annotated[Listen | None, PlainValidator(_listen)] = None
    # For the status page and the metrics.
    token: Secret | None = None
    public_url: Address | None = None


class OperatorSettings(SettingsModel):
    destination: Text
    source_down_after: Seconds = SOURCE_DOWN_SECONDS

    @classmethod
    def expand(cls, value: object) -> object:
        return {"destination": value} if isinstance(value, str) else value


def _operator(value: object) -> OperatorSettings | Literal[False]:
    return False if fields.is_off(value) else OperatorSettings.model_validate(value)


class HeartbeatSettings(SettingsModel):
    # An empty one, as from `${PING_URL:-}`, switches the heartbeat off.
    url: Annotated[str | None, PlainValidator(_address_or_empty)]
    every: Seconds = 60

    @classmethod
    def expand(cls, value: object) -> object:
        return {"url": value} if isinstance(value, str) else value

    def secrets(self) -> list[str]:
        """Whoever has the address can hide that yurebot is dead."""
        return [self.url, urlsplit(self.url).path] if self.url else []


class MapSettings(SettingsModel):
    enabled: fields.Flag = True
    # JMA's region outlines as GeoJSON.
    regions: Text | None = None

    @classmethod
    def expand(cls, value: object) -> object:
        return {"enabled": value} if isinstance(value, str) else value


class Settings(SettingsModel):
    """The top level of a rules file."""

    version: Annotated[
        int, PlainValidator(choice(translatable("known version"), {"1": 1, "1.0": 1}))
    ] = 1
    language: Annotated[str, PlainValidator(language_code)] = "ja"
    database: Annotated[str, PlainValidator(_database)] = "yurebot.db"
    templates: Text | None = None
    watch: Flag = True
    max_age: Annotated[MaxAge, PlainValidator(_max_age)] = DEFAULT_MAX_AGE
    log_format: Annotated[
        str, PlainValidator(choice(translatable("log format"), {"text": "text", "json": "json"}))
    ] = "text"
    keep: Annotated[float, PlainValidator(lambda v: fields.duration(v).total_seconds())] = (
        30 * 86400
    )
    map: MapSettings = MapSettings.model_construct()
    server: ServerSettings = ServerSettings.model_construct()
    sources: Annotated[SourcesSettings, PlainValidator(read_sources)] = Field(
        default_factory=lambda: read_sources({})
    )
    discord_bot: DiscordBotSettings | None = None
    # `False` tells nobody of trouble. With `None`, a chat hears when no alert can get through.
    operator: Annotated[OperatorSettings | Literal[False] | None, PlainValidator(_operator)] = None
    heartbeat: HeartbeatSettings | None = None
    # Read one by one in `load`, so that each error is its own.
    destinations: Any = None
    rules: Any = None
    sites: Any = None

    @property
    def bot(self) -> DiscordBotSettings | None:
        """The bot through which channels subscribe."""
        return self.discord_bot
