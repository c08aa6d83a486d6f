"""The telegram types that yurebot reads, and the kind that each belongs to."""

import unicodedata
from enum import StrEnum


class Kind(StrEnum):
    """A family of telegram types. `EEW` is the earthquake early warning."""

    EEW = "eew"
    EARTHQUAKE = "earthquake"
    NANKAI = "nankai"
    TSUNAMI = "tsunami"
    REALTIME = "realtime"
    NOTICE = "notice"


# JMA sends this type regularly, to test that early warnings can be delivered.
HEARTBEAT = "VXSE42"

# Each row is a type code, its kind, and the title in the telegram's `Control` section.
_TYPES = (
    (HEARTBEAT, Kind.EEW, "緊急地震速報配信テスト"),
    ("VXSE43", Kind.EEW, "緊急地震速報（警報）"),
    ("VXSE44", Kind.EEW, "緊急地震速報（予報）"),
    ("VXSE45", Kind.EEW, "緊急地震速報（地震動予報）"),
    ("VXSE47", Kind.REALTIME, "リアルタイム震度"),
    ("VXSE51", Kind.EARTHQUAKE, "震度速報"),
    ("VXSE52", Kind.EARTHQUAKE, "震源に関する情報"),
    ("VXSE53", Kind.EARTHQUAKE, "震源・震度に関する情報"),
    ("VXSE61", Kind.EARTHQUAKE, "顕著な地震の震源要素更新のお知らせ"),
    ("VXSE62", Kind.EARTHQUAKE, "長周期地震動に関する観測情報"),
    ("VYSE50", Kind.NANKAI, "南海トラフ地震臨時情報"),
    # VYSE52 and VYSE51 share a title. `type_of` returns the one listed later, VYSE51, and
    # `formats.head.finish` corrects that once the body has been read.
    ("VYSE52", Kind.NANKAI, "南海トラフ地震関連解説情報"),
    ("VYSE51", Kind.NANKAI, "南海トラフ地震関連解説情報"),
    ("VYSE60", Kind.NANKAI, "北海道・三陸沖後発地震注意情報"),
    ("VTSE41", Kind.TSUNAMI, "津波警報・注意報・予報a"),
    ("VTSE51", Kind.TSUNAMI, "津波情報a"),
    ("VTSE52", Kind.TSUNAMI, "沖合の津波観測に関する情報"),
    ("VZSE40", Kind.NOTICE, "地震・津波に関するお知らせ"),
    ("VXSE56", Kind.NOTICE, "地震の活動状況等に関する情報"),
    ("VXSE60", Kind.NOTICE, "地震回数に関する情報"),
)


def _normalised(title: str) -> str:
    # The trailing "a" marks the 2013 revision of the tsunami telegrams.
    return unicodedata.normalize("NFKC", title).strip().removesuffix("a")


KIND_OF = {code: kind for code, kind, _ in _TYPES}
TITLE_OF = {code: title for code, _, title in _TYPES}
_TYPE_OF = {_normalised(title): code for code, _, title in _TYPES}


def type_of(title: str) -> str | None:
    """Return the type code for a telegram's title, since neither XML nor JSON carries the code."""
    return _TYPE_OF.get(_normalised(title))
