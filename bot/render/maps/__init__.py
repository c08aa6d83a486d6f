"""Maps. `compose` says what to show; `MapProcess` has another process draw it."""
