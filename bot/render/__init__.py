"""This package turns an alert into a message: its data, its wording, and the scene of its map.

Nothing is imported here, because the process that draws maps must start quickly.
"""
