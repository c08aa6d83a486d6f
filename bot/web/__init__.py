"""The HTTP routes: ingest, health, metrics, maps and the status page."""
