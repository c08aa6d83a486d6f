"""The formats that a telegram may come in. Each has a file or folder, and a line in `FORMATS`."""

from bot.telegram.formats.base import Format, Payload
from bot.telegram.formats.dmdata_json import DmdataJson
from bot.telegram.formats.jma_xml import JmaXml
from bot.telegram.formats.p2pquake import P2pquake
from bot.telegram.formats.wolfx import Wolfx

# A payload is read by the last format that recognises it, so the most general formats come first.
FORMATS: dict[str, Format] = {
    "jma-xml": JmaXml(),
    "dmdata-json": DmdataJson(),
    "p2pquake": P2pquake(),
    "wolfx": Wolfx(),
}

__all__ = ["FORMATS", "Format", "Payload"]
