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
_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{(\w+)[^{}]*\}")
# Only these placeholders hold a phrase of their own. A name stays, even if it reads like one.
_NESTED = ("cause", "hint", "reason", "what")
_FREE_TEXT = (*_NESTED, "error", "problem", "said", "text", "note", "warning")
_MAX_RETOLD = 1000

# Only a command or a page changes it, so whatever the service logs or stores is English.
_language: ContextVar[str] = ContextVar("language", default=ENGLISH)


def tr(phrase: str, /, **values: object) -> str:
    """The phrase in the current language. With values, it is a `str.format` string."""
    translated = catalogue(_language.get()).get(phrase, phrase)
    return translated.format(**values) if values else translated


def english(phrase: str, /, **values: object) -> str:
    """The phrase in English, for a constant, a log or the database. `retold` translates it."""
    return phrase.format(**values) if values else phrase


def retold(text: str) -> str:
    """Finished English text in the current language. What no phrase fits stays as it is."""
    if not catalogue(_language.get()):
        return text
    return "\n".join(map(_retold_line, text.split("\n")))


def load_phrases(code: str) -> None:
    """Do now the slow part of the first `retold` in this language."""
    _patterns(code)


def language() -> str:
    return _language.get()


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.name for path in FOLDER.iterdir() if path.is_dir())]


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
    paths = sorted((FOLDER / code).glob("*.po"))
    return dict(entry for path in paths for entry in read_catalogue(path))


def _retold_line(line: str) -> str:
    code = _language.get()
    if line in catalogue(code) or len(line) > _MAX_RETOLD:
        return catalogue(code).get(line, line)
    for pattern, translated in _patterns(code):
        if match := pattern.fullmatch(line):
            return _filled(translated, match.groupdict())
    # What comes before a colon says where: a file and its line, a key or a name.
    where, colon, rest = line.partition(": ")
    if not colon:
        return line
    return (_retold_line(where) if " " in where else where) + colon + _retold_line(rest)


def _filled(translated: str, values: Mapping[str, str]) -> str:
    def fill(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0][0]
        return _retold_line(values[match[1]]) if match[1] in _NESTED else values[match[1]]

    return _PLACEHOLDER.sub(fill, translated)


@cache
def _patterns(code: str) -> list[tuple[re.Pattern[str], str]]:
    """The phrases that take values, the one with the most words of its own first."""
    found = []
    for phrase, translated in catalogue(code).items():
        pattern, size, seen = "", 0, set()
        for literal, name, _, _ in Formatter().parse(phrase):
            pattern, size = pattern + re.escape(literal), size + len(literal)
            if name and name.isidentifier():
                # A value must not swallow the `where: ` before it, nor a name the cause after it.
                value = ".*?" if pattern and name in _FREE_TEXT else "(?:(?!: ).)*?"
                pattern += f"(?P={name})" if name in seen else f"(?P<{name}>{value})"
                seen.add(name)
        if seen:
            found.append((-size, pattern, translated))
    return [(re.compile(pattern), translated) for _, pattern, translated in sorted(found)]
