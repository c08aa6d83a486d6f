"""Photograph the preview of the demo's earthquake, for the READMEs. It needs Chromium."""

import asyncio
import os
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from noto_cjk_sans_jp_bold import FONT_PATH as BOLD
from noto_cjk_sans_jp_regular import FONT_PATH as REGULAR
from PIL import Image

from bot.config import load_text
from bot.pipeline.setup import Setup
from bot.telegram.values import JST
from bot.tools.replay.dry_run import DryRun
from bot.tools.replay.preview import preview
from bot.tools.samples.telegrams import Sample, document

PICTURES = {"en": "message.png", "ja": "message.ja.png"}
RULES = """
language: ${LANGUAGE}
destinations:
  discord: {type: discord, url: "http://127.0.0.1/never-called"}
rules:
  - {when: {areas: [静岡市, 浜松市, 横浜市], min_intensity: 4}, to: discord, mention: here}
"""
WIDTH, SCALE = 960, 1.5
# The message alone, with its map beside it. It brings its own fonts: a host may have no kanji.
STYLE = f"""<style>
@font-face {{ font-family: Own; src: url("{Path(REGULAR).as_uri()}") }}
@font-face {{ font-family: Own; src: url("{Path(BOLD).as_uri()}"); font-weight: bold }}
html {{ color-scheme: only light }}
body {{ max-width: none; padding: 0; background: none; font: 14px/1.45 Own }}
body > :not(div) {{ display: none }}
body > div {{ padding: 10px 14px 2px; background: var(--page) }}
.striped {{ position: relative; padding-right: 400px; min-height: 400px }}
.striped img {{ position: absolute; top: 4px; right: 14px; width: 370px }}
h3 {{ margin-top: 6px; font-size: inherit }}
</style>"""


async def page(language: str) -> str:
    setup = Setup.of(load_text(RULES, Path("demo"), {"LANGUAGE": language}), timeless=True)
    report = Sample(datetime(2030, 1, 2, 3, 4, tzinfo=JST), magnitude=6.4).report()
    async with DryRun(setup, with_scenes=True, mark="demo") as dry_run:
        _, messages = await dry_run.accept("demo", [document(report)])
    html = await preview([], messages, None)
    return html.replace("</style>", f"</style>{STYLE}", 1)


def photograph(browser: str, html: str) -> Image.Image:
    with TemporaryDirectory() as name:
        source, shot = Path(name, "page.html"), Path(name, "shot.png")
        source.write_text(html, encoding="utf-8")
        flags = [
            "headless",
            "disable-background-networking",
            "disable-component-update",
            "disable-lcd-text",
            "hide-scrollbars",
            "default-background-color=00000000",
            f"force-device-scale-factor={SCALE}",
            f"window-size={WIDTH},1200",
            f"user-data-dir={name}/profile",
            f"screenshot={shot}",
            # Chromium's sandbox refuses to run as root.
            *(["no-sandbox"] if os.geteuid() == 0 else []),
        ]
        line = [browser, *(f"--{flag}" for flag in flags), source.as_uri()]
        subprocess.run(line, check=True, capture_output=True, timeout=120)
        with Image.open(shot) as picture:
            return picture.crop(picture.getbbox()).convert("RGB")


def main() -> None:
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        sys.exit("Chromium is not installed, so the pictures of a message cannot be made")
    for language, name in PICTURES.items():
        picture = photograph(browser, asyncio.run(page(language)))
        small = picture.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        small.save(Path(__file__).with_name(name), optimize=True)


if __name__ == "__main__":
    main()
