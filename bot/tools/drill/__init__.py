"""A made-up event through the running service: its telegrams, playing it, and asking for one."""
