"""Outgoing HTTP, with deadlines and bounded answers."""

from bot.http.client import File, Http, Reply, Unreachable

__all__ = ["File", "Http", "Reply", "Unreachable"]
