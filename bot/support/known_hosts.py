"""Force TLS for the services that are known to offer it, so that no secret goes in the clear."""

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
    """Change http to https, and ws to wss, if the address belongs to a known service."""
    parts = urlsplit(url)
    host = f".{(parts.hostname or '').removesuffix('.')}"
    is_known = any(host.endswith(f".{domain}") for domain in _DOMAINS)
    if parts.scheme not in _WITH_TLS or not is_known:
        return url
    netloc = parts.netloc.removesuffix(":80")
    return parts._replace(scheme=_WITH_TLS[parts.scheme], netloc=netloc).geturl()
