"""Drain the outbox: order, priority, rate limits and retries."""
