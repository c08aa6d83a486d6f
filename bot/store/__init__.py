"""SQLite and PostgreSQL behind one interface. Queries are plain functions of a connection."""

from bot.store.database import Database, Worker
from bot.store.errors import StoreError

__all__ = ["Database", "StoreError", "Worker"]
