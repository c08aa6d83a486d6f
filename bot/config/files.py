"""Reading the rules file and its `.env`, whichever editor saved them."""

import io
import os
import re
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from dotenv.parser import Binding, parse_stream

from bot.config.errors import ConfigError
from bot.render.templating.charsets import decode_own_file
from bot.render.templating.templates import TEMPLATE_SUFFIXES
from bot.support.decoding import DecodingError
from bot.support.i18n import tr, translatable
from bot.support.reasons import worded

MAX_BYTES = 16 * 1024 * 1024
_MAX_WATCHED = 2000
# A folder of templates may hold the database or a log too, whose changes are no reason to reload.
_WATCHED_SUFFIXES = (*filter(None, TEMPLATE_SUFFIXES), ".yaml")
_FENCE = re.compile(r"(```|~~~)[`~]*[ \w.-]*")
# A key, an item or a variable: whatever could be a part of the file.
_CONTENT = re.compile(r"\s+\S|-|(export )?[A-Za-z_]+\s*[:：=]")
TOO_LARGE = translatable("it is larger than the limit of 16 MB")


# By file: what changes when it is saved. `None` if it is missing.
Stamps = dict[Path, tuple[int, int, int] | None]


def stamps(paths: Iterable[Path]) -> Stamps:
    """Stamp these files, and the templates and wording files in these folders."""
    found: Stamps = {}
    for path in paths:
        try:
            inside = [path]
            if path.is_dir():
                listed = islice(path.rglob("[!.]*"), _MAX_WATCHED)
                inside = [each for each in listed if each.name.endswith(_WATCHED_SUFFIXES)]
            for file in (each for each in inside if not each.is_dir()):
                status = file.stat()
                found[file] = status.st_mtime_ns, status.st_size, status.st_ino
        except OSError:
            found[path] = None
    return found


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise ConfigError.at(path, None, tr("no such file; `yurebot init` writes one")) from None
    except OSError as error:
        raise ConfigError.at(
            path, None, tr("it cannot be read: {cause}", cause=worded(str(error.strerror)))
        ) from None
    if len(raw) > MAX_BYTES:
        raise ConfigError.at(path, None, tr(TOO_LARGE))
    try:
        text = decode_own_file(raw).replace("\r\n", "\n").replace("\r", "\n")
    except DecodingError as error:
        raise ConfigError.at(
            path, None, tr("{cause}; save it as UTF-8", cause=worded(str(error)))
        ) from None
    return _without_fences(text) if "```" in text or "~~~" in text else text


def _without_fences(text: str) -> str:
    """What came along from a Markdown page becomes blank lines, so that line numbers hold."""
    lines = text.split("\n")
    fences = [index for index, line in enumerate(lines) if _FENCE.fullmatch(line.rstrip())]
    blank = set(fences)
    if len(fences) == 2:
        around = [*range(fences[0]), *range(fences[1] + 1, len(lines))]
        if not any(_CONTENT.match(lines[index]) for index in around):
            blank.update(around)
    return "\n".join("" if index in blank else line for index, line in enumerate(lines))


def environment(folder: Path) -> dict[str, str]:
    """The process's variables win over the file's, unless they are empty."""
    own = {name: value for name, value in os.environ.items() if value}
    return variables_in(folder / ".env") | own


def variables_in(path: Path) -> dict[str, str]:
    return {each.key: each.value or "" for each in _bindings(path) if each.key}


def set_variable(path: Path, name: str, value: str) -> None:
    """Keep the file's other lines, and let only its owner read it."""
    kept = "".join(each.original.string for each in _bindings(path) if each.key != name)
    target = path.resolve()
    # A temporary file is private from its first byte, and a full disk costs no other secret.
    descriptor, temporary = tempfile.mkstemp(prefix=".env.", dir=target.parent)
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(f"{kept.rstrip()}\n{name}={value}\n".lstrip("\n"))
        Path(temporary).replace(target)
    finally:
        Path(temporary).unlink(missing_ok=True)


def _bindings(path: Path) -> Iterator[Binding]:
    if not path.is_file():
        return
    # Only the name and the equals sign are folded: a value stays as it was typed.
    text = re.sub(r"(?m)^(?!#)[^=＝\n]*[=＝]", _half_width, read_text(path))
    for binding in parse_stream(io.StringIO(text)):
        if binding.error or (binding.key and binding.value is None):
            blank = re.match(r"\s*", binding.original.string)
            line = binding.original.line + (blank[0].count("\n") if blank else 0)
            raise ConfigError.at(path, line, tr("write each line as NAME=value"))
        yield binding


def _half_width(match: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", match[0])
