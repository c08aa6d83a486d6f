"""Reads the names of the kinds of telegram, in English or Japanese, for `kinds` settings."""

from collections.abc import Callable
from typing import Annotated

from pydantic import PlainValidator

from bot.support.fields import Several, choice
from bot.support.i18n import translatable
from bot.telegram import Kind

_KINDS = {kind.value: kind for kind in Kind} | {
    "緊急地震速報": Kind.EEW,
    "地震": Kind.EARTHQUAKE,
    "地震情報": Kind.EARTHQUAKE,
    "南海トラフ": Kind.NANKAI,
    "津波": Kind.TSUNAMI,
    "リアルタイム震度": Kind.REALTIME,
    "お知らせ": Kind.NOTICE,
}
read_kind: Callable[[object], Kind] = choice(translatable("kind"), _KINDS)
Kinds = Annotated[tuple[Annotated[Kind, PlainValidator(read_kind)], ...], Several]
