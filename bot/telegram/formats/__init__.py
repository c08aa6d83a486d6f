"""The formats that a telegram may come in: a file or folder each, and a line here."""

from bot.telegram.formats.base import Format, Payload
from bot.telegram.formats.dmdata_json import DmdataJson
from bot.telegram.formats.jma_xml import JmaXml

# The last one that recognises a payload reads it, so the most general come first.
FORMATS: dict[str, Format] = {
    "jma-xml": JmaXml(),
    "dmdata-json": DmdataJson(),
}

__all__ = ["FORMATS", "Format", "Payload"]
