"""One language's phrases, and how it writes names, numbers and times."""

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from bot.areas import Area, Level, Place, Site, japan
from bot.areas.translated import names_in
from bot.engine.state.remarks import FOOTNOTES
from bot.render.phrase_files import (
    BASE_LANGUAGE,
    BUILT_IN,
    PLACEHOLDER,
    built_in_phrases,
    read_own_phrases,
)
from bot.support import fields
from bot.telegram.model import Earthquake, FixedComment
from bot.telegram.values import JST

_WITH_SCRIPT = {"zh_hans": "zh-Hans", "zh_hant": "zh-Hant"}


def language_code(written: object) -> str:
    """The one spelling of a language, whatever its case and separators."""
    word = fields.word(written)
    return _WITH_SCRIPT.get(word, word)


def languages(folder: Path | None) -> list[str]:
    folders = [BUILT_IN, folder] if folder else [BUILT_IN]
    return sorted({language_code(p.stem) for each in folders for p in each.glob("wording/*.yaml")})


class Wording:
    """An operator's phrases lie over the built-in ones, and English is under both."""

    def __init__(self, language: str, folder: Path | None = None) -> None:
        self.language = language
        self._phrases = built_in_phrases(BASE_LANGUAGE) | built_in_phrases(language)
        # Each entry says why one of the operator's phrases was rejected.
        self.mistakes: list[str] = []
        for path in folder.glob("wording/*.yaml") if folder else ():
            if language_code(path.stem) == language:
                own = read_own_phrases(path)
                self._phrases |= own.phrases
                self.mistakes += own.mistakes
        self.japanese = self._phrases["script"] == "japanese"

    def say(self, key: str, /, **values: Any) -> str:
        phrase = self._phrases[key]
        return PLACEHOLDER.sub(lambda m: str(values.get(m[1], m[1])), phrase) if values else phrase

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
