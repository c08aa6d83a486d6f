"""What every format implements."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

from bot.telegram.model import Telegram


class Payload(NamedTuple):
    """One telegram's text, unpacked and decoded."""

    text: str
    # The parsed text, if that is a JSON object. Otherwise it is empty.
    json: Mapping[str, Any]
    # The type code that its container gave, for a title that we do not know.
    type_hint: str | None


class Skipped(NamedTuple):
    """Well-formed, but of a type that yurebot has no use for."""

    title: str


class Format(ABC):
    """One way of writing telegrams. Stored telegrams are read with it again after a restart."""

    @abstractmethod
    def recognises(self, payload: Payload) -> bool:
        """By the content alone."""

    @abstractmethod
    def read(self, payload: Payload) -> Telegram | Skipped:
        """Raises `TelegramError` with the cause if it cannot be read."""
