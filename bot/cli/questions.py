"""What `init` asks at a terminal."""

import getpass
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar
from urllib.parse import urlsplit

from bot.areas import Area, AreaError, search
from bot.areas.lookup import describe
from bot.cli import answers
from bot.config import ConfigError, load_text
from bot.config.starter import Starter
from bot.destinations import PLATFORMS
from bot.engine import Rule
from bot.render.wording import Wording, languages
from bot.support import fields
from bot.support.i18n import language, tr
from bot.telegram import Intensity, Kind
from bot.tools.backtest.counting import backtest
from bot.tools.backtest.history import INTENSITIES, YEARS

T = TypeVar("T")
_MAX_CHOICES = 9
_LANGUAGE_NAMES = {
    "ja": "日本語",
    "en": "English",
    "zh-Hans": "简体中文",
    "zh-Hant": "繁體中文",
    "ko": "한국어",
}
_YES_OR_NO = {"y": "yes", "n": "no"}


def may_replace(path: Path, is_starter: bool) -> bool:
    if is_starter:
        return confirm(tr("{path} is still the starter file. Set it up now?", path=path), True)
    return confirm(tr("{path} exists, and its rules would be lost. Replace it?", path=path), False)


def ask_all(given: Starter) -> tuple[Starter, str]:
    """Whatever is not given, and the webhook's address."""
    print(tr("Enter takes the answer in [ ]. Ctrl+C stops, and changes nothing."))
    spoken, areas = given.language or _language(), given.areas or _areas()
    starter, address = _webhook(Starter(spoken, areas, given.min_intensity or _intensity(areas)))
    if address:
        print("\n" + tr("When yurebot cannot alert, it can say so there, for all members to read."))
        notes = confirm(tr("Post such notes in that channel too?"), default=True)
        starter = replace(starter, takes_notes=notes)
    return starter, address


def confirm(question: str, default: bool) -> bool:
    def read(written: str) -> bool:
        word = fields.word(written)
        return fields.flag(_YES_OR_NO.get(word, word)) if word else default

    return _ask(f"{question} [{'Y/n' if default else 'y/N'}]", read)


def _ask(question: str, read: Callable[[str], T], default: str = "", secret: bool = False) -> T:
    prompt = f"{question} [{default}]: " if default else f"{question}: "
    while True:
        if secret:
            written = getpass.getpass(prompt)
        else:
            print(prompt, end="", flush=True)
            written = input()
        try:
            return read(written.strip() or default)
        except ValueError as error:
            print(f"  {error}")


def _numbered(options: Mapping[T, str]) -> dict[str, T]:
    for number, label in enumerate(options.values(), 1):
        print(f"  {number}. {label}")
    return {str(number): option for number, option in enumerate(options, 1)}


def _language() -> str:
    print()
    known = languages(None)
    codes = _numbered({code: name for code, name in _LANGUAGE_NAMES.items() if code in known})
    codes |= {name.lower(): code for code, name in _LANGUAGE_NAMES.items()}

    def read(written: str) -> str:
        return answers.read_language(codes.get(fields.word(written), written))

    return _ask(tr("The language of the messages"), read, language())


def _areas() -> list[Area]:
    offered: dict[str, Area] = {}

    def read(written: str) -> list[Area]:
        if chosen := offered.get(fields.plain(written)):
            return [chosen]
        # Any other small number would be read as the code of a prefecture.
        if offered and fields.plain(written).isdigit() and len(written) < 3:
            raise ValueError(tr("Choose a number from the list, or type another name."))
        try:
            return answers.read_areas([written])
        except AreaError:
            found = [area for area in search(written, 50) if not answers.is_coast(area)]
            if not found:
                raise
        offered.clear()
        offered.update(_numbered({area: _label(area) for area in found[:_MAX_CHOICES]}))
        raise ValueError(tr("Choose a number from the list, or type another name."))

    print(
        "\n" + tr("Name a prefecture or a city, in kanji, kana or English. A part of it searches.")
    )
    areas = _ask(tr("The place to watch"), read, tr("Tokyo"))
    print(*(f"  → {_label(area)}" for area in areas), sep="\n")
    return areas


def _label(area: Area) -> str:
    return describe(area) if language() == "ja" else f"{area.english}: {describe(area)}"


def _intensity(areas: Sequence[Area]) -> Intensity:
    print("\n" + tr("JMA's intensities are 1 2 3 4 5- 5+ 6- 6+ 7. Most people indoors feel a 3."))
    print(tr("How often each was reached there from 2012 to 2021, which is no forecast:"))
    for each in INTENSITIES:
        rule = Rule("", frozenset({Kind.EARTHQUAKE}), (), tuple(areas), each)
        total = backtest(rule).total or 0
        rarely = tr("{total} in ten years", total=total)
        yearly = tr("about {count} a year", count=round(total / len(YEARS)))
        name = Wording(language()).term("intensities", each)
        often = rarely if total < len(YEARS) else yearly
        print("  " + tr("from {intensity}: {often}", intensity=name, often=often))
    return _ask(tr("The weakest shaking there to hear of"), answers.read_intensity, "3")


def _webhook(starter: Starter) -> tuple[Starter, str]:
    def read(written: str) -> tuple[Starter, str]:
        if not written:
            return starter, ""
        address = fields.address(written)
        chosen = replace(starter, platform=_platform_of(address))
        try:
            load_text(chosen.text(), Path(), {chosen.variable: address})
        except ConfigError as error:
            raise ValueError(str(error).partition("url: ")[2] or str(error)) from None
        return chosen, address

    print("\n" + tr("In Discord: Edit Channel > Integrations > Webhooks > New Webhook > Copy URL."))
    print(tr("Slack's, Teams' and ntfy's addresses work too. With none, alerts go to the screen."))
    return _ask(tr("Paste the webhook's address (it stays hidden)"), read, secret=True)


def _platform_of(address: str) -> str:
    url = urlsplit(address)
    offered = {name: each for name, each in PLATFORMS.items() if each.needs_only_url}
    known = [name for name, each in offered.items() if each.owns(url)]
    known += [
        name for name, each in offered.items() if each.path_sign and each.path_sign in url.path
    ]
    if known:
        return known[0]
    numbered = _numbered({name: name for name in offered})
    read = fields.choice("destination type", numbered | {name: name for name in offered})
    return _ask(tr("Whose address is it?"), read, Starter.platform)
