"""From what a destination was last posted, and what is true now, to what it is sent."""
