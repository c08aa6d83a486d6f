"""Read the telegrams to replay from files and folders."""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from bot.support.reasons import Reason
from bot.telegram import Document, Skipped, TelegramError, read_all
from bot.telegram.syntax import MAX_BYTES

# An item is a file's path, with one telegram from that file or the error in reading it.
Item = tuple[Path, Document | Skipped | TelegramError]


def telegrams_in(paths: Iterable[Path]) -> Iterator[Item]:
    """Yield the telegrams of each path in turn. A folder's telegrams are sorted by issue time."""
    for path in paths:
        if path.is_dir():
            yield from _read_folder(path)
        else:
            yield from _read_file(path)


def _read_folder(folder: Path) -> list[Item]:
    """Read every file in a folder and its subfolders, except hidden files."""
    paths = []
    for path in folder.rglob("*"):
        if path.is_file() and not path.name.startswith("."):
            paths.append(path)
    if not paths:
        return [(folder, TelegramError(Reason("file.empty_folder")))]
    items: list[Item] = []
    for path in sorted(paths):
        items.extend(_read_file(path))
    return sorted(items, key=_press_time)


def _press_time(item: Item) -> float:
    """Return when JMA issued a telegram. Errors and skipped telegrams get 0, and so sort first."""
    _, content = item
    if isinstance(content, Document):
        return content.telegram.pressed_at.timestamp()
    return 0


def _read_file(path: Path) -> Iterator[Item]:
    """Read the telegrams in a file. The path `-` stands for standard input."""
    try:
        file = sys.stdin.buffer if str(path) == "-" else path.open("rb")
        with file:
            # Read one byte over the limit, so that `read_all` can tell that a file is too large.
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        yield path, TelegramError(Reason("file.unreadable", cause=error.strerror))
        return
    for content in read_all(raw):
        yield path, content
