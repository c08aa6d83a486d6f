"""yurebot turns JMA's earthquake telegrams into the few messages that a person needs.

docs/python.md lists the names that a program may import. Every other name is private.
"""

__version__ = "0.2.0"
