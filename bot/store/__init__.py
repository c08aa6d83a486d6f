"""Stores data in SQLite or PostgreSQL. Each query is a plain function that takes a connection."""

from bot.store.database import Database
from bot.store.database import Worker as Worker
from bot.store.errors import StoreError

__all__ = ["Database", "StoreError"]
