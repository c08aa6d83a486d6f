"""The `telegrams` field, which gives a template or a webhook every value that JMA sent."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from enum import Enum
from functools import cached_property
from typing import Any

from bot.render.templating.limits import off_the_clock
from bot.telegram import Telegram


class FullTelegrams(Mapping[str, Any]):
    """Maps a telegram's type to all its fields. The telegrams are converted on first use."""

    def __init__(self, telegrams: Sequence[Telegram]) -> None:
        self._telegrams = {telegram.type: telegram for telegram in telegrams}

    @cached_property
    def _converted(self) -> dict[str, Any]:
        return off_the_clock(self._convert)

    def _convert(self) -> dict[str, Any]:
        return {code: _plain(telegram) for code, telegram in self._telegrams.items()}

    def __getitem__(self, code: str) -> Any:
        return self._converted[code]

    def __iter__(self) -> Iterator[str]:
        return iter(self._telegrams)

    def __len__(self) -> int:
        return len(self._telegrams)


def _plain(value: Any) -> Any:
    """Convert a telegram, or any part of one, into the types that JSON has."""
    if isinstance(value, Enum):
        return str(value)
    if isinstance(value, datetime):
        return value.isoformat()
    if dataclasses.is_dataclass(value):
        fields = {}
        for field in dataclasses.fields(value):
            # Skip a field with `compare=False`: it is our own bookkeeping, which JMA did not send.
            if field.compare:
                fields[field.name] = _plain(getattr(value, field.name))
        return fields
    if isinstance(value, tuple):
        items = map(_plain, value)
        # A named tuple becomes a dictionary, and any other tuple a list.
        if names := getattr(value, "_fields", None):
            return dict(zip(names, items, strict=True))
        return list(items)
    return value
