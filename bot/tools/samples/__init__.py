"""This package makes up the telegrams and messages that tests, drills and the demo use."""
