"""ntfy's push notifications."""

from bot.destinations.ntfy.destination import Ntfy, NtfySettings

__all__ = ["Ntfy", "NtfySettings"]
