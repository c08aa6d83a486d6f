"""SQLite and PostgreSQL behind one interface. Queries are plain functions of a connection."""

from bot.store.database import Database, StoreError, Worker

__all__ = ["Database", "StoreError", "Worker"]
