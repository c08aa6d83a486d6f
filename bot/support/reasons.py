"""Why something failed or waits: a code with values, which is worded when it is shown.

`bot/locale/LANGUAGE/reasons.po` has the wording of each code.
"""

import contextlib
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Self

from bot.support import i18n

# Values under these names may be another program's own words.
_FOREIGN = ("cause", "detail", "error", "reason")


class Reason(str):
    """As a string it is its English, which is what logs and JSON hold."""

    code: str
    values: Mapping[str, Any]

    def __new__(cls, code: str, /, **values: object) -> Self:
        plain = {key: v if isinstance(v, int | float) else str(v) for key, v in values.items()}
        reason = super().__new__(cls, _wording(i18n.ENGLISH)[code].format(**plain).strip())
        reason.code, reason.values = code, plain
        return reason

    def __str__(self) -> str:
        # So that `str(error)` keeps the code of the reason that the error was raised with.
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.code,), dict(self.values)


def worded(reason: str) -> str:
    """In the current language. Plain text is taken for a library's or a service's own words."""
    if not isinstance(reason, Reason):
        return i18n.foreign(reason)
    values = {
        key: worded(value) if isinstance(value, Reason) or key in _FOREIGN else value
        for key, value in reason.values.items()
    }
    phrase = _wording(i18n.language()).get(reason.code)
    return phrase.format(**values).strip() if phrase else reason


def http_status(reason: str) -> int | None:
    """Of the answer that it is about, if any."""
    return reason.values.get("status") if isinstance(reason, Reason) else None


def code_of(reason: str | None) -> str | None:
    return reason.code if isinstance(reason, Reason) else None


def with_text_changed(reason: str, change: Callable[[str], str]) -> str:
    """It keeps its code, and the text among its values is changed."""
    if not isinstance(reason, Reason):
        return change(reason)
    values = reason.values.items()
    changed = {k: with_text_changed(v, change) if isinstance(v, str) else v for k, v in values}
    return Reason(reason.code, **changed)


def as_data(reason: Any) -> Any:
    """Plain JSON values, for storing it."""
    if not isinstance(reason, Reason):
        return reason
    return {"code": reason.code, "values": {k: as_data(v) for k, v in reason.values.items()}}


def from_data(data: Any, english: str = "") -> Any:
    """`english` stands in for a code that this release does not have."""
    if not isinstance(data, dict):
        return data
    with contextlib.suppress(LookupError, TypeError, ValueError, AttributeError):
        return Reason(data["code"], **{k: from_data(v) for k, v in data["values"].items()})
    return english or str(data.get("code"))


def from_sentence(sentence: str) -> str:
    """For a row of schema 0002 or before, which has only the English."""
    for pattern, code in i18n.patterns(_delivery_codes()):
        if match := pattern.fullmatch(sentence):
            values = {k: _from_written(v) for k, v in match.groupdict("").items()}
            with contextlib.suppress(ValueError):
                return Reason(code, **values)
    return sentence


def _from_written(value: str) -> object:
    return int(value) if value.isdecimal() else from_sentence(value)


@cache
def _delivery_codes() -> tuple[tuple[str, str], ...]:
    """Each after its phrase. Those about sources, telegrams and templates were never stored."""
    others = ("at", "both", "dmdata", "template", "telegram", "on_instances")
    phrases = _wording(i18n.ENGLISH).items()
    return tuple((phrase, code) for code, phrase in phrases if code.split(".")[0] not in others)


@cache
def _wording(language: str) -> Mapping[str, str]:
    path = i18n.FOLDER / language / "reasons.po"
    return dict(i18n.read_catalogue(path)) if path.exists() else {}
