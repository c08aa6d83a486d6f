"""What yurebot says to its operator, in the operator's language.

The source holds the English. `bot/locale/LANGUAGE/*.po` holds the rest, in gettext's format and
read as it is, so that no install needs a build step. Messages have wording files of their own.
"""

import json
import locale
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from string import Formatter

FOLDER = Path(__file__).parent.parent / "locale"
ENGLISH = "en"
_ENTRY = re.compile(r'^msgid ((?:".*"\n)+)msgstr ((?:".*"\n)+)', re.MULTILINE)
_MAX_FOREIGN_LENGTH = 1000

# Only a command or a page changes it, so whatever the service logs or stores is English.
_language: ContextVar[str] = ContextVar("language", default=ENGLISH)


def tr(phrase: str, /, **values: object) -> str:
    """The phrase in the current language. With values, it is a `str.format` string."""
    translated = catalogue(_language.get()).get(phrase, phrase)
    return translated.format(**values) if values else translated


def translatable(phrase: str) -> str:
    """Marks a constant that is given to `tr` later."""
    return phrase


def foreign(text: str) -> str:
    """A library's or a service's own English in the current language, if `foreign.po` has it."""
    phrases = _foreign_phrases(_language.get())
    for pattern, translated in patterns(phrases) if len(text) <= _MAX_FOREIGN_LENGTH else ():
        if match := pattern.fullmatch(text):
            return translated.format_map({k: foreign(v) for k, v in match.groupdict().items()})
    return text


def language() -> str:
    return _language.get()


def languages() -> list[str]:
    return sorted(path.name for path in FOLDER.iterdir() if path.is_dir())


@contextmanager
def speaking(code: str) -> Iterator[None]:
    token = _language.set(code)
    try:
        yield
    finally:
        _language.reset(token)


def language_of(environment: Mapping[str, str]) -> str:
    """`YUREBOT_LANG`, or else the locale, whether or not this host has it installed."""
    names = ("YUREBOT_LANG", "LC_ALL", "LC_MESSAGES", "LANG")
    written = next(filter(None, map(environment.get, names)), "")
    if not written and sys.platform == "win32":
        written = locale.getlocale()[0] or ""
    code = re.split(r"[-_.@]", written.strip().lower())[0].replace("japanese", "ja")
    return code if code in languages() else ENGLISH


def read_catalogue(path: Path) -> Iterator[tuple[str, str]]:
    for entry in _ENTRY.findall(path.read_text("utf-8") + "\n"):
        phrase, translated = ("".join(map(json.loads, part.splitlines())) for part in entry)
        if phrase and translated:
            yield phrase, translated


@cache
def catalogue(code: str) -> dict[str, str]:
    paths = [p for p in sorted((FOLDER / code).glob("*.po")) if p.stem != "reasons"]
    return dict(entry for path in paths for entry in read_catalogue(path))


@cache
def _foreign_phrases(code: str) -> tuple[tuple[str, str], ...]:
    path = FOLDER / code / "foreign.po"
    return tuple(read_catalogue(path)) if path.exists() else ()


@cache
def patterns(phrases: tuple[tuple[str, str], ...]) -> list[tuple[re.Pattern[str], str]]:
    """Each pair's phrase as a pattern. The one with the most words of its own comes first."""
    found = []
    for phrase, other in phrases:
        parts = [(literal, name) for literal, name, _, _ in Formatter().parse(phrase)]
        pattern = "".join(re.escape(text) + (f"(?P<{n}>.*?)" if n else "") for text, n in parts)
        found.append((-sum(len(text) for text, _ in parts), pattern, other))
    return [(re.compile(pattern), other) for _, pattern, other in sorted(found)]
