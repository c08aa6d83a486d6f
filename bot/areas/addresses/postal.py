"""Postal codes, as people and spreadsheets write them."""

import lzma
import re
import unicodedata
from functools import cache
from importlib.resources import files

_DASH = r"\s?[-‐‑‒–—―−ー]\s?"
# Without its mark, it must stand first or last: a lot number can look the same.
_IN_ADDRESS = re.compile(
    rf"(?:〒\s*|^\W*)(\d{{3}})(?:{_DASH}|\s)?(\d{{4}})(?![\d-])"
    rf"|(?<=[a-z])[\s,]+(\d{{3}}){_DASH}(\d{{4}})(?=[\s,]*(?:Japan|JAPAN)?\W*$)"
)


def digits(written: str) -> str:
    """Empty if it is none. A spreadsheet drops the leading zeros of what it takes for a number."""
    plain = unicodedata.normalize("NFKC", written[:40]).strip().lstrip("〒' ")
    if number := re.fullmatch(r"(\d{1,3}(?:,\d{3})+|\d{5,7})(?:\.0+)?", plain):
        return number[1].replace(",", "").zfill(7)
    return re.sub(r"\D", "", plain) if re.fullmatch(rf"\d{{3}}({_DASH}|\s)\d{{4}}", plain) else ""


def split_off(address: str) -> tuple[str, str]:
    """The code in it, if any, and the rest."""
    if not (found := _IN_ADDRESS.search(address)):
        return "", address
    return "".join(filter(None, found.groups())), address[: found.start()] + address[found.end() :]


def spelt(code: str) -> str:
    return f"{code[:3]}-{code[3:]}" if len(code) == 7 and code.isdigit() else code


def cities(code: str) -> list[str]:
    """A few codes span several."""
    entries = _by_first_digits().get(code[:3], "").split("|") if len(code) == 7 else ()
    return [entry[:7] for entry in entries if f" {code[3:]}" in entry]


@cache
def _by_first_digits() -> dict[str, str]:
    packed = files("bot.areas.addresses").joinpath("postal_codes.txt.xz").read_bytes()
    return {line[:3]: line[4:] for line in lzma.decompress(packed).decode().splitlines()}
