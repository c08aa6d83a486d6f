"""Swarms outside the engine: where they are stored, and the deliveries of their summaries."""
