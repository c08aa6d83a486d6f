"""Defines the error that the store raises for either database."""


class StoreError(Exception):
    """The database cannot be used just now. Nothing of the transaction was kept."""
