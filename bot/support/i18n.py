"""Translate what yurebot says to its operator. Alerts are worded in `templates/wording` instead.

The source holds the English, and `bot/locale/LANGUAGE/*.po` holds the translations. Those files are
read without being compiled, so that no install needs a build step.
"""

import locale
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from string import Formatter

import polib

FOLDER = Path(__file__).parent.parent / "locale"
ENGLISH = "en"
_MAX_FOREIGN_LENGTH = 1000

# The language that `tr` translates into. A command, a web page or a template changes it only while
# producing its own output, so whatever the service logs or stores is in English.
_language: ContextVar[str] = ContextVar("language", default=ENGLISH)


def tr(phrase: str, /, **values: object) -> str:
    """Translate a phrase into the current language. Any values are filled in by `str.format`."""
    translated = catalogue(_language.get()).get(phrase, phrase)
    return translated.format(**values) if values else translated


def translatable(phrase: str) -> str:
    """Mark a constant for translation, and return it unchanged. `tr` translates it when used."""
    return phrase


def foreign(text: str) -> str:
    """Translate a library's or a service's English message, if `foreign.po` has a phrase for it."""
    if len(text) > _MAX_FOREIGN_LENGTH:
        return text
    for pattern, translated in _foreign_patterns(_language.get()):
        match = pattern.fullmatch(text)
        if match:
            values = {name: foreign(value) for name, value in match.groupdict().items()}
            return translated.format_map(values)
    return text


def language() -> str:
    """Return the code of the current language."""
    return _language.get()


def languages() -> list[str]:
    """List the codes of the languages in which yurebot can speak to its operator."""
    return sorted(path.name for path in FOLDER.iterdir() if path.is_dir())


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Make a language the current one until the `with` block ends."""
    token = _language.set(code)
    try:
        yield
    finally:
        _language.reset(token)


def language_of(environment: Mapping[str, str]) -> str:
    """Choose the language from `YUREBOT_LANG`, or else from the name of the locale.

    Only the name is read, so the locale need not be installed on the host.
    """
    name = _locale_name(environment).strip().lower()
    # Windows calls its locale "Japanese_Japan".
    code = re.split(r"[-_.@]", name)[0].replace("japanese", "ja")
    return code if code in languages() else ENGLISH


def _locale_name(environment: Mapping[str, str]) -> str:
    for variable in ("YUREBOT_LANG", "LC_ALL", "LC_MESSAGES", "LANG"):
        if environment.get(variable):
            return environment[variable]
    if sys.platform == "win32":
        return locale.getlocale()[0] or ""
    return ""


def read_catalogue(path: Path) -> list[tuple[str, str]]:
    """Return the (phrase, translation) pairs in a .po file, or [] if the file is missing."""
    if not path.is_file():
        return []
    entries = polib.pofile(str(path), encoding="utf-8").translated_entries()
    return [(entry.msgid, entry.msgstr) for entry in entries]


@cache
def catalogue(code: str) -> dict[str, str]:
    """Return a language's translations, keyed by the English phrase.

    `reasons.po` is left out, because its entries are keyed by reason code.
    """
    translations: dict[str, str] = {}
    for path in sorted((FOLDER / code).glob("*.po")):
        if path.stem != "reasons":
            translations.update(read_catalogue(path))
    return translations


@cache
def _foreign_patterns(code: str) -> list[tuple[re.Pattern[str], str]]:
    """Return the phrases in a language's foreign.po as (regular expression, translation) pairs.

    Each placeholder in a phrase matches any text. The pairs with the most fixed text come first,
    because they are the most specific.
    """
    ranked = []
    for phrase, counterpart in read_catalogue(FOLDER / code / "foreign.po"):
        pattern = ""
        fixed_length = 0
        for fixed_text, placeholder, _, _ in Formatter().parse(phrase):
            pattern += re.escape(fixed_text)
            fixed_length += len(fixed_text)
            if placeholder:
                pattern += f"(?P<{placeholder}>.*?)"
        ranked.append((-fixed_length, pattern, counterpart))
    return [(re.compile(pattern), counterpart) for _, pattern, counterpart in sorted(ranked)]
