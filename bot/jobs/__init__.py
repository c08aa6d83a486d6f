"""What runs from time to time: digests, pruning and the watchdog."""
