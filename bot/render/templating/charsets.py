"""An operator's own file as text, also where a Chinese or Korean editor has saved it.

Most bytes in those encodings are valid in the Japanese ones too. So the reading wins that has the
most pairs of characters that also stand together in a place's name or in the built-in wording.
"""

import re
from contextlib import suppress
from functools import cache
from importlib.resources import files

from bot.render.phrase_files import BUILT_IN
from bot.support.decoding import DecodingError, decode, is_unicode

# GBK, Big5 and Korean, as Windows writes them.
_NEIGHBOURS = ("gb18030", "cp950", "cp949")
_PAIR = re.compile(r"(?=([^\W\x00-\xff]{2}))")
_SAMPLE = 100_000


def decode_own_file(raw: bytes) -> str:
    if is_unicode(raw):
        return decode(raw)
    readings = []
    for encoding in _NEIGHBOURS:
        with suppress(UnicodeDecodeError):
            readings.append(raw.decode(encoding))
    best = max(readings, key=_familiarity, default="")
    try:
        japanese = decode(raw)
    except DecodingError:
        if not _familiarity(best):
            raise
        return best
    # One pair can be chance, and Japanese is by far the likeliest.
    return best if _familiarity(best) > 2 * _familiarity(japanese) else japanese


def _familiarity(text: str) -> int:
    return len(_pairs(text[:_SAMPLE]) & _known_pairs())


def _pairs(text: str) -> set[str]:
    return set(_PAIR.findall(text))


@cache
def _known_pairs() -> set[str]:
    tables = [each for each in files("bot.areas").iterdir() if each.name.endswith(".txt")]
    sources = [*tables, *(BUILT_IN / "wording").rglob("*.yaml")]
    return _pairs("\n".join(each.read_text("utf-8") for each in sources))
