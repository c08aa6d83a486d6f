"""Any HTTP endpoint. Requests follow the Standard Webhooks specification.

`destination.py` sends yurebot's standard JSON, or else the operator's own `body`, which
`custom_body.py` fills in. `json_template.py` handles a `body` that is one string of JSON.
"""

from bot.destinations.webhook.destination import Webhook
from bot.destinations.webhook.settings import WebhookSettings

__all__ = ["Webhook", "WebhookSettings"]
