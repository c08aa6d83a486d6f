"""JMA's XML."""

from bot.telegram.formats.base import Format, Payload, Skipped
from bot.telegram.formats.head import assemble
from bot.telegram.formats.jma_xml.reader import XmlReader
from bot.telegram.model import Telegram
from bot.telegram.values import Values


class JmaXml(Format):
    def recognises(self, payload: Payload) -> bool:
        return payload.text.startswith("<")

    def read(self, payload: Payload) -> Telegram | Skipped:
        values = Values()
        reader = XmlReader(payload.text, values)
        return assemble(reader.head(), reader.with_body, values, payload.type_hint)
