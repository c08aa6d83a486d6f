"""The value types of rules.yaml, read as people write them. YAML gives us only strings."""

import difflib
import ipaddress
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import datetime, time, timedelta, timezone
from typing import Annotated, Any, TypeVar
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo, available_timezones

import httpx
import orjson
from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, model_validator

from bot.support.i18n import tr, translatable
from bot.support.known_hosts import with_tls

__all__ = ["Address", "Secret"]

T = TypeVar("T")
_MAX_BAD_ITEMS = 200
_UNSET = re.compile(r"\$\{\w+\}")
_QUOTES = "“”‘’「」『』"
_UNIT_SECONDS = {
    **dict.fromkeys(("ms",), 0.001),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "秒"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "分"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "時間"), 3600),
    **dict.fromkeys(("d", "day", "days", "日"), 86400),
    **dict.fromkeys(("w", "week", "weeks", "週間"), 604800),
}
_MAX_SECONDS = 100 * 365 * 86400
_FLAGS = {
    **dict.fromkeys(("true", "yes", "on", "1", "はい"), True),
    **dict.fromkeys(("false", "no", "off", "0", "いいえ"), False),
}


class NestedError(ValueError):
    """An error that belongs to the line of a key or item below the value being read."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path = path
        # Those of the same value's other items.
        self.others: list[NestedError] = []


class UnknownKeyError(NestedError):
    """Whoever knows the whole file may know where the key belongs."""

    def __init__(self, written: str, value: object, known: Collection[str]) -> None:
        key, colon, _ = word(written).partition(":")
        if colon:
            # What follows the colon could be a secret.
            cause = tr("write a half-width colon and a space after {key!r}", key=key[:40])
        else:
            cause = unknown_key(written, suggestion(key, known))
        super().__init__(cause, written)
        self.key, self.value, self.known = written, value, known


def unknown_key(written: str, hint: str) -> str:
    return tr("unknown key {written!r}; {hint}", written=written[:40], hint=hint)


class Unquoted(str):
    """A number or a boolean that was written without quotes, for where types are kept."""

    __slots__ = ()
    # As JSON writes them, so that 007 and `no` stay text.
    PATTERN = re.compile(
        r"true|True|TRUE|false|False|FALSE|-?(0|[1-9][0-9]{0,18})(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?"
    )

    @property
    def value(self) -> object:
        return orjson.loads(self.lower())


def plain(value: object) -> str:
    """Text with full-width forms, surrounding space and a word processor's quotes gone."""
    return unicodedata.normalize("NFKC", text(value)).strip().strip(_QUOTES)


def text(value: object) -> str:
    if isinstance(value, str):
        return str(value)
    if value is None:
        raise ValueError(tr("it has no value; give one, or remove the line"))
    raise ValueError(tr("one value is expected here, not a list or a group of keys"))


def word(value: object) -> str:
    """A key or keyword, whatever its case and separators."""
    return re.sub(r"[\s-]+", "_", plain(value).lower())


def suggestion(written: str, choices: Iterable[str]) -> str:
    options = list(choices)
    near = difflib.get_close_matches(written[:100], options, n=1, cutoff=0.6)
    listed = ", ".join(options[:20]) or tr("(there are none)")
    return (
        tr("did you mean {near!r}? Choose from: {listed}", near=near[0], listed=listed)
        if near
        else tr("choose from: {listed}", listed=listed)
    )


def choice(what: str, options: Mapping[str, T]) -> Callable[[object], T]:
    shown = [name for name in options if name.isascii() and not name.isdigit()] or list(options)

    def choose(value: object) -> T:
        key = word(value)
        if key not in options:
            raise ValueError(
                tr(
                    "{key!r} is no {what}; {hint}",
                    key=key[:60],
                    what=tr(what),
                    hint=suggestion(key, shown),
                )
            )
        return options[key]

    return choose


def several(value: object) -> list[object]:
    """A list, or one value, or values joined by commas."""
    items: list[object] = []
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, str):
            items += [part for part in re.split("[,、，､]", item.strip("［］")) if part.strip()]
        elif item is not None:
            items.append(item)
    if not items:
        raise ValueError(tr("it is empty; give a value, or remove the line"))
    return items


def each(read: Callable[[object], T], items: Iterable[object]) -> list[T]:
    """Read every item of a list. An error belongs to its own item's line."""
    found, errors = [], []
    for index, item in enumerate(items):
        try:
            found.append(read(item))
        except ValueError as error:
            errors += [NestedError(str(e), index) for e in (error, *getattr(error, "others", ()))]
            if len(errors) >= _MAX_BAD_ITEMS:
                break
    if errors:
        errors[0].others = errors[1:]
        raise errors[0]
    return found


def is_unset(value: str) -> bool:
    """A `${NAME}` that the environment lacks stays as it is until a command needs it."""
    return _UNSET.search(value) is not None


def number(value: object) -> float:
    written = plain(value)
    if not re.fullmatch(r"\d{1,9}(\.\d+)?", written):
        raise ValueError(tr("{written!r} is no number", written=written[:60]))
    return float(written)


def _count(value: object) -> int:
    found = number(value)
    if found < 1 or not found.is_integer():
        raise ValueError(tr("a whole number of 1 or more is expected"))
    return int(found)


def duration(value: object) -> timedelta:
    written = plain(value).lower().replace(" ", "")[:100]
    parts = re.findall(r"(\d+(?:\.\d+)?)([^\d.]+)", written)
    if "".join(map("".join, parts)) != written or not {u for _, u in parts} <= set(_UNIT_SECONDS):
        raise ValueError(
            tr(
                "{written!r} is no duration; write it with a unit, like 90s, 3m or 6h",
                written=written,
            )
        )
    total = sum(float(amount) * _UNIT_SECONDS[unit] for amount, unit in parts)
    if not 0.001 <= total <= _MAX_SECONDS:
        raise ValueError(tr("a duration must be more than zero and at most 100 years"))
    return timedelta(seconds=total)


def seconds(value: object) -> float:
    written = plain(value)
    return duration(f"{written}s" if written[-1:].isdigit() else written).total_seconds()


def _time_of_day(value: object) -> time:
    match = re.fullmatch(r"(\d{1,2})(?::(\d\d)(?::00)?|時(?:(\d{1,2})分)?)", plain(value))
    hour, minute = (int(match[1]), int(match[2] or match[3] or 0)) if match else (99, 0)
    if minute > 59 or hour * 60 + minute > 24 * 60:
        raise ValueError(
            tr("{value!r} is no time of day; write it like 22:00", value=plain(value)[:60])
        )
    return time(hour % 24, minute)


def moment(value: object) -> datetime:
    """A day or a time, in Japan's time unless it gives a zone."""
    # In a query, an unescaped plus sign has become a space.
    written = re.sub(r"(?<=:\d\d) (?=\d\d:?\d\d$)", "+", plain(value)[:60])
    written = re.sub(
        r"^(\d{4})[-/年](\d\d?)[-/月](\d\d?)日?", lambda m: f"{m[1]}-{m[2]:0>2}-{m[3]:0>2}", written
    )
    try:
        found = datetime.fromisoformat(written)
    except ValueError:
        phrase = tr("{value!r} is no date; write it like 2030-01-31 or 2030-01-31T09:00")
        raise ValueError(phrase.format(value=written)) from None
    return found if found.tzinfo else found.replace(tzinfo=timezone(timedelta(hours=9)))


def _zone(value: object) -> ZoneInfo:
    names = {name.lower(): name for name in available_timezones()} | {"jst": "Asia/Tokyo"}
    written = plain(value).lower()[:100]
    if written not in names:
        near = difflib.get_close_matches(written, names, n=1) or ["asia/tokyo"]
        raise ValueError(
            tr(
                "{value!r} is no time zone; did you mean {near}?",
                value=plain(value)[:60],
                near=names[near[0]],
            )
        )
    return ZoneInfo(names[written])


def secret(value: object) -> str:
    written = plain(value)
    if not written:
        raise ValueError(tr("it is empty"))
    if not (written.isascii() and written.isprintable()):
        raise ValueError(tr("it holds a character that no key or token has; paste it again"))
    return written


def address(value: object) -> str:
    """An http(s) address. It may be a secret, so no error repeats it."""
    written = plain(value).removeprefix("<").removesuffix(">")
    if is_unset(written):
        return written
    if re.fullmatch(r"[$%]?[{(]?[A-Z][A-Z_]{2,40}[})%]?", written):
        name = written.strip("$%{}()")
        raise ValueError(tr("it is no address; to use a variable, write ${{{name}}}", name=name))
    if written.startswith("${http"):
        raise ValueError(tr("${…} takes a variable's name; put the address in .env, as NAME=…"))
    try:
        parts = urlsplit(written)
        usable = parts.scheme in ("http", "https") and httpx.URL(written).host and parts.port != 0
    except (ValueError, httpx.InvalidURL):
        usable = False
    if not usable or re.search(r"\s", written):
        raise ValueError(
            tr("it is no address; it must begin with https:// or http://, without spaces")
        )
    return with_tls(written)


def is_off(value: object) -> bool:
    """Whether `false`, or a word for it, stands where keys or a name could."""
    return isinstance(value, str) and _FLAGS.get(word(value)) is False


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


flag = choice(translatable("yes-or-no value"), _FLAGS)
Text = Annotated[str, PlainValidator(text)]
Flag = Annotated[bool, PlainValidator(flag)]
Count = Annotated[int, PlainValidator(_count)]
Seconds = Annotated[float, PlainValidator(seconds)]
TimeOfDay = Annotated[time, PlainValidator(_time_of_day)]
Zone = Annotated[ZoneInfo, PlainValidator(_zone)]
Secret = Annotated[str, PlainValidator(secret)]
Address = Annotated[str, PlainValidator(address)]
Several = BeforeValidator(several)


class SettingsModel(BaseModel):
    """A group of keys. Any letter case goes; an unknown key names the nearest known one."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @classmethod
    def expand(cls, value: object) -> object:
        """Turn a short form into keys."""
        return {} if value is None else value

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: object) -> dict[str, Any]:
        value = cls.expand(value)
        known = cls.model_fields
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            raise ValueError(tr("its keys take no dashes; write each as `key: value`"))
        if not isinstance(value, dict):
            raise ValueError(
                tr(
                    "a group of `key: value` is expected here, of: {choices}",
                    choices=", ".join(known),
                )
            )
        found: dict[str, Any] = {}
        for written, item in value.items():
            key = written if written in known else word(written)
            if key not in known:
                raise UnknownKeyError(written, item, known)
            if key in found:
                raise NestedError(tr("the key {key!r} is repeated", key=key), written)
            if item is None and key not in _MAY_BE_BARE:
                raise NestedError(tr("it has no value; give one, or remove the line"), written)
            found[key] = {} if item is None else item
        return found


_MAY_BE_BARE = ("when", "sources", "destinations", "rules", "server", "digest")
