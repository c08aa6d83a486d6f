"""What every layer may use: logs, metrics, the clock, backoff, decoding and value types."""
