"""Look up Japan's places by code, by address, or by name as people write it."""

from bot.areas.lookup import AreaError, area_by_key, resolve, resolve_list, search
from bot.areas.table import Area, Level, Place, Site, Table, japan

__all__ = [
    "Area",
    "AreaError",
    "Level",
    "Place",
    "Site",
    "Table",
    "area_by_key",
    "japan",
    "resolve",
    "resolve_list",
    "search",
]
