"""The telegrams in files and folders, in the order in which they are played."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from bot.support.reasons import Reason
from bot.telegram import Document, Skipped, TelegramError, read_all
from bot.telegram.syntax import MAX_BYTES

Item = tuple[Path, Document | Skipped | TelegramError]


def telegrams_in(paths: Iterable[Path]) -> Iterator[Item]:
    for path in paths:
        if not path.is_dir():
            yield from _in_file(path)
            continue
        names = sorted(each for each in path.rglob("*") if each.is_file() and each.name[0] != ".")
        if not names:
            yield path, TelegramError(Reason("file.empty_folder"))
        yield from sorted((item for name in names for item in _in_file(name)), key=_press_time)


def _press_time(item: Item) -> float:
    return item[1].telegram.pressed_at.timestamp() if isinstance(item[1], Document) else 0


def _in_file(path: Path) -> Iterator[Item]:
    try:
        with sys.stdin.buffer if str(path) == "-" else path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        yield path, TelegramError(Reason("file.unreadable", cause=error.strerror))
        return
    yield from ((path, item) for item in read_all(raw))
