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
# The greatest age at which a telegram of each kind still causes an alert. None means no limit.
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
    """The host and port on which the web server listens."""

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
    host = match[1]
    if host is None:
        host = "127.0.0.1"  # A bare port is reachable only from this machine.
    elif not host:
        host = "0.0.0.0"  # ":8080" conventionally means every interface.
    return Listen(host.lower(), int(match[2]))


def _duration_or_unlimited(value: object) -> timedelta | None:
    if fields.word(value) == "unlimited":
        return None
    return fields.duration(value)


def _max_age(value: object) -> MaxAge:
    """Read `max_age`: one limit for all kinds, or a mapping that overrides some kinds' defaults."""
    if not isinstance(value, dict):
        return dict.fromkeys(Kind, _duration_or_unlimited(value))
    limits = dict(DEFAULT_MAX_AGE)
    for key, written in value.items():
        try:
            limits[read_kind(key)] = _duration_or_unlimited(written)
        except ValueError as error:
            raise NestedError(str(error), key) from None
    return limits


def _duration_in_seconds(value: object) -> float:
    return fields.duration(value).total_seconds()


def _database(value: object) -> str:
    written = fields.text(value).strip()
    if "://" in written and not re.match(r"(postgres(ql)?(\+psycopg)?:/|sqlite://)/", written):
        raise ValueError(tr("give the name of a SQLite file, or a postgresql://… address"))
    if not written or not written.isprintable():
        raise ValueError(tr("give the name of a SQLite file, like yurebot.db"))
    return written.removeprefix("sqlite:///")


def _address_or_empty(value: object) -> str | None:
    if not fields.plain(value):
        return None
    return fields.address(value)


class ServerSettings(SettingsModel):
    """The `server` section, which sets up yurebot's own web server."""

    listen: Annotated[Listen | None, PlainValidator(_listen)] = None
    # This token guards the status page and the metrics.
    token: Secret | None = None
    public_url: Address | None = None


class OperatorSettings(SettingsModel):
    """The `operator` section, which says where notes about yurebot's own problems go."""

    destination: Text
    source_down_after: Seconds = SOURCE_DOWN_SECONDS

    @classmethod
    def expand(cls, value: object) -> object:
        return {"destination": value} if isinstance(value, str) else value


def _operator(value: object) -> OperatorSettings | Literal[False]:
    if fields.is_off(value):
        return False
    return OperatorSettings.model_validate(value)


class HeartbeatSettings(SettingsModel):
    """The `heartbeat` section, which names a monitor that yurebot pings to show it is alive."""

    # An empty address, as from `${PING_URL:-}`, switches the heartbeat off.
    url: Annotated[str | None, PlainValidator(_address_or_empty)]
    every: Seconds = 60

    @classmethod
    def expand(cls, value: object) -> object:
        return {"url": value} if isinstance(value, str) else value

    def secrets(self) -> list[str]:
        """Return the URL and its path for the log to hide, since they let anyone fake a ping."""
        if not self.url:
            return []
        return [self.url, urlsplit(self.url).path]


class MapSettings(SettingsModel):
    """The `map` section, which controls the maps that are attached to messages."""

    enabled: Flag = True
    # The path of a GeoJSON file that holds the outlines of JMA's regions.
    regions: Text | None = None

    @classmethod
    def expand(cls, value: object) -> object:
        return {"enabled": value} if isinstance(value, str) else value


_read_version = choice(translatable("known version"), {"1": 1, "1.0": 1})
_read_log_format = choice(translatable("log format"), {"text": "text", "json": "json"})


class Settings(SettingsModel):
    """The top level of a rules file."""

    version: Annotated[int, PlainValidator(_read_version)] = 1
    language: Annotated[str, PlainValidator(language_code)] = "ja"
    database: Annotated[str, PlainValidator(_database)] = "yurebot.db"
    templates: Text | None = None
    watch: Flag = True
    max_age: Annotated[MaxAge, PlainValidator(_max_age)] = DEFAULT_MAX_AGE
    log_format: Annotated[str, PlainValidator(_read_log_format)] = "text"
    # The number of seconds for which the database keeps its history.
    keep: Annotated[float, PlainValidator(_duration_in_seconds)] = 30 * 86400
    map: MapSettings = MapSettings.model_construct()
    server: ServerSettings = ServerSettings.model_construct()
    sources: Annotated[SourcesSettings, PlainValidator(read_sources)] = Field(
        default_factory=lambda: read_sources({})
    )
    discord_bot: DiscordBotSettings | None = None
    # This says where notes about yurebot's own problems go. `False` sends none. With `None`, the
    # default, a chat destination gets a note only when no alert can get through.
    operator: Annotated[OperatorSettings | Literal[False] | None, PlainValidator(_operator)] = None
    heartbeat: HeartbeatSettings | None = None
    # `load` validates these three item by item, so that one mistake does not hide another.
    destinations: Any = None
    rules: Any = None
    sites: Any = None

    @property
    def bot(self) -> DiscordBotSettings | None:
        """The `discord_bot` section, under a name that lets other modules not mention Discord."""
        return self.discord_bot
