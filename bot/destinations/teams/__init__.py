"""Microsoft Teams, through a Workflows webhook."""

from bot.destinations.teams.destination import Teams, TeamsSettings

__all__ = ["Teams", "TeamsSettings"]
