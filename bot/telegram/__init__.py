"""Read bytes in the format of JMA, dmdata or a relay into one typed `Telegram`."""

from bot.telegram.errors import TelegramError
from bot.telegram.formats.base import Skipped
from bot.telegram.model import Telegram
from bot.telegram.read import Document, read, read_all, read_document, read_frame
from bot.telegram.scales import Grade, Intensity, NankaiKind
from bot.telegram.types import Kind

__all__ = [
    "Document",
    "Grade",
    "Intensity",
    "Kind",
    "NankaiKind",
    "Skipped",
    "Telegram",
    "TelegramError",
    "read",
    "read_all",
    "read_document",
    "read_frame",
]
