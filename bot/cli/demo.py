"""`yurebot demo`: play a made-up earthquake to receivers on this machine."""

import asyncio
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import DEFAULT_RULES, FAILED, RulesFile, read_option, stop, writing
from bot.support.i18n import tr
from bot.support.reasons import worded


def demo(
    language: Annotated[
        str, typer.Option(help="Of the messages: ja, en, zh-Hans, zh-Hant or ko.")
    ] = "ja",
    save_map: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep the last map as a PNG.")
    ] = None,
    config: RulesFile = DEFAULT_RULES,
) -> None:
    """Play a made-up earthquake to receivers on this machine. Needs no account and no file."""
    from bot.cli.answers import read_language
    from bot.tools.demo import play

    language_code = read_option("--language", read_language, language)
    picture, failures = asyncio.run(play(language_code))
    if failures:
        lines = [f"{name}: {worded(reason)}" for name, reason in failures.items()]
        stop("\n".join(lines), FAILED)
    if save_map and picture:
        with writing(save_map):
            save_map.write_bytes(picture)
        print(tr("The last map is in {path}.", path=save_map))
    print(tr("Next: `yurebot init` writes a rules file of your own."))
