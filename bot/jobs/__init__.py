"""The jobs that run from time to time, such as digests, pruning and the watchdog."""
