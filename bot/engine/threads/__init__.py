"""Groups telegrams into threads. A thread has the telegrams of one kind about one event."""
