"""The formats that a telegram may come in: a file or folder each, and a line here."""

from bot.telegram.formats.base import Format, Payload
from bot.telegram.formats.dmdata_json import DmdataJson
from bot.telegram.formats.jma_xml import JmaXml
from bot.telegram.formats.p2pquake import P2pquake
from bot.telegram.formats.wolfx import Wolfx

# The last one that recognises a payload reads it, so the most general come first.
FORMATS: dict[str, Format] = {
    "jma-xml": JmaXml(),
    "dmdata-json": DmdataJson(),
    "p2pquake": P2pquake(),
    "wolfx": Wolfx(),
}

__all__ = ["FORMATS", "Format", "Payload"]
