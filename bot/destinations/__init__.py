"""The registry of platforms.

A platform is a subclass of `Destination`, in a module or package of its own. It holds the
platform's settings, escaping and limits, and interprets its answers. Start reading at `base.py`.
"""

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

# The keys are the values that a destination's `type` may have in the rules file.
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
