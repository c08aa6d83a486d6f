"""The platforms: a folder each, with its settings, escaping, limits and errors, and a line here."""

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
from bot.destinations.email import Email
from bot.destinations.line import Line
from bot.destinations.ntfy import Ntfy
from bot.destinations.slack import Slack
from bot.destinations.teams import Teams
from bot.destinations.webhook import Webhook

PLATFORMS: dict[str, type[Destination]] = {
    "discord": Discord,
    "slack": Slack,
    "teams": Teams,
    "line": Line,
    "ntfy": Ntfy,
    "email": Email,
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
