class StoreError(Exception):
    """The database cannot be used just now. Nothing of the transaction was kept."""
