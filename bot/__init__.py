"""yurebot: JMA earthquake telegrams in, the few messages a person needs out."""

__version__ = "0.1.0"
