"""Helpers that every layer may use: logs, metrics, the clock, backoff, decoding and value types."""
