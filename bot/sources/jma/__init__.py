"""The source for JMA's free Atom feed."""

from bot.sources.jma.source import JmaFeed, JmaSettings

__all__ = ["JmaFeed", "JmaSettings"]
