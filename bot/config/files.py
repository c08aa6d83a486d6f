"""Reading the rules file and its `.env`, whichever editor saved them."""

import io
import os
import re
import unicodedata
from pathlib import Path

from dotenv.parser import parse_stream

from bot.config.errors import ConfigError
from bot.support.decoding import DecodingError, decode

MAX_BYTES = 16 * 1024 * 1024
TOO_LARGE = "it is larger than the limit of 16 MB"


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise ConfigError.at(path, None, "no such file; `yurebot init` writes one") from None
    except OSError as error:
        raise ConfigError.at(path, None, f"it cannot be read: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise ConfigError.at(path, None, TOO_LARGE)
    try:
        return decode(raw).replace("\r\n", "\n").replace("\r", "\n")
    except DecodingError as error:
        raise ConfigError.at(path, None, f"{error}; save it as UTF-8") from None


def environment(folder: Path) -> dict[str, str]:
    """The process's variables win over the file's, unless they are empty."""
    path = folder / ".env"
    found: dict[str, str] = {}
    if path.is_file():
        # Only the name and the equals sign are folded: a value stays as it was typed.
        text = re.sub(r"(?m)^[^=＝\n]*[=＝]", _half_width, read_text(path))
        for binding in parse_stream(io.StringIO(text)):
            if binding.error or (binding.key and binding.value is None):
                blank = re.match(r"\s*", binding.original.string)
                line = binding.original.line + (blank[0].count("\n") if blank else 0)
                raise ConfigError.at(path, line, "write each line as NAME=value")
            if binding.key and binding.value is not None:
                found[binding.key] = binding.value
    return found | {name: value for name, value in os.environ.items() if value}


def _half_width(match: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", match[0])
