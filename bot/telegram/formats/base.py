"""The base class of telegram formats, with the types that it takes and returns."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple

from bot.telegram.model import Telegram


class Payload(NamedTuple):
    """One telegram's text, unpacked and decoded."""

    text: str
    # The parsed text if the text is a JSON object, and otherwise an empty mapping.
    json: Mapping[str, Any]
    # The type code that came with the telegram, as in dmdata's WebSocket frame. It is used only if
    # the telegram's title is unknown.
    type_hint: str | None


class Skipped(NamedTuple):
    """A message that is well-formed, but of a type that yurebot has no use for."""

    title: str


class Format(ABC):
    """A format that telegrams come in. It also reads stored telegrams again after a restart."""

    @abstractmethod
    def recognises(self, payload: Payload) -> bool:
        """Return True if the payload is in this format. Only the content may be used to decide."""

    @abstractmethod
    def read(self, payload: Payload) -> Telegram | Skipped:
        """Read the payload, or raise a `TelegramError` that says why it cannot be read."""
