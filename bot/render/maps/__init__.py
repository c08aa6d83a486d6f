"""Maps. `compose` says what to show; `Drawer` has another process draw it."""
