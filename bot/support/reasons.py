"""A `Reason` says why something failed or is waiting, in a form that can be translated later.

It consists of a code and values. `bot/locale/LANGUAGE/reasons.po` has the phrase for each code.
"""

import contextlib
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Self

from bot.support import i18n

# A value under one of these names may be another program's message, which `foreign.po` translates.
_FOREIGN = ("cause", "detail", "error", "reason")


class Reason(str):
    """A translatable message, made of a code and the values that fill in the code's phrase.

    As a string it is the English text, which is what logs and JSON show.
    """

    code: str
    values: Mapping[str, Any]

    def __new__(cls, code: str, /, **values: object) -> Self:
        storable = {key: _number_or_text(value) for key, value in values.items()}
        english = _wording(i18n.ENGLISH)[code].format(**storable).strip()
        reason = super().__new__(cls, english)
        reason.code = code
        reason.values = storable
        return reason

    def __str__(self) -> str:
        # Return the reason itself and not a plain string, so that `str(error)` is still a `Reason`
        # with its code when an exception was raised with one.
        return self

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        """Let `copy` and `pickle` rebuild the reason from its code and values."""
        return (self.code,), dict(self.values)


def _number_or_text(value: object) -> int | float | str:
    return value if isinstance(value, int | float) else str(value)


def worded(reason: str) -> str:
    """Return a reason's text in the current language.

    A plain string is treated as another program's message, and translated if it is a known one.
    """
    if not isinstance(reason, Reason):
        return i18n.foreign(reason)
    phrase = _wording(i18n.language()).get(reason.code)
    if not phrase:
        return reason
    values = dict(reason.values)
    for key, value in reason.values.items():
        if isinstance(value, Reason) or key in _FOREIGN:
            values[key] = worded(value)
    return phrase.format(**values).strip()


def http_status(reason: str) -> int | None:
    """Return the status of the HTTP answer that the reason describes, if it describes one."""
    return reason.values.get("status") if isinstance(reason, Reason) else None


def code_of(reason: str | None) -> str | None:
    """Return a reason's code, or None for plain text."""
    return reason.code if isinstance(reason, Reason) else None


def with_text_changed(reason: str, change: Callable[[str], str]) -> str:
    """Return the reason with `change` applied to each of its string values, and the same code.

    If `reason` is a plain string, `change` is applied to the whole of it.
    """
    if not isinstance(reason, Reason):
        return change(reason)
    values = dict(reason.values)
    for key, value in reason.values.items():
        if isinstance(value, str):
            values[key] = with_text_changed(value, change)
    return Reason(reason.code, **values)


def as_data(reason: Any) -> Any:
    """Turn a reason into plain JSON values for storing. Any other value is returned unchanged."""
    if not isinstance(reason, Reason):
        return reason
    values = {key: as_data(value) for key, value in reason.values.items()}
    return {"code": reason.code, "values": values}


def from_data(data: Any, english: str = "") -> Any:
    """Rebuild a reason from the result of `as_data`.

    If that fails, as it does for an unknown code, return `english`, or the code if that is empty.
    """
    if not isinstance(data, dict):
        return data
    with contextlib.suppress(LookupError, TypeError, ValueError, AttributeError):
        values = {key: from_data(value) for key, value in data["values"].items()}
        return Reason(data["code"], **values)
    return english or str(data.get("code"))


@cache
def _wording(language: str) -> Mapping[str, str]:
    """Return a language's phrase for each code."""
    return dict(i18n.read_catalogue(i18n.FOLDER / language / "reasons.po"))
