"""JMA's free Atom feed."""

from bot.sources.jma.settings import JmaSettings
from bot.sources.jma.source import JmaFeed

__all__ = ["JmaFeed", "JmaSettings"]
