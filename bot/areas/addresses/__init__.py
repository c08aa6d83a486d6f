"""Find the city of an address or a postal code. The tables are read when first needed."""

import re
import unicodedata

from bot.areas.addresses import postal
from bot.areas.addresses.japanese import AddressMatch, read_address
from bot.areas.table import Place, japan
from bot.support.i18n import tr

_MAX_LENGTH = 300
_MAX_CHOICES = 6


class AddressError(ValueError):
    """The address fits no city, fits several, or disagrees with its postal code."""

    def __init__(self, message: str, not_found: bool = False) -> None:
        super().__init__(message)
        # True if an address was given, but it begins with no known city.
        self.not_found = not_found


def city_of(address: str, postal_code: str = "") -> Place:
    """Return the city of an address and a postal code, or raise `AddressError`.

    Either argument may be empty, and the postal code may also be written inside the address.
    """
    text = unicodedata.normalize("NFKC", address[:_MAX_LENGTH])
    code_in_address, text = postal.split_off(text)
    code = postal.digits(postal_code) or code_in_address
    by_address = read_address(text)
    by_code = postal.cities(code)
    if by_code:
        cities = _fitting_both(by_address, by_code)
    elif by_address.cities:
        cities = by_address.cities
    else:
        raise _nothing_found(text.strip(), code or postal_code.strip())
    if not cities:
        phrase = tr("the postal code {code} is in {cities}, and the address is not; correct one")
        raise AddressError(phrase.format(code=postal.with_hyphen(code), cities=_listed(by_code)))
    if len(cities) > 1:
        phrase = tr("it fits several cities: {cities}; give its prefecture, city and ward")
        raise AddressError(phrase.format(cities=_listed(cities)))
    return japan().cities[cities[0]]


def looks_like_address(written: str) -> bool:
    """Return True if the text looks like an address or a postal code.

    The text must contain a number, 丁目 or 番地, so that a misspelt or ambiguous place name is not
    mistaken for an address.
    """
    is_short_number = re.fullmatch(r"[\d.,\s]{0,6}", written)
    return not is_short_number and bool(re.search(r"\d|丁目|番地", written))


def _fitting_both(by_address: AddressMatch, by_code: list[str]) -> list[str]:
    """Return the codes of the cities that fit both the address and the postal code."""
    if not by_address.cities:
        return [city for city in by_code if city.startswith(by_address.prefecture)]
    exact = [city for city in by_address.cities if city in by_code]
    if exact:
        return exact
    # JMA splits two cities into parts, whose codes share the first five digits. The city-wide
    # postal code is listed under only one part, so accept an address in any part of the same city.
    municipalities = {city[:5] for city in by_code}
    return [city for city in by_address.cities if city[:5] in municipalities]


def _nothing_found(text: str, code: str) -> AddressError:
    if text:
        phrase = tr("{address!r} begins with no city, ward, town or village of today")
        return AddressError(phrase.format(address=text[:60]), not_found=True)
    if code:
        shown = postal.with_hyphen(code[:20])
        return AddressError(tr("the postal code {code} is not known", code=shown))
    return AddressError(tr("it has neither an address nor a postal code"))


def _listed(codes: list[str]) -> str:
    """List cities with their prefectures, for an error message."""
    names = []
    for code in codes[:_MAX_CHOICES]:
        city = japan().cities[code]
        if city.prefecture:
            names.append(f"{city.name} ({city.prefecture.name})")
    if len(codes) > _MAX_CHOICES:
        names.append("…")
    return ", ".join(names)
