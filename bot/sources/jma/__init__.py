"""The source for JMA's free Atom feed."""

from bot.sources.jma.source import JmaFeed as JmaFeed
from bot.sources.jma.source import JmaSettings as JmaSettings
