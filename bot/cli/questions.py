"""The questions that `yurebot init` asks at a terminal."""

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
    """Ask whether to overwrite the rules file. The default is yes only if it was never edited."""
    if is_starter:
        question = tr("{path} is still the starter file. Set it up now?", path=path)
        return confirm(question, default=True)
    question = tr("{path} exists, and its rules would be lost. Replace it?", path=path)
    return confirm(question, default=False)


def ask_all(given: Starter) -> tuple[Starter, str]:
    """Ask for the settings that `given` lacks. Return all settings, and the webhook's address.

    The address is empty if the user gives none.
    """
    print(tr("Enter takes the answer in [ ]. Ctrl+C stops, and changes nothing."))
    message_language = given.language or _ask_language()
    areas = given.areas or _ask_areas()
    min_intensity = given.min_intensity or _ask_intensity(areas)
    starter, address = _ask_webhook(Starter(message_language, areas, min_intensity))
    if address:
        print()
        print(tr("When yurebot cannot alert, it can say so there, for all members to read."))
        takes_notes = confirm(tr("Post such notes in that channel too?"), default=True)
        starter = replace(starter, takes_notes=takes_notes)
    return starter, address


def confirm(question: str, default: bool) -> bool:
    """Ask a yes-or-no question. An empty answer means `default`."""

    def read(written: str) -> bool:
        word = fields.word(written)
        if not word:
            return default
        return fields.flag(_YES_OR_NO.get(word, word))

    choices = "Y/n" if default else "y/N"
    return _ask(f"{question} [{choices}]", read)


def _ask(question: str, read: Callable[[str], T], default: str = "", secret: bool = False) -> T:
    """Repeat the question until `read` accepts the answer, and return the result of `read`.

    `read` refuses an answer by raising `ValueError`, whose message is shown to the user.
    """
    prompt = f"{question}: "
    if default:
        prompt = f"{question} [{default}]: "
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


def _print_menu(labels: Mapping[T, str]) -> dict[str, T]:
    """Print the options' labels as a numbered list, and return a dict of number to option."""
    by_number = {}
    for number, (option, label) in enumerate(labels.items(), 1):
        print(f"  {number}. {label}")
        by_number[str(number)] = option
    return by_number


def _ask_language() -> str:
    """Ask for the messages' language. The user may type its number, its name or its code."""
    print()
    known = languages(None)
    offered = {code: name for code, name in _LANGUAGE_NAMES.items() if code in known}
    codes_by_answer = _print_menu(offered)
    for code, name in _LANGUAGE_NAMES.items():
        codes_by_answer[name.lower()] = code

    def read(written: str) -> str:
        return answers.read_language(codes_by_answer.get(fields.word(written), written))

    return _ask(tr("The language of the messages"), read, language())


def _ask_areas() -> list[Area]:
    """Ask for the places to watch. If a name is not recognised, offer a menu of similar ones."""
    menu: dict[str, Area] = {}

    def read(written: str) -> list[Area]:
        answer = fields.plain(written)
        if answer in menu:
            return [menu[answer]]
        # Refuse a small number that is not on the menu, or it would be read as a prefecture's code.
        if menu and answer.isdigit() and len(written) < 3:
            raise ValueError(tr("Choose a number from the list, or type another name."))
        try:
            return answers.read_areas([written])
        except AreaError:
            similar = [area for area in search(written, 50) if not answers.is_coast(area)]
            if not similar:
                raise
        labels = {area: _area_label(area) for area in similar[:_MAX_CHOICES]}
        menu.clear()
        menu.update(_print_menu(labels))
        raise ValueError(tr("Choose a number from the list, or type another name."))

    print()
    print(tr("Name a prefecture or a city, in kanji, kana or English. A part of it searches."))
    areas = _ask(tr("The place to watch"), read, tr("Tokyo"))
    for area in areas:
        print(f"  → {_area_label(area)}")
    return areas


def _area_label(area: Area) -> str:
    if language() == "ja":
        return describe(area)
    return f"{area.english}: {describe(area)}"


def _ask_intensity(areas: Sequence[Area]) -> Intensity:
    """Show how often each intensity was reached in these areas, and ask for the threshold."""
    print()
    print(tr("JMA's intensities are 1 2 3 4 5- 5+ 6- 6+ 7. Most people indoors feel a 3."))
    print(tr("How often each was reached there from 2012 to 2021, which is no forecast:"))
    wording = Wording(language())
    for intensity in INTENSITIES:
        rule = Rule(
            name="",
            kinds=frozenset({Kind.EARTHQUAKE}),
            to=(),
            areas=tuple(areas),
            min_intensity=intensity,
        )
        total = backtest(rule).total or 0
        if total < len(YEARS):
            often = tr("{total} in ten years", total=total)
        else:
            often = tr("about {count} a year", count=round(total / len(YEARS)))
        name = wording.term("intensities", intensity)
        print("  " + tr("from {intensity}: {often}", intensity=name, often=often))
    return _ask(tr("The weakest shaking there to hear of"), answers.read_intensity, "3")


def _ask_webhook(starter: Starter) -> tuple[Starter, str]:
    """Ask for a webhook's address. Return `starter` with the platform set, and the address."""

    def read(written: str) -> tuple[Starter, str]:
        if not written:
            return starter, ""
        address = fields.address(written)
        chosen = replace(starter, platform=_platform_of(address))
        # Load the rules file that `init` would write, because loading it validates the address.
        try:
            load_text(chosen.text(), Path(), {chosen.variable: address})
        except ConfigError as error:
            # Drop the file's name and line from the message, since the file does not exist yet.
            _, _, problem = str(error).partition("url: ")
            raise ValueError(problem or str(error)) from None
        return chosen, address

    print()
    print(tr("In Discord: Edit Channel > Integrations > Webhooks > New Webhook > Copy URL."))
    print(tr("Slack's, Teams' and ntfy's addresses work too. With none, alerts go to the screen."))
    return _ask(tr("Paste the webhook's address (it stays hidden)"), read, secret=True)


def _platform_of(address: str) -> str:
    """Return the name of a webhook's platform. Ask the user if the address does not show it."""
    url = urlsplit(address)
    offered = {name: platform for name, platform in PLATFORMS.items() if platform.needs_only_url}
    for name, platform in offered.items():
        if platform.owns(url):
            return name
    # The host may be a proxy's, in which case only the path can show the platform.
    for name, platform in offered.items():
        if platform.path_sign and platform.path_sign in url.path:
            return name
    by_name = {name: name for name in offered}
    by_number = _print_menu(by_name)
    read = fields.choice("destination type", by_number | by_name)
    return _ask(tr("Whose address is it?"), read, Starter.platform)
