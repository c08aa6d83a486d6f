"""E-mail, over SMTP."""

from bot.destinations.email.destination import Email
from bot.destinations.email.settings import EmailSettings

__all__ = ["Email", "EmailSettings"]
