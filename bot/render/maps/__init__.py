"""Maps. `compose` chooses what a map shows, and `MapProcess` has another process draw it."""
