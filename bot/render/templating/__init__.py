"""Jinja: the built-in templates, and the operator's inside a sandbox."""
