"""Read the rules file and its `.env`, whichever editor saved them, and notice when files change."""

import io
import os
import re
import tempfile
import unicodedata
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from dotenv.parser import Binding, parse_stream

from bot.config.errors import ConfigError
from bot.render.templating.templates import TEMPLATE_SUFFIXES
from bot.support.decoding import DecodedFile, DecodingError, decode_file
from bot.support.i18n import tr, translatable
from bot.support.reasons import worded

MAX_BYTES = 16 * 1024 * 1024
TOO_LARGE = translatable("it is larger than the limit of 16 MB")
_MAX_WATCHED = 2000
# In a folder of templates, only files with these suffixes trigger a reload when they change.
# The folder may also contain the database or a log.
_WATCHED_SUFFIXES = (*filter(None, TEMPLATE_SUFFIXES), ".yaml")
# This matches a line that opens or closes a Markdown code block.
_FENCE = re.compile(r"(```|~~~)[`~]*[ \w.-]*")
# This matches a line that looks like YAML or like a variable, and not like prose.
_CONTENT = re.compile(r"\s+\S|-|(export )?[A-Za-z_]+\s*[:：=]")

# This maps each file to its stamp: its modification time, size and inode. A different stamp shows
# that the file was saved. A missing file has None.
Stamps = dict[Path, tuple[int, int, int] | None]


def beside(rules_file: Path, relative: str) -> Path:
    """Resolve a path against the folder of the rules file."""
    return rules_file.parent / relative.strip()


def stamps(paths: Iterable[Path]) -> Stamps:
    """Return each file's modification time, size and inode, so that a change can be noticed.

    If a path is a folder, the templates and wording files inside it are listed.
    """
    by_file: Stamps = {}
    for path in paths:
        try:
            for file in _watched_files(path):
                status = file.stat()
                by_file[file] = (status.st_mtime_ns, status.st_size, status.st_ino)
        except OSError:
            by_file[path] = None
    return by_file


def _watched_files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    watched = []
    for entry in islice(path.rglob("[!.]*"), _MAX_WATCHED):
        if entry.name.endswith(_WATCHED_SUFFIXES) and not entry.is_dir():
            watched.append(entry)
    return watched


def read_text(path: Path) -> str:
    """Read a rules file or a `.env`, and return its text without the name of its encoding."""
    return read_file(path).text


def read_file(path: Path) -> DecodedFile:
    """Read a rules file or a `.env`, with Unix line endings and without Markdown fences."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise ConfigError.at(path, None, tr("no such file; `yurebot init` writes one")) from None
    except OSError as error:
        cause = tr("it cannot be read: {cause}", cause=worded(str(error.strerror)))
        raise ConfigError.at(path, None, cause) from None
    if len(raw) > MAX_BYTES:
        raise ConfigError.at(path, None, tr(TOO_LARGE))
    try:
        text, encoding = decode_file(raw)
    except DecodingError as error:
        cause = tr("{cause}; save it as UTF-8", cause=worded(str(error)))
        raise ConfigError.at(path, None, cause) from None
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "```" in text or "~~~" in text:
        text = _without_fences(text)
    return DecodedFile(text, encoding)


def _without_fences(text: str) -> str:
    """Blank out the ``` lines that were pasted from a Markdown page, and any prose outside them.

    The lines are emptied and not removed, so that errors give the right line numbers.
    """
    lines = text.split("\n")
    fences = [index for index, line in enumerate(lines) if _FENCE.fullmatch(line.rstrip())]
    to_blank = list(fences)
    if len(fences) == 2:
        opening, closing = fences
        outside = list(range(opening)) + list(range(closing + 1, len(lines)))
        if not any(_CONTENT.match(lines[index]) for index in outside):
            to_blank += outside
    for index in to_blank:
        lines[index] = ""
    return "\n".join(lines)


def environment(folder: Path) -> dict[str, str]:
    """Return the variables of the folder's `.env`, overridden by the process's non-empty ones."""
    of_process = {name: value for name, value in os.environ.items() if value}
    return variables_in(folder / ".env") | of_process


def variables_in(path: Path) -> dict[str, str]:
    """Return the variables that a `.env` file sets. A missing file sets none."""
    return {binding.key: binding.value or "" for binding in _bindings(path) if binding.key}


def set_variable(path: Path, name: str, value: str) -> None:
    """Set a variable in a `.env` file, keeping its other lines. Only its owner may then read it."""
    kept = "".join(binding.original.string for binding in _bindings(path) if binding.key != name)
    target = path.resolve()
    # Write a temporary file first: it is private from the start, and if the disk is full,
    # the other secrets in the real file are not lost.
    descriptor, temporary = tempfile.mkstemp(prefix=".env.", dir=target.parent)
    try:
        with os.fdopen(descriptor, "w", encoding="utf-8") as file:
            file.write(f"{kept.rstrip()}\n{name}={value}\n".lstrip("\n"))
        Path(temporary).replace(target)
    finally:
        Path(temporary).unlink(missing_ok=True)


def _bindings(path: Path) -> list[Binding]:
    """Parse a `.env` file, and raise `ConfigError` at a line that is not `NAME=value`."""
    if not path.is_file():
        return []
    file = read_file(path)
    # Names and equals signs may be typed in full-width characters. Values stay as they were typed.
    text = re.sub(r"(?m)^(?!#)[^=＝\n]*[=＝]", _half_width, file.text)
    bindings = list(parse_stream(io.StringIO(text)))
    for binding in bindings:
        if binding.error or (binding.key and binding.value is None):
            error = ConfigError.at(path, _line_of(binding), tr("write each line as NAME=value"))
            raise error.with_encoding(path, file.encoding)
    return bindings


def _line_of(binding: Binding) -> int:
    """Return the line number of a `.env` entry, skipping the blank lines that dotenv includes."""
    text = binding.original.string
    leading_space = text.removesuffix(text.lstrip())
    return binding.original.line + leading_space.count("\n")


def _half_width(match: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", match[0])
