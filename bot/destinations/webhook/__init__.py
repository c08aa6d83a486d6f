"""Any HTTP endpoint, signed to Standard Webhooks."""

from bot.destinations.webhook.destination import Webhook, WebhookSettings

__all__ = ["Webhook", "WebhookSettings"]
