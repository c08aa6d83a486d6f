"""`telegrams`: all that JMA said, for a template or a webhook that asks."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from enum import Enum
from functools import cached_property
from typing import Any

from bot.render.templating.limits import off_the_clock
from bot.telegram import Telegram


class FullTelegrams(Mapping[str, Any]):
    """Every field of each standing telegram, by type. Converted only if somebody looks."""

    def __init__(self, telegrams: Sequence[Telegram]) -> None:
        self._telegrams = {telegram.type: telegram for telegram in telegrams}

    @cached_property
    def _converted(self) -> dict[str, Any]:
        return off_the_clock(lambda: {code: _plain(each) for code, each in self._telegrams.items()})

    def __getitem__(self, code: str) -> Any:
        return self._converted[code]

    def __iter__(self) -> Iterator[str]:
        return iter(self._telegrams)

    def __len__(self) -> int:
        return len(self._telegrams)


def _plain(value: Any) -> Any:
    if isinstance(value, Enum):
        return str(value)
    if isinstance(value, datetime):
        return value.isoformat()
    if dataclasses.is_dataclass(value):
        compared = (field.name for field in dataclasses.fields(value) if field.compare)
        return {name: _plain(getattr(value, name)) for name in compared}
    if isinstance(value, tuple):
        items = map(_plain, value)
        names = getattr(value, "_fields", None)
        return dict(zip(names, items, strict=True)) if names else list(items)
    return value
