"""The client for outgoing HTTP requests. It limits the time and the size of every reply."""

from bot.http.client import File, Http, Reply, Unreachable

__all__ = ["File", "Http", "Reply", "Unreachable"]
