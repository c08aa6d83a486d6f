"""One language's phrases, and how it writes names, numbers and times."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from bot.areas import Area, Level, Place, Site, japan
from bot.areas.translated import names_in
from bot.engine.state.remarks import FOOTNOTES
from bot.support import fields
from bot.support.decoding import DecodingError, decode
from bot.telegram.model import Earthquake, FixedComment
from bot.telegram.values import JST

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the templates inside the package; a checkout has them at its top.
BUILT_IN = next(p for p in (_PACKAGE / "templates", _PACKAGE.parent / "templates") if p.is_dir())
_BASE_LANGUAGE = "en"
_WITH_SCRIPT = {"zh_hans": "zh-Hans", "zh_hant": "zh-Hant"}
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


class WordingError(ValueError):
    """An operator's wording file cannot be read."""


def language_code(written: object) -> str:
    """The one spelling of a language, whatever its case and separators."""
    word = fields.word(written)
    return _WITH_SCRIPT.get(word, word)


def languages(folder: Path | None) -> list[str]:
    folders = [BUILT_IN, folder] if folder else [BUILT_IN]
    return sorted({language_code(p.stem) for each in folders for p in each.glob("wording/*.yaml")})


def _flatten(node: object, prefix: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(node, dict):
        for key, value in node.items():
            yield from _flatten(value, f"{prefix}{key}.")
    else:
        yield prefix.removesuffix("."), str(node)


def _read(path: Path) -> dict[str, str]:
    try:
        # The base loader reads every value as a string, so code 0215 is not an octal number.
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        return dict(_flatten(yaml.load(decode(path.read_bytes()), loader) or {}))
    except (OSError, DecodingError, yaml.YAMLError, RecursionError) as error:
        raise WordingError(f"{path}: {' '.join(str(error).split())}") from None


@cache
def _built_in(language: str) -> dict[str, str]:
    """The messages' phrases, and those in the subfolders."""
    paths = [path for path in (BUILT_IN / "wording").rglob("*.yaml") if path.stem == language]
    return {key: phrase for path in paths for key, phrase in _read(path).items()}


class Wording:
    """An operator's phrases lie over the built-in ones, and English is under both."""

    def __init__(self, language: str, folder: Path | None = None) -> None:
        self.language = language
        self._phrases = _built_in(_BASE_LANGUAGE) | _built_in(language)
        for path in folder.glob("wording/*.yaml") if folder else ():
            if language_code(path.stem) == language:
                self._phrases |= _read(path)
        self.japanese = self._phrases["script"] == "japanese"

    def say(self, key: str, /, **values: Any) -> str:
        phrase = self._phrases[key]
        return _PLACEHOLDER.sub(lambda m: str(values.get(m[1], m[1])), phrase) if values else phrase

    def term(self, group: str, written: object) -> str:
        """A term from a telegram; one that the wording lacks stays as JMA wrote it."""
        return self._phrases.get(f"{group}.{written}", str(written))

    def place(self, place: Place) -> str:
        if own := self._phrases.get(f"places.{place.key}"):
            return own
        if self.japanese:
            return place.name
        if translated := names_in(self.language).get(place.key):
            return translated
        if place.english or place.parent is None:
            return place.english
        return self.say("station", name=place.name, city=self.place(place.parent))

    def area(self, area: Area) -> str:
        if isinstance(area, Site):
            return area.name
        if len(area.places) == 1:
            return self.place(area.places[0])
        return area.name if self.japanese else names_in(self.language).get(area.key, area.english)

    def named(self, level: Level, code: str, name: str) -> str:
        """A place that a telegram names, whether or not our table has it."""
        place = japan().by_level[level].get(code)
        return self.place(place) if place else name

    def epicentre(self, earthquake: Earthquake) -> str | None:
        detailed = earthquake.detailed.name if earthquake.detailed and self.japanese else None
        return detailed or self.epicentre_named(earthquake.code, earthquake.name)

    def epicentre_named(self, code: str | None, name: str | None) -> str | None:
        if self.japanese:
            return name
        key = f"epicentre:{code}"
        known = (
            self._phrases.get(f"places.{key}")
            or names_in(self.language).get(key)
            or japan().epicentres_english.get(code or "")
        )
        return known or (name and self.term("epicentres", name))

    def comments(self, comment: FixedComment | None) -> tuple[list[str], list[str]]:
        """A fixed comment in this language, and what of it had to stay in Japanese."""
        if comment is None:
            return [], []
        lines = [line.strip() for line in (comment.text or "").split("\n")]
        lines = [line for line in lines if line and not line.startswith("＊")]
        if self.japanese:
            return lines, []
        codes = [code for code in comment.codes if code not in FOOTNOTES]
        known = [self._phrases[key] for c in codes if (key := f"comments.{c}") in self._phrases]
        return known, [] if codes and len(known) == len(codes) else lines

    def some(self, names: Sequence[str], most: int) -> str:
        """The first few, and a count of the rest."""
        shown = self.say("list.comma").join(names[:most])
        return (
            self.say("list.more", names=shown, count=len(names) - most) if names[most:] else shown
        )

    def time(self, moment: datetime | str, form: str = "minute") -> str:
        jst = (datetime.fromisoformat(moment) if isinstance(moment, str) else moment).astimezone(
            JST
        )
        return self.say(
            f"time.{form}",
            year=jst.year,
            month=self.say("time.months").split()[jst.month - 1],
            day=jst.day,
            hour=f"{jst.hour:02}",
            minute=f"{jst.minute:02}",
            second=f"{jst.second:02}",
        )

    def span(self, seconds: float) -> str:
        for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
            if seconds >= 2 * size:
                return self.say(f"time.{unit}", count=int(seconds // size))
        return self.say("time.seconds", count=int(seconds))
