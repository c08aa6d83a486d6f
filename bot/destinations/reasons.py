"""What a receiver wrote, made fit to be a reason in a log, on a page or in a note."""

import re
from collections.abc import Iterable

_MAX_LENGTH = 100
_MIN_SECRET_LENGTH = 8
_HIDDEN = "[hidden]"
# A word, an error such as `not_in_channel`, an abbreviation, a small number, or Japanese.
_PLAIN_WORD = re.compile(
    r"""[("'`]?"""
    r"([A-Za-z][a-z]{0,19}(?:[-_'][a-z]{1,19}){0,7}|[A-Z]{2,5}|\d{1,5}|[\u3001-\u9fff]+)"
    r"""[)"'`.,:;!?]{0,3}"""
)
# These are in every address of their platform.
_NO_SECRETS = ("webhooks", "services")


def quoted(text: object, secrets: Iterable[str]) -> str:
    """Only its plain words. An echoed secret may be encoded or cut short in any way, so what is
    kept is chosen rather than what is removed.
    """
    known = " ".join(secrets).lower()
    kept: list[str] = []
    for written in str(text or "").split(maxsplit=_MAX_LENGTH)[:_MAX_LENGTH]:
        plain = _PLAIN_WORD.fullmatch(written)
        if plain and not _reveals(plain[1].lower(), known):
            kept.append(written)
        elif kept[-1:] != [_HIDDEN]:
            kept.append(_HIDDEN)
    return " ".join(kept)[:_MAX_LENGTH]


def _reveals(word: str, secrets: str) -> bool:
    starts = range(len(word) - _MIN_SECRET_LENGTH + 1)
    parts = (word[at : at + _MIN_SECRET_LENGTH] for at in starts)
    return any(part in secrets and part not in _NO_SECRETS for part in parts)
