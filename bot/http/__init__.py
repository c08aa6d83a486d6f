"""Outgoing HTTP, with deadlines and bounded answers."""

from bot.http.client import Http, Reply, Unreachable

__all__ = ["Http", "Reply", "Unreachable"]
