"""Microsoft Teams, through a Workflows webhook."""

from collections.abc import Iterator, Sequence
from urllib.parse import urlsplit

from bot.destinations.addresses import secret_parts
from bot.destinations.base import (
    Body,
    Destination,
    DestinationSettings,
    Outcome,
    Quota,
    Sending,
    Shared,
    Verdict,
    failure,
    gone_for_now,
    lane_for,
    web_page,
)
from bot.destinations.teams.body import teams_body, user_of
from bot.engine import Rule
from bot.http import Http
from bot.support.fields import Address
from bot.support.i18n import tr
from bot.support.reasons import Reason

_SWITCHED_OFF = "WorkflowTriggerIsNotEnabled"
_HINTS = {
    401: Reason("teams.unauthorised"),
    404: Reason("teams.no_workflow"),
}


class TeamsSettings(DestinationSettings):
    url: Address


class Teams(Destination):
    """A Teams channel or chat."""

    settings_type = TeamsSettings
    needs_only_url = True
    settings: TeamsSettings
    collapses = True
    spacing = 0.25
    # Beyond this the answer is still 202, and the post is lost.
    quota = Quota(25, 300)
    # Microsoft turns off a workflow that has not run for 90 days.
    idle_limit = 60 * 86400

    def __init__(self, name: str, settings: TeamsSettings, shared: Shared) -> None:
        super().__init__(name, settings, shared)
        self.warm_url = settings.url
        self.lane = lane_for("teams", settings.url)

    def lands_at(self) -> Sequence[str]:
        return [self.settings.url]

    def can_mention(self, mention: str) -> bool:
        return user_of(mention) is not None

    def advice(self, rules: Sequence[Rule]) -> Iterator[str]:
        if (urlsplit(self.settings.url).hostname or "").endswith("webhook.office.com"):
            yield tr(
                "this is a connector's address, and those have ended; make a Workflows webhook"
            )
        yield from self.lost_mentions(rules, tr("Teams can mention only {user: EMAIL}"))

    @property
    def secrets(self) -> list[str]:
        return secret_parts(self.settings.url)

    def body(self, sending: Sending) -> Body:
        return teams_body(sending)

    async def send(self, http: Http, sending: Sending) -> Outcome:
        reply = await http.request("POST", self.settings.url, json=self.body(sending))
        if reply.ok and reply.is_web_page:
            return web_page(reply, right_address="sig=" in self.settings.url)
        if reply.ok:
            return Outcome(Verdict.DELIVERED)
        if reply.status < 500 and _SWITCHED_OFF in reply.text:
            return gone_for_now(reply, Reason("teams.switched_off"))
        return failure(reply, _HINTS.get(reply.status, ""))
