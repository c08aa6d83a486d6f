"""Which telegrams belong to one event, and which of them stand."""
