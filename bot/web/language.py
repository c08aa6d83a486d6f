"""The language of a page."""

import re

from aiohttp import web

from bot.support import i18n

_RANGE = re.compile(r"\s*([a-z]{1,8})[\w-]*\s*(?:;\s*q=([01](?:\.\d{0,3})?))?\s*")


def browser_language(request: web.Request) -> str:
    """The one that `Accept-Language` likes best of those that yurebot has, or else English."""
    ranges = map(_RANGE.fullmatch, request.headers.get("accept-language", "").lower().split(","))
    weights = [(found[1], float(found[2] or 1)) for found in ranges if found]
    known = i18n.languages()
    usable = [(code, weight) for code, weight in weights if weight and code in known]
    return max(usable, key=lambda pair: pair[1])[0] if usable else i18n.ENGLISH
