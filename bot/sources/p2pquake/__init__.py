"""The source for P2PQuake, a free relay.

It listens on a WebSocket, and reads P2PQuake's history for the messages that the socket missed.
"""

from bot.sources.p2pquake.source import P2pquake as P2pquake
from bot.sources.p2pquake.source import P2pquakeSettings as P2pquakeSettings
