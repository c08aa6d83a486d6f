"""P2PQuake's free relay: a socket, and its history for what the socket missed."""

from bot.sources.p2pquake.settings import P2pquakeSettings
from bot.sources.p2pquake.source import P2pquake

__all__ = ["P2pquake", "P2pquakeSettings"]
