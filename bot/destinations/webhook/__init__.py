"""Any HTTP endpoint, signed to Standard Webhooks."""

from bot.destinations.webhook.destination import Webhook
from bot.destinations.webhook.settings import WebhookSettings

__all__ = ["Webhook", "WebhookSettings"]
