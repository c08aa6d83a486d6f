"""Turn bytes into text, whichever editor or program saved them. chardet detects the encoding."""

import locale
from typing import NamedTuple

from bot.support.reasons import Reason

UTF_8 = "UTF-8"
# These encodings are always considered. Each key is chardet's name for one, and the value is the
# name that messages show.
_USUAL_ENCODINGS = {
    "utf-8": UTF_8,
    "utf-8-sig": UTF_8,
    "utf-16": "UTF-16",
    "utf-16-le": "UTF-16",
    "utf-16-be": "UTF-16",
    "cp932": "Shift_JIS",
    "euc_jis_2004": "EUC-JP",
}
# Each of these encodings is considered only if the host's code page or the caller's hint is among
# the names listed for it. Otherwise chardet would often mistake a short Japanese text for Chinese
# or Korean.
_OTHER_ENCODINGS = {
    "GB18030": ("zh-hans", "cp936", "gb2312", "gbk", "gb18030"),
    "Big5": ("zh-hant", "cp950", "big5", "big5-hkscs"),
    "CP949": ("ko", "cp949", "euc-kr"),
    "ISO-2022-JP": ("iso-2022-jp",),
}


class DecodingError(ValueError):
    """The bytes are not text in any encoding that yurebot reads."""


class DecodedFile(NamedTuple):
    """A file's text, and the name of the encoding in which it was read."""

    text: str
    encoding: str


def decode(raw: bytes, hint: str | None = None) -> str:
    """Decode the bytes as `decode_file` does, and return the text without the encoding's name."""
    return decode_file(raw, hint).text


def decode_file(raw: bytes, hint: str | None = None) -> DecodedFile:
    """Decode the bytes, or raise `DecodingError`.

    `hint` is the language of a template or a wording file, or the encoding that XML declares.
    """
    import chardet  # The import takes 30 ms, so it is put off until there is something to decode.

    candidates = list(_USUAL_ENCODINGS)
    for other, names in _OTHER_ENCODINGS.items():
        if locale.getencoding().lower() in names or (hint or "").lower() in names:
            candidates.append(other)
    detected = chardet.detect(
        raw, include_encodings=candidates, no_match_encoding=None, compat_names=False
    )
    # chardet names no encoding if none fits. Decoding as UTF-8 then finds the line to report.
    codec = detected["encoding"] or "utf-8"
    encoding = _USUAL_ENCODINGS.get(codec, codec.upper())
    try:
        return DecodedFile(raw.decode(codec).lstrip("\ufeff"), encoding)
    except UnicodeDecodeError as error:
        if error.reason.startswith(("unexpected end", "truncated")):
            raise DecodingError(Reason("text.cut_off")) from None
        line = raw.count(b"\n", 0, error.start) + 1
        raise DecodingError(Reason("text.unknown_encoding", line=line, encoding=encoding)) from None


def with_encoding(error: str, encoding: str) -> str:
    """Add the assumed encoding to an error about a file, unless the file is UTF-8."""
    if encoding == UTF_8:
        return error
    return Reason("both", first=error, second=Reason("text.assumed_encoding", encoding=encoding))
