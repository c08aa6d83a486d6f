"""Rules, the index that finds those that match, and the destinations that they send to."""
