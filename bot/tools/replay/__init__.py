"""`yurebot replay` plays saved telegrams through the real pipeline, and shows the messages."""
