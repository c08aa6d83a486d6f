"""Bytes to text, whichever editor or program saved them."""

import codecs

from bot.support.reasons import Reason

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# EUC-JP goes before cp932, which would accept most EUC-JP text and turn it into half-width kana.
_UNMARKED = ("utf-8", "euc_jp", "cp932")


class DecodingError(ValueError):
    """The bytes are not text in any encoding that we read."""


def decode(raw: bytes, declared: str | None = None) -> str:
    """A byte-order mark decides; then a declared encoding; then the first that fits."""
    marked = _marked_encoding(raw)
    candidates = (marked,) if marked else (*_declared_encodings(declared), *_UNMARKED)
    furthest = 0
    for encoding in candidates:
        try:
            return raw.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError as error:
            if error.end == len(raw) and error.reason.startswith(("unexpected end", "truncated")):
                raise DecodingError(Reason("text.cut_off")) from None
            furthest = max(furthest, error.start)
    line = raw.count(b"\n", 0, furthest) + 1
    raise DecodingError(Reason("text.unknown_encoding", line=line))


def is_unicode(raw: bytes) -> bool:
    """Whether it is UTF-8, UTF-16 or UTF-32, which leaves nothing to guess."""
    try:
        return bool(_marked_encoding(raw) or raw.decode())
    except UnicodeDecodeError:
        return False


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of its ASCII characters.
    even, odd = raw[0:400:2].count(0), raw[1:400:2].count(0)
    if max(even, odd) > max(1, len(raw[:400]) // 20):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _declared_encodings(declared: str | None) -> tuple[str, ...]:
    name = (declared or "").lower().replace("-", "_")
    if name in ("shift_jis", "sjis", "x_sjis", "windows_31j", "cp932", "ms932"):
        # A file converted to UTF-8 often keeps its old declaration; real cp932 is never UTF-8.
        return ("utf-8", "cp932")
    if name == "iso_2022_jp":
        return ("iso2022_jp",)
    return ()
