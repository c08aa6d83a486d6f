"""The read-only routes under `/api`, and the document that describes them."""
