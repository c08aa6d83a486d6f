"""LINE, through its Messaging API."""

from bot.destinations.line.destination import Line, LineSettings

__all__ = ["Line", "LineSettings"]
