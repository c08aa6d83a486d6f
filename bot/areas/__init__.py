"""Look up Japan's places by code, by address, or by name as people write it."""

from bot.areas.lookup import AreaError, resolve, search
from bot.areas.lookup import area_by_key as area_by_key
from bot.areas.lookup import resolve_list as resolve_list
from bot.areas.table import Area, Level, Place, Table, japan
from bot.areas.table import Site as Site

__all__ = ["Area", "AreaError", "Level", "Place", "Table", "japan", "resolve", "search"]
