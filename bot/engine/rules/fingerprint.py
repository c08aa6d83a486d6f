"""Computes a rule's fingerprint, a checksum that identifies it even after a rename or a move.

Databases store these checksums, so the text that is hashed here must never change.
"""

import hashlib
from collections.abc import Mapping

from bot.areas import Area


def fingerprint_of(values: Mapping[str, object]) -> str:
    """Return a short checksum of these keys and values, whatever their order."""
    entries = [f"{key}={_canonical_text(value)}" for key, value in values.items()]
    return hashlib.blake2s(repr(sorted(entries)).encode(), digest_size=6).hexdigest()


def _canonical_text(value: object) -> str:
    """Return text that is the same in every process, and for every order of a list's items."""
    if isinstance(value, Area):
        return " ".join(place.key for place in value.places)
    if isinstance(value, tuple | frozenset):
        return repr(sorted(map(_canonical_text, value)))
    return str(value)
