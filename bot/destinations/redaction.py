"""Helpers that keep a destination's secrets out of logs, status pages and notes to the operator."""

import re
from collections.abc import Iterable
from urllib.parse import parse_qsl, unquote, urlsplit

_MIN_SECRET_LENGTH = 8
# One segment of a URL's path is taken for a token if it is at least this long.
_MIN_TOKEN_LENGTH = 16
_MAX_ERROR_LENGTH = 100
_HIDDEN = "[hidden]"
# This matches an ordinary word, an error code such as `not_in_channel`, an abbreviation, a small
# number or Japanese text. Group 1 leaves out the punctuation around it.
_PLAIN_WORD = re.compile(
    r"""[("'`]?"""
    r"([A-Za-z][a-z]{0,19}(?:[-_'][a-z]{1,19}){0,7}|[A-Z]{2,5}|\d{1,5}|[\u3001-\u9fff]+)"
    r"""[)"'`.,:;!?]{0,3}"""
)
# These words are in every webhook URL of Discord or of Slack, so they give nothing away.
_PUBLIC_WORDS = ("webhooks", "services")


def secret_parts(url: str) -> list[str]:
    """Return a webhook's URL and each part of it that may be a secret, which excludes the host."""
    parts = urlsplit(url)
    path = parts.path.rstrip("/")
    candidates = [url, path, parts.password or ""]
    for _, value in parse_qsl(parts.query):
        candidates.append(value)
    for segment in path.split("/"):
        decoded = unquote(segment)
        if len(decoded) >= _MIN_TOKEN_LENGTH:
            candidates.append(decoded)
    return [candidate for candidate in candidates if len(candidate) >= _MIN_SECRET_LENGTH]


def without_secrets(error: object, secrets: Iterable[str]) -> str:
    """Return a receiver's error text, shortened, with all but its ordinary words hidden.

    A receiver may echo a secret encoded or cut short in any way. Searching for the secret would
    miss that, so this function keeps only the words that look harmless.
    """
    all_secrets = " ".join(secrets).lower()
    words = str(error or "").split(maxsplit=_MAX_ERROR_LENGTH)[:_MAX_ERROR_LENGTH]
    kept: list[str] = []
    for word in words:
        match = _PLAIN_WORD.fullmatch(word)
        if match and not _overlaps_secret(match[1].lower(), all_secrets):
            kept.append(word)
        elif not kept or kept[-1] != _HIDDEN:
            kept.append(_HIDDEN)
    return " ".join(kept)[:_MAX_ERROR_LENGTH]


def _overlaps_secret(word: str, all_secrets: str) -> bool:
    """Return whether any `_MIN_SECRET_LENGTH` consecutive letters of the word are in a secret."""
    for start in range(len(word) - _MIN_SECRET_LENGTH + 1):
        piece = word[start : start + _MIN_SECRET_LENGTH]
        if piece in all_secrets and piece not in _PUBLIC_WORDS:
            return True
    return False
