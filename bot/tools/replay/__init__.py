"""`yurebot replay`: stored telegrams through the real pipeline."""
