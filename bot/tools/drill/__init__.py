"""`yurebot drill` plays a made-up earthquake through the running service."""
