"""The telegram types that yurebot reads, and the kind that each belongs to."""

import unicodedata
from enum import StrEnum


class Kind(StrEnum):
    EEW = "eew"
    EARTHQUAKE = "earthquake"
    NANKAI = "nankai"
    TSUNAMI = "tsunami"
    REALTIME = "realtime"
    NOTICE = "notice"


HEARTBEAT = "VXSE42"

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
    # These two share a title. The later entry wins the lookup, and the reader tells them apart.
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


def _plain(title: str) -> str:
    # The trailing "a" marks the 2013 revision of the tsunami telegrams.
    return unicodedata.normalize("NFKC", title).strip().removesuffix("a")


KIND_OF = {code: kind for code, kind, _ in _TYPES}
TITLE_OF = {code: title for code, _, title in _TYPES}
_TYPE_OF = {_plain(title): code for code, _, title in _TYPES}


def type_of(title: str) -> str | None:
    """Neither XML nor JSON carries the type code; the control title stands for it."""
    return _TYPE_OF.get(_plain(title))
