"""What is secret in a webhook's address."""

from urllib.parse import parse_qsl, unquote, urlsplit

_MIN_SECRET_LENGTH = 8


def secret_parts(url: str) -> list[str]:
    """What of an address must reach no log: all but its host."""
    parts = urlsplit(url)
    path = parts.path.rstrip("/")
    found = [url, path, parts.password or "", *(value for _, value in parse_qsl(parts.query))]
    found += [each for each in map(unquote, path.split("/")) if len(each) >= 2 * _MIN_SECRET_LENGTH]
    return [each for each in found if len(each) >= _MIN_SECRET_LENGTH]
