"""Slack, through an incoming webhook or with a bot token, which can edit."""

from bot.destinations.slack.destination import Slack, SlackSettings

__all__ = ["Slack", "SlackSettings"]
