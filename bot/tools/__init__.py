"""All that is no live alert: the demo, samples, test messages, replay and `check`'s advice."""
