"""The HTTP server and its routes: ingest, health, metrics, the API, maps and the status page."""
