"""`make bench`: the real process, with its durable store, beside its peers."""
