"""`data`: the fields that templates read and that webhooks get."""
