"""From an address or a postal code to its city. The tables are read when first needed."""

import re
import unicodedata

from bot.areas.addresses import postal
from bot.areas.addresses.japanese import Reading, read_address
from bot.areas.table import Place, japan
from bot.support.i18n import tr

_MAX_LENGTH, _MAX_CHOICES = 300, 6


class AddressError(ValueError):
    """It gives no city, or several, or its parts disagree."""

    def __init__(self, message: str, not_found: bool = False) -> None:
        super().__init__(message)
        self.not_found = not_found


def city_of(address: str, postal_code: str = "") -> Place:
    """Either may be empty. A postal code may also stand in the address."""
    text = unicodedata.normalize("NFKC", address[:_MAX_LENGTH])
    inner, text = postal.split_off(text)
    code = postal.digits(postal_code) or inner
    reading, by_code = read_address(text), postal.cities(code)
    if not (reading.cities or by_code):
        raise _nothing_found(text.strip(), code or postal_code.strip())
    found = _agreed(reading, by_code) if by_code else reading.cities
    if not found:
        phrase = tr("the postal code {code} is in {cities}, and the address is not; correct one")
        raise AddressError(phrase.format(code=postal.spelt(code), cities=_listed(by_code)))
    if found[1:]:
        phrase = tr("it fits several cities: {cities}; give its prefecture, city and ward")
        raise AddressError(phrase.format(cities=_listed(found)))
    return japan().cities[found[0]]


def looks_like_one(written: str) -> bool:
    """A name alone does not, so a misspelt or doubled name is never taken for an address."""
    return bool(re.search(r"\d|丁目|番地", written)) and not re.fullmatch(r"[\d.,\s]{0,6}", written)


def _agreed(reading: Reading, by_code: list[str]) -> list[str]:
    if not reading.cities:
        return [city for city in by_code if city.startswith(reading.prefecture)]
    # JMA splits two cities, and their general postal code names only one part.
    same = [city for city in reading.cities if city[:5] in {each[:5] for each in by_code}]
    return [city for city in same if city in by_code] or same


def _nothing_found(text: str, code: str) -> AddressError:
    if text:
        phrase = tr("{address!r} begins with no city, ward, town or village of today")
        return AddressError(phrase.format(address=text[:60]), not_found=True)
    if code:
        return AddressError(tr("the postal code {code} is not known", code=postal.spelt(code[:20])))
    return AddressError(tr("it has neither an address nor a postal code"))


def _listed(codes: list[str]) -> str:
    cities = [japan().cities[code] for code in codes[:_MAX_CHOICES]]
    names = [f"{city.name} ({city.prefecture.name})" for city in cities if city.prefecture]
    return ", ".join([*names, "…"] if codes[_MAX_CHOICES:] else names)
