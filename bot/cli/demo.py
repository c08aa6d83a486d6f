import asyncio
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.common import DEFAULT_RULES, FAILED, RulesFile, stop


def demo(
    language: Annotated[str, typer.Option(help="Of the Discord messages: ja or en.")] = "ja",
    save_map: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep the last map as a PNG.")
    ] = None,
    config: RulesFile = DEFAULT_RULES,
) -> None:
    """Play a made-up earthquake to receivers on this machine. Needs no account and no file."""
    from bot.rehearsal.demo import play

    picture, failed = asyncio.run(play(language))
    if failed:
        stop("\n".join(f"{name}: failed: {reason}" for name, reason in failed.items()), FAILED)
    if save_map and picture:
        try:
            save_map.write_bytes(picture)
        except OSError as error:
            stop(f"{save_map} cannot be written: {error.strerror}", FAILED)
        print(f"The last map is in {save_map}.")
    print("Next: `yurebot init` writes a rules file of your own.")
