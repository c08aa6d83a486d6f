"""Rules, and who hears of what they match."""
