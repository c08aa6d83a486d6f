"""Read the values of rules.yaml as people write them. The YAML parser leaves them all as strings.

Each reader raises `ValueError` with a message that tells the operator what to write instead.
"""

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
    "ms": 0.001,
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


# These keys may be written with no value. They are then read as an empty mapping.
_MAY_BE_BARE = ("when", "sources", "destinations", "rules", "server", "digest")


class NestedError(ValueError):
    """An error in a key or list item inside the value being read.

    `path` leads to that key or item, so that the error can be reported at its line.
    """

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path = path
        # The errors in the other items of the same list.
        self.others: list[NestedError] = []


class UnknownKeyError(NestedError):
    """A key in rules.yaml that is not allowed where it was written.

    The error keeps the key and its value, so that the loader can suggest where they do belong.
    """

    def __init__(self, written: str, value: object, known: Collection[str]) -> None:
        key, colon, _ = word(written).partition(":")
        if colon:
            # Leave out the text after the colon, which could be a secret.
            cause = tr("write a half-width colon and a space after {key!r}", key=key[:40])
        else:
            cause = unknown_key(written, suggestion(key, known))
        super().__init__(cause, written)
        self.key = written
        self.value = value
        self.known = known


def unknown_key(written: str, hint: str) -> str:
    return tr("unknown key {written!r}; {hint}", written=written[:40], hint=hint)


class Unquoted(str):
    """A number or a boolean that was written without quotes.

    Most settings treat it as text. Those that keep JSON's types, such as a webhook's body, read
    `value` instead.
    """

    __slots__ = ()
    # This matches only JSON's numbers and booleans (also as True or TRUE), so that 007 and `no`
    # stay text.
    PATTERN = re.compile(
        r"true|True|TRUE|false|False|FALSE|-?(0|[1-9][0-9]{0,18})(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?"
    )

    @property
    def value(self) -> object:
        return orjson.loads(self.lower())


def plain(value: object) -> str:
    """Read text, convert full-width characters to ASCII, and strip spaces and curly quotes."""
    return unicodedata.normalize("NFKC", text(value)).strip().strip(_QUOTES)


def text(value: object) -> str:
    """Read text exactly as it was written. Raise `ValueError` for a list, a group or no value."""
    if isinstance(value, str):
        return str(value)
    if value is None:
        raise ValueError(tr("it has no value; give one, or remove the line"))
    raise ValueError(tr("one value is expected here, not a list or a group of keys"))


def word(value: object) -> str:
    """Read a key or a keyword as lower case, with underscores for its spaces and hyphens."""
    return re.sub(r"[\s-]+", "_", plain(value).lower())


def by_word(group: Mapping[str, T]) -> dict[str, T]:
    """Return a copy of the mapping with its keys in lower case with underscores (see `word`)."""
    return {word(key): value for key, value in group.items()}


def suggestion(written: str, choices: Iterable[str]) -> str:
    """Return a hint that lists the choices, and names the nearest one if any is near."""
    options = list(choices)
    listed = ", ".join(options[:20]) or tr("(there are none)")
    near = difflib.get_close_matches(written[:100], options, n=1, cutoff=0.6)
    if near:
        return tr("did you mean {near!r}? Choose from: {listed}", near=near[0], listed=listed)
    return tr("choose from: {listed}", listed=listed)


def choice(what: str, options: Mapping[str, T]) -> Callable[[object], T]:
    """Return a function that looks a word up in `options`. `what` names the value in its errors."""
    # Errors list only the English words, unless the options have none.
    shown = [name for name in options if name.isascii() and not name.isdigit()] or list(options)

    def choose(value: object) -> T:
        key = word(value)
        if key not in options:
            hint = suggestion(key, shown)
            raise ValueError(
                tr("{key!r} is no {what}; {hint}", key=key[:60], what=tr(what), hint=hint)
            )
        return options[key]

    return choose


def several(value: object) -> list[object]:
    """Read a list, a single value, or values joined by commas, as a list that is not empty."""
    written = value if isinstance(value, list) else [value]
    items: list[object] = []
    for item in written:
        if isinstance(item, str):
            parts = re.split("[,、，､]", item.strip("［］"))
            items += [part for part in parts if part.strip()]
        elif item is not None:
            items.append(item)
    if not items:
        raise ValueError(tr("it is empty; give a value, or remove the line"))
    return items


def read_each(read: Callable[[object], T], items: Iterable[object]) -> list[T]:
    """Apply `read` to every item of a list, and return the results.

    If any items fail, the first error is raised as a `NestedError`, with the rest in its `others`.
    """
    values = []
    errors = []
    for index, item in enumerate(items):
        try:
            values.append(read(item))
        except ValueError as error:
            errors.append(NestedError(str(error), index))
            for other in getattr(error, "others", ()):
                errors.append(NestedError(str(other), index))
            if len(errors) >= _MAX_BAD_ITEMS:
                break
    if errors:
        errors[0].others = errors[1:]
        raise errors[0]
    return values


def is_unset(value: str) -> bool:
    """Return True if the value still contains a `${NAME}`, because that variable is not set.

    Validation accepts such a value, so that only the commands that need the variable fail.
    """
    return _UNSET.search(value) is not None


def number(value: object) -> float:
    """Read a decimal number that is not negative."""
    written = plain(value)
    if not re.fullmatch(r"\d{1,9}(\.\d+)?", written):
        raise ValueError(tr("{written!r} is no number", written=written[:60]))
    return float(written)


def _count(value: object) -> int:
    count = number(value)
    if count < 1 or not count.is_integer():
        raise ValueError(tr("a whole number of 1 or more is expected"))
    return int(count)


def duration(value: object) -> timedelta:
    """Read a duration that has units, such as `90s`, `1h30m` or `10分`."""
    written = plain(value).lower().replace(" ", "")[:100]
    total = 0.0
    understood = ""
    for amount, unit in re.findall(r"(\d+(?:\.\d+)?)([^\d.]+)", written):
        if unit in _UNIT_SECONDS:
            total += float(amount) * _UNIT_SECONDS[unit]
            understood += amount + unit
    if understood != written:
        raise ValueError(
            tr(
                "{written!r} is no duration; write it with a unit, like 90s, 3m or 6h",
                written=written,
            )
        )
    if not 0.001 <= total <= _MAX_SECONDS:
        raise ValueError(tr("a duration must be more than zero and at most 100 years"))
    return timedelta(seconds=total)


def seconds(value: object) -> float:
    """Read a duration as seconds. A number without a unit is taken as seconds."""
    written = plain(value)
    if written[-1:].isdigit():
        written += "s"
    return duration(written).total_seconds()


def _time_of_day(value: object) -> time:
    """Read a time such as `22:00`, `22:00:00` or `22時30分`. 24:00 means midnight."""
    written = plain(value)
    match = re.fullmatch(r"(\d{1,2})(?::(\d\d)(?::00)?|時(?:(\d{1,2})分)?)", written)
    if match:
        hour = int(match[1])
        minute = int(match[2] or match[3] or 0)
        if minute <= 59 and hour * 60 + minute <= 24 * 60:
            return time(hour % 24, minute)
    raise ValueError(tr("{value!r} is no time of day; write it like 22:00", value=written[:60]))


def moment(value: object) -> datetime:
    """Read a date, with or without a time. It is in Japan's time unless it gives an offset."""
    written = plain(value)[:60]
    # In a URL's query, the plus sign of an offset arrives as a space unless it was escaped.
    written = re.sub(r"(?<=:\d\d) (?=\d\d:?\d\d$)", "+", written)
    date = re.match(r"(\d{4})[-/年](\d\d?)[-/月](\d\d?)日?", written)
    if date:
        year, month, day = date.groups()
        written = f"{year}-{month:0>2}-{day:0>2}{written[date.end() :]}"
    try:
        parsed = datetime.fromisoformat(written)
    except ValueError:
        raise ValueError(
            tr("{value!r} is no date; write it like 2030-01-31 or 2030-01-31T09:00", value=written)
        ) from None
    if parsed.tzinfo:
        return parsed
    return parsed.replace(tzinfo=timezone(timedelta(hours=9)))


def _zone(value: object) -> ZoneInfo:
    """Read the name of a time zone, in any letter case."""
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
    """Read an API key or a token. Error messages never quote the value."""
    written = plain(value)
    if not written:
        raise ValueError(tr("it is empty"))
    if not (written.isascii() and written.isprintable()):
        raise ValueError(tr("it holds a character that no key or token has; paste it again"))
    return written


def address(value: object) -> str:
    """Read an http or https address. It may be a secret, so error messages never quote it."""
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
    """Return True if the value is `false` or another word for it, such as `off` or `no`."""
    return isinstance(value, str) and _FLAGS.get(word(value)) is False


def is_loopback(host: str) -> bool:
    """Return True if the host is `localhost` or a loopback address."""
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
    """The base class for a mapping of settings in rules.yaml.

    Keys may be written in any letter case. The error for an unknown key suggests a known one.
    """

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @classmethod
    def expand(cls, value: object) -> object:
        """Turn a short form, such as a bare address, into keys. Subclasses override this."""
        return {} if value is None else value

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: object) -> dict[str, Any]:
        """Normalise each key to its field's name, and refuse an unknown, repeated or empty key."""
        value = cls.expand(value)
        known = cls.model_fields
        if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            raise ValueError(tr("its keys take no dashes; write each as `key: value`"))
        if not isinstance(value, dict):
            choices = ", ".join(known)
            raise ValueError(
                tr("a group of `key: value` is expected here, of: {choices}", choices=choices)
            )
        keys: dict[str, Any] = {}
        for written, item in value.items():
            key = written if written in known else word(written)
            if key not in known:
                raise UnknownKeyError(written, item, known)
            if key in keys:
                raise NestedError(tr("the key {key!r} is repeated", key=key), written)
            if item is None and key not in _MAY_BE_BARE:
                raise NestedError(tr("it has no value; give one, or remove the line"), written)
            keys[key] = {} if item is None else item
        return keys
