"""Read postal codes as people and spreadsheets write them, and look up their cities."""

import lzma
import re
import unicodedata
from functools import cache
from importlib.resources import files

_DASH = r"\s?[-‐‑‒–—―−ー]\s?"
# A postal code without the 〒 mark is recognised only at the start of an address, or at the end of
# one in Latin letters. Anywhere else it could be a lot number.
_IN_ADDRESS = re.compile(
    rf"(?:〒\s*|^\W*)(\d{{3}})(?:{_DASH}|\s)?(\d{{4}})(?![\d-])"
    rf"|(?<=[a-z])[\s,]+(\d{{3}}){_DASH}(\d{{4}})(?=[\s,]*(?:Japan|JAPAN)?\W*$)"
)
_AS_NUMBER = re.compile(r"(\d{1,3}(?:,\d{3})+|\d{5,7})(?:\.0+)?")
_IN_TWO_PARTS = re.compile(rf"(\d{{3}})(?:{_DASH}|\s)(\d{{4}})")


def digits(written: str) -> str:
    """Return the digits of a postal code, or "" if the text is not one."""
    text = unicodedata.normalize("NFKC", written[:40]).strip().lstrip("〒' ")
    number = _AS_NUMBER.fullmatch(text)
    if number:
        # A spreadsheet that takes a postal code for a number drops its leading zeros.
        return number[1].replace(",", "").zfill(7)
    parts = _IN_TWO_PARTS.fullmatch(text)
    if parts:
        return parts[1] + parts[2]
    return ""


def split_off(address: str) -> tuple[str, str]:
    """Return the postal code in an address ("" if it has none), and the address without it."""
    match = _IN_ADDRESS.search(address)
    if match is None:
        return "", address
    code = "".join(match.groups(default=""))
    return code, address[: match.start()] + address[match.end() :]


def with_hyphen(code: str) -> str:
    """Write seven digits as 123-4567. Any other text is returned unchanged."""
    if len(code) == 7 and code.isdigit():
        return f"{code[:3]}-{code[3:]}"
    return code


def cities(code: str) -> list[str]:
    """Return the codes of the cities with this postal code. A few postal codes cover several."""
    if len(code) != 7:
        return []
    entries = _by_first_digits().get(code[:3], "").split("|")
    return [entry[:7] for entry in entries if f" {code[3:]}" in entry]


@cache
def _by_first_digits() -> dict[str, str]:
    """Map the first three digits of postal codes to their entries, which are joined by "|".

    An entry is a city's code, followed by the last four digits of each of its postal codes.
    """
    packed = files("bot.areas.addresses").joinpath("postal_codes.txt.xz").read_bytes()
    return {line[:3]: line[4:] for line in lzma.decompress(packed).decode().splitlines()}
