"""One module per platform: its settings, its escaping and limits, and what its answers mean."""

from bot.destinations.base import (
    Destination,
    DestinationSettings,
    Outcome,
    Sending,
    Shared,
    Verdict,
)
from bot.destinations.console import Console
from bot.destinations.discord import Discord
from bot.destinations.slack import Slack
from bot.destinations.webhook import Webhook

PLATFORMS: dict[str, type[Destination]] = {
    "discord": Discord,
    "slack": Slack,
    "webhook": Webhook,
    "console": Console,
}

__all__ = [
    "PLATFORMS",
    "Destination",
    "DestinationSettings",
    "Outcome",
    "Sending",
    "Shared",
    "Verdict",
]
