"""This package builds `data`, the fields that templates read and that webhooks receive."""
