"""This package runs Jinja: the built-in templates directly, and the operator's in a sandbox."""
