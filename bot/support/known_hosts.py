"""The services that yurebot knows to speak TLS. A secret never goes to them in the clear."""

from urllib.parse import urlsplit

# Each domain covers its subdomains too.
_DOMAINS = (
    "api.chatwork.com",
    "api.line.me",
    "chat.googleapis.com",
    "discord.com",
    "discord.gg",
    "discordapp.com",
    "dmdata.jp",
    "hc-ping.com",
    "jma.go.jp",
    "logic.azure.com",
    "ntfy.sh",
    "p2pquake.net",
    "pagerduty.com",
    "powerplatform.com",
    "script.google.com",
    "slack.com",
    "webhook.office.com",
    "wolfx.jp",
)
_WITH_TLS = {"http": "https", "ws": "wss"}


def with_tls(url: str) -> str:
    """Return the address with https or wss if it is a known service's, and else as it is."""
    parts = urlsplit(url)
    host = f".{(parts.hostname or '').removesuffix('.')}"
    if parts.scheme not in _WITH_TLS or not any(host.endswith(f".{each}") for each in _DOMAINS):
        return url
    netloc = parts.netloc.removesuffix(":80")
    return parts._replace(scheme=_WITH_TLS[parts.scheme], netloc=netloc).geturl()
