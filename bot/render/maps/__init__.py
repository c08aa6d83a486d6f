"""This package makes maps. `compose` chooses what one shows, and a subprocess draws it."""
