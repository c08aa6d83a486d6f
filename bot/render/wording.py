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
    """Return the standard spelling of a language's code, whatever its case and separators."""
    word = fields.word(written)
    return _WITH_SCRIPT.get(word, word)


def languages(folder: Path | None) -> list[str]:
    """List the languages that have a wording file, built in or in the operator's folder."""
    paths = _wording_files(BUILT_IN) + _wording_files(folder)
    return sorted({language_code(path.stem) for path in paths})


def _wording_files(folder: Path | None) -> list[Path]:
    if folder is None:
        return []
    return list(folder.glob("wording/*.yaml"))


class Wording:
    """The phrases of one language.

    The operator's phrases override the built-in ones, and English is used for any that both lack.
    """

    def __init__(self, language: str, folder: Path | None = None) -> None:
        self.language = language
        self._phrases = built_in_phrases(BASE_LANGUAGE) | built_in_phrases(language)
        # Each entry says why one of the operator's phrases was rejected.
        self.mistakes: list[str] = []
        for path in _wording_files(folder):
            if language_code(path.stem) == language:
                own = read_own_phrases(path, language)
                self._phrases |= own.phrases
                self.mistakes += own.mistakes
        self.japanese = self._phrases["script"] == "japanese"

    def say(self, key: str, /, **values: Any) -> str:
        """Return a phrase with its placeholders filled in from the values."""
        phrase = self._phrases[key]
        if not values:
            return phrase
        return PLACEHOLDER.sub(lambda match: str(values.get(match[1], match[1])), phrase)

    def term(self, group: str, written: object) -> str:
        """Translate a term from a telegram. A term that the wording lacks stays as JMA wrote it."""
        return self._phrases.get(f"{group}.{written}", str(written))

    def place(self, place: Place) -> str:
        """Return the name of a place in this language."""
        own_name = self._phrases.get(f"places.{place.key}")
        if own_name:
            return own_name
        if self.japanese:
            return place.name
        translated = names_in(self.language).get(place.key)
        if translated:
            return translated
        if place.english or place.parent is None:
            return place.english
        # A station has only a Japanese name, so its city is named beside it.
        return self.say("station", name=place.name, city=self.place(place.parent))

    def area(self, area: Area) -> str:
        """Return the name of a rule's area in this language."""
        if isinstance(area, Site):
            return area.name
        if len(area.places) == 1:
            return self.place(area.places[0])
        if self.japanese:
            return area.name
        return names_in(self.language).get(area.key, area.english)

    def named(self, level: Level, code: str, name: str) -> str:
        """Translate a place that a telegram names. A place with an unknown code keeps its name."""
        place = japan().by_level[level].get(code)
        return self.place(place) if place else name

    def epicentre(self, earthquake: Earthquake) -> str | None:
        """Name an earthquake's epicentre. Only Japanese uses JMA's more detailed name."""
        if self.japanese and earthquake.detailed and earthquake.detailed.name:
            return earthquake.detailed.name
        return self.epicentre_named(earthquake.code, earthquake.name)

    def epicentre_named(self, code: str | None, name: str | None) -> str | None:
        """Translate an epicentre. Look up its code first, and then its Japanese name."""
        if self.japanese:
            return name
        key = f"epicentre:{code}"
        translated = (
            self._phrases.get(f"places.{key}")
            or names_in(self.language).get(key)
            or japan().epicentres_english.get(code or "")
        )
        if translated:
            return translated
        if name:
            return self.term("epicentres", name)
        return name

    def comments(self, comment: FixedComment | None) -> tuple[list[str], list[str]]:
        """Translate one of JMA's standard comments, and return (translated lines, Japanese lines).

        The second list has JMA's original text, and is empty unless a translation is missing.
        """
        if comment is None:
            return [], []
        lines = []
        for written in (comment.text or "").split("\n"):
            line = written.strip()
            if line and not line.startswith("＊"):  # JMA begins a footnote with this mark.
                lines.append(line)
        if self.japanese:
            return lines, []
        keys = [f"comments.{code}" for code in comment.codes if code not in FOOTNOTES]
        translated = [self._phrases[key] for key in keys if key in self._phrases]
        if keys and len(translated) == len(keys):
            return translated, []
        return translated, lines

    def some(self, names: Sequence[str], most: int) -> str:
        """Join the first `most` names, and add a count of the rest."""
        shown = self.say("list.comma").join(names[:most])
        if not names[most:]:
            return shown
        return self.say("list.more", names=shown, count=len(names) - most)

    def time(self, moment: datetime | str, form: str = "minute") -> str:
        """Format a time in JST. The phrase with the key `time.<form>` gives the format."""
        if isinstance(moment, str):
            moment = datetime.fromisoformat(moment)
        jst = moment.astimezone(JST)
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
        """Format a duration in the largest unit that gives 2 or more, such as "90 minutes"."""
        for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
            if seconds >= 2 * size:
                return self.say(f"time.{unit}", count=int(seconds // size))
        return self.say("time.seconds", count=int(seconds))
