"""Read bytes in the format of JMA, dmdata or a relay into one typed `Telegram`."""

from bot.telegram.errors import TelegramError
from bot.telegram.formats.base import Skipped
from bot.telegram.model import Telegram
from bot.telegram.read import Document, read, read_all
from bot.telegram.read import read_document as read_document
from bot.telegram.read import read_frame as read_frame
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
]
