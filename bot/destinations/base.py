"""The interface between delivery and a platform such as Discord or Slack.

Delivery hands a `Sending` to `Destination.send`. The platform makes the request, and returns an
`Outcome` that says what the answer means. Delivery does the rest: queueing, ordering, retrying
and keeping to rate limits.

A new platform subclasses `DestinationSettings` for its keys in the rules file, and `Destination`
for `body` and `send`. Everything else in `Destination` has a default.

These words recur:

- A thread is one kind of alert about one event, such as the early warnings for one earthquake.
- A lane is a queue of deliveries that has one request in flight and one rate limit.
- A gate is a rate limit that several lanes share, such as the global limit of a Discord bot.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, ClassVar, NamedTuple
from urllib.parse import SplitResult

import orjson
from pydantic import PlainValidator

from bot.destinations.schedules import Digest, QuietHours
from bot.engine import Action, Rule, Updates
from bot.engine.rules.audience import DeliveryPreferences
from bot.http import File, Http, Reply
from bot.render.message import Message
from bot.render.site_list import FILE_NAME
from bot.render.templating.values import ValueTemplates
from bot.render.wording import language_code
from bot.support import fields
from bot.support.fields import Flag, SettingsModel, choice
from bot.support.i18n import tr, translatable
from bot.support.reasons import Reason

__all__ = [
    "Body",
    "Destination",
    "DestinationSettings",
    "Outcome",
    "Quota",
    "Sending",
    "Verdict",
    "temporary_failure",
]

# After an error that a person must fix, such as a missing permission, the destination is tried
# again in this many seconds.
RECHECK_SECONDS = 600
DEFAULT_HOLD_SECONDS = 600.0
# A limit of so many requests per second is counted over this slightly longer window, because
# requests may bunch up on their way to the platform.
GATE_WINDOW_SECONDS = 1.1
MAP_FILE_NAME = "map.png"

# A JSON object, or a part of one, that is sent to a platform.
Body = dict[str, Any]
# The keys and list indexes that lead to a value in a destination's settings: ("body", "items", 0).
KeyPath = tuple[str | int, ...]
# The values that a platform needs to find a posted message again. The key "id" holds the message's
# id. Delivery stores the reference, and hands it back as `Sending.previous`.
Reference = Mapping[str, str]

_read_updates = choice(translatable("setting"), {option.value: option for option in Updates})
_read_swarms = choice(translatable("setting"), {"each": "each", "fold": "fold"})


class RequiredSection(NamedTuple):
    """A top-level section of the rules file that one of a destination's keys depends on."""

    section: str
    # The destination's key that needs the section.
    key: str
    # The error to show if the section is missing.
    cause: str


class DestinationSettings(SettingsModel):
    """The keys that every destination takes. A platform adds its own in a subclass."""

    type: Annotated[str, PlainValidator(fields.word)]
    # Where `language` or `map` is not given, the rules file's general setting applies.
    language: Annotated[str | None, PlainValidator(language_code)] = None
    # Where `updates` is not given, the platform chooses the default.
    updates: Annotated[Updates | None, PlainValidator(_read_updates)] = None
    enabled: Flag = True
    map: Flag | None = None
    quiet_hours: QuietHours | None = None
    digest: Digest | None = None
    # During an earthquake swarm, "each" posts every earthquake and "fold" posts a summary.
    swarms: Annotated[str, PlainValidator(_read_swarms)] = "each"
    # A webhook payload's `active` field keeps reporting observed shaking for this many seconds.
    hold: fields.Seconds = DEFAULT_HOLD_SECONDS
    # The destination may be sent only these columns of the operator's spreadsheet of sites.
    site_columns: Annotated[tuple[fields.Text, ...], fields.Several] = ()

    @property
    def follows_state(self) -> bool:
        """True with `send: state`, which sends a summary of the active alerts, not each alert."""
        return False

    def required_sections(self) -> Iterator[RequiredSection]:
        """Yield the top-level sections that the rules file must have for these settings to work."""
        return iter(())


@dataclass(frozen=True)
class Shared:
    """The settings that every destination receives from the rest of the rules file."""

    # `language` and `map` are the defaults for a destination that does not set its own.
    language: str
    map: bool
    # The `bot_` fields come from the rules file's `discord_bot` section.
    bot_token: str | None = None
    bot_api_url: str = ""
    # The operator's folder of templates and wording.
    templates: Path | None = None
    # Compiled templates are kept here by language, so that a thousand destinations with the same
    # template compile it once.
    value_templates: dict[str, ValueTemplates] = field(default_factory=dict, compare=False)
    bot_requests_per_second: int = 50


class Sending(NamedTuple):
    """A rendered message, with all that a platform needs to post it or to edit an earlier one."""

    # The delivery's id. It is the same on every retry, so it can serve as an idempotency key.
    id: str
    message: Message
    # Each mention is "here", "everyone", or a kind and an id, such as "role:123".
    mentions: Sequence[str] = ()
    # True if the message should arrive without a sound, because of quiet hours.
    silent: bool = False
    # The ids of the last message that this destination got about the same event and kind of alert.
    previous: Reference | None = None
    # True if the request should edit the `previous` message instead of posting a new one.
    edit: bool = False
    # True if the platform refused the formatted message, so this attempt should be plain text.
    plain: bool = False
    # True if the message being edited already has files attached, which the edit should keep.
    has_picture: bool = False
    # A map to attach, as a PNG.
    picture: bytes | None = None
    # A link to the map, for platforms that cannot attach one.
    map_url: str | None = None
    # True for a warning, a tsunami message or a cancellation.
    urgent: bool = False
    # The list of the operator's affected sites to attach, as CSV.
    site_list: bytes | None = None
    # A link to the list of sites, for platforms that cannot attach one.
    site_list_url: str | None = None

    @property
    def links(self) -> list[tuple[str, str]]:
        """The label and URL of each link to show: first to the map, then to the list of sites."""
        links = []
        if self.map_url:
            links.append((self.message.map_label, self.map_url))
        if self.site_list_url:
            links.append((self.message.list_label, self.site_list_url))
        return links

    @property
    def files(self) -> list[File]:
        """The files to attach: the map, and then the list of sites."""
        files = []
        if self.picture:
            files.append(File(MAP_FILE_NAME, self.picture, "image/png"))
        if self.site_list:
            files.append(File(FILE_NAME, self.site_list, "text/csv"))
        return files


class Request(NamedTuple):
    """An HTTP request without its URL and headers, which may hold secrets."""

    method: str
    content_type: str
    content: bytes


class Verdict(Enum):
    """The meaning of a platform's answer, which decides what delivery does next."""

    # The platform accepted the message.
    DELIVERED = auto()
    # The request failed, but may succeed later. Delivery backs off and tries again.
    RETRY = auto()
    # The request hit a rate limit. Delivery tries again after `Outcome.wait`.
    THROTTLED = auto()
    # The platform rejected the content. Delivery tries again as plain text, and then gives up.
    BODY_REFUSED = auto()
    # The earlier message can no longer be edited or followed up. Delivery posts a new one.
    MESSAGE_GONE = auto()
    # The address, token or channel does not work. Delivery disables the destination.
    DESTINATION_GONE = auto()


class Bucket(NamedTuple):
    """The state of a rate limit, as the platform reported it in an answer."""

    name: str
    limit: int
    remaining: int
    # The number of seconds until `remaining` goes back up to `limit`.
    reset_after: float


class Quota(NamedTuple):
    """A limit of at most `requests` requests in `seconds` seconds."""

    requests: int
    seconds: float
    # True for a token bucket, which refills gradually, and false for a sliding window.
    refills: bool = False


@dataclass(frozen=True, slots=True)
class Outcome:
    """The result of one request, as a platform reports it to delivery."""

    verdict: Verdict
    # The cause of a failure. It is logged and shown to the operator, so it must hold no secret.
    reason: str = ""
    # The ids that the platform needs to edit or follow up the delivered message later.
    reference: Reference | None = None
    # The number of seconds to leave the destination alone. With `DESTINATION_GONE`, `None` means
    # that the destination is disabled with no time limit.
    wait: float | None = None
    # The number of seconds to pause every destination under the same shared rate limit (gate).
    wait_all: float = 0
    bucket: Bucket | None = None
    # True if the channel itself was deleted, so that its subscriptions should be removed.
    deleted: bool = False
    # True if the message may have been posted although the request failed.
    uncertain: bool = False
    # True if `wait` applies only to edits, so that a new message may be sent at once.
    edits_only: bool = False
    # True if `wait_all` pauses all of the platform's shared rate limits (its `related_gates`).
    wait_everywhere: bool = False
    # Set this with `DESTINATION_GONE` if the refusal may be a false one. Delivery keeps retrying,
    # and disables the destination only when it has been refused for this many seconds.
    doubt_for: float = 0


class Destination(ABC):
    """One place that messages go to, such as a channel. Each platform is a subclass.

    A subclass must implement `body` and `send`. It describes its platform by overriding the
    attributes below, on the class or, where they depend on the settings, in `__init__`.
    """

    settings_type: ClassVar[type[DestinationSettings]] = DestinationSettings

    # --- Who receives the messages ---

    # True if people read the messages, and false if a program does. People are sent JMA's
    # revisions of a report whatever the `updates` setting says.
    chat = True
    # True if a message reaches everyone who follows an account, rather than one chat room.
    broadcast = False
    # True if the destination prints its messages on this machine and sends nothing.
    local = False
    # True if the receiver treats every request as an alarm, so it must not be sent a cancellation
    # or any other message that is not an alarm.
    only_alarms = False
    # True if the receiver can tell a drill from a real alert.
    takes_drills = True
    # True if the receiver acts on the payload's `active` field, which sums up the current alerts.
    # Only the running service knows those, so without it `yurebot test` skips the destination.
    reads_state = False
    # With `send: state`, an unchanged summary of the active alerts is sent again at this interval,
    # in seconds. `True` means the default schedule, and `False` means never.
    state_repeat: bool | float = False

    # --- What the platform can do ---

    # True if a message can be edited after it is posted.
    editable = False
    # True if the platform can post without a sound, which quiet hours rely on.
    posts_silently = False
    # True if the map and the list of sites must be attached when the message is first sent.
    attaches = False
    # True if the messages that wait about one event may be merged into one, in the outbox and in
    # the backlog. People want only the latest news, whereas a program may want every update.
    collapses = False
    # True if the platform recognises a repeated post and answers with the first message. That
    # message may have older content than the repeat.
    deduplicates = False

    # --- How often requests may be sent ---

    # The minimum number of seconds between two requests from the destination's queue (lane).
    spacing = 0.0
    # A limit that yurebot must count itself, because the platform's answers give no warning of it.
    quota: Quota | None = None
    # The platform allows each queue (lane) this many requests a minute, but its headers do not say
    # so. Routine edits slow down as a queue approaches the limit.
    per_minute: int | None = None
    # The name of a rate limit that this destination shares with others, or "" for none.
    gate = ""
    # The shared rate limit allows this many requests a second, for all its destinations together.
    gate_per_second = 50
    # The names of all the platform's shared rate limits. `Outcome.wait_everywhere` pauses them all.
    related_gates: tuple[str, ...] = ()
    # When an early warning keeps getting stronger, new messages about it are at least this many
    # seconds apart. This applies only where an edit can show the change in the meantime.
    escalation_gap = 10.0
    # If the platform cannot edit, summaries of an earthquake swarm are at least this many seconds
    # apart.
    summary_gap = 3600.0
    # yurebot posts a keep-alive line after this many seconds without a post. Zero means never.
    idle_limit = 0.0
    # yurebot keeps a connection to this URL's host open, so that an alert need not wait for one.
    warm_url: str | None = None

    # --- How `yurebot init` recognises the platform ---

    # True if `url` is the only key that the platform needs, so that `yurebot init` can offer it.
    needs_only_url = False
    # A part of the URL's path that identifies the platform even when the host is a proxy's.
    path_sign: str | None = None

    # --- State ---

    # The error from a template in the destination's settings that failed while sending. The error
    # stays, and is reported to the operator, until the rules file is loaded again.
    template_error: str | None = None

    def __init__(self, name: str, settings: DestinationSettings, shared: Shared) -> None:
        self.name = name
        # This key identifies the destination in the database. The name is only its first value:
        # the pipeline replaces it with a stored key, which does not change on a rename.
        self.key = name
        self.settings = settings
        self.language = settings.language or shared.language
        self.wants_map = shared.map if settings.map is None else settings.map
        # The lane is the name of the destination's queue. Destinations with the same lane send one
        # request at a time, and share one rate limit.
        self.lane = own_lane(name)

    # --- Sending ---

    @abstractmethod
    def body(self, sending: Sending) -> Any:
        """Return the JSON to send, escaped for the platform and within its size limits.

        Dry runs call this too, so it must make no request.
        """

    @abstractmethod
    async def send(self, http: Http, sending: Sending) -> Outcome:
        """Make the request, and return what the platform's answer means.

        There is no need to catch `bot.http.Unreachable`: delivery catches it and retries.
        """

    @property
    def secrets(self) -> list[str]:
        """The strings that must never appear in a log, such as tokens and webhook URLs."""
        return []

    def can_mention(self, mention: str) -> bool:
        """Return whether the platform can make a mention such as "here" or "role:123"."""
        return ":" not in mention

    @property
    def map_lane(self) -> str:
        """The name of the queue in which maps wait to be sent. It must begin with `self.lane`."""
        return self.lane

    # --- Recognising a destination ---

    @staticmethod
    def owns(url: SplitResult) -> bool:
        """Return whether the URL clearly belongs to this platform.

        Such a URL is reported as a mistake in a destination of any other `type`.
        """
        return False

    def lands_at(self) -> Sequence[str]:
        """Return the values that identify where messages arrive, such as a URL or a channel.

        By default, these are all the platform-specific settings that the rules file gives.
        """
        own_keys = self.settings.model_fields_set - DestinationSettings.model_fields.keys()
        values = self.settings.model_dump(
            mode="json", include=own_keys, fallback=str, warnings=False
        )
        return [orjson.dumps(values, option=orjson.OPT_SORT_KEYS).decode()]

    @cached_property
    def identity(self) -> str:
        """A hash of the destination's address and language. It stays the same after a rename."""
        return hashed_name(self.settings.type, *self.lands_at(), self.language)

    # --- Which messages the destination gets ---

    @property
    def updates(self) -> Updates:
        """Which updates to send. By default, all if the platform can edit, or else major ones."""
        if self.settings.updates:
            return self.settings.updates
        return Updates.ALL if self.editable else Updates.MAJOR

    @property
    def follows_state(self) -> bool:
        """True with `send: state`, which sends a summary of the active alerts, not each alert."""
        return self.settings.follows_state

    @property
    def preferences(self) -> DeliveryPreferences:
        """The facts about this destination that the engine needs to decide what to send it."""
        awaits_translation = self.language != "ja" and self.updates is Updates.MAJOR
        return DeliveryPreferences(
            self.updates,
            self.chat,
            self.editable,
            awaits_translation,
            self.settings.quiet_hours,
            self.follows_state,
            self.only_alarms,
            self.takes_drills,
        )

    def would_mistake(self, action: str, meets_no_rule: bool) -> bool:
        """Return whether the receiver would take a message for an alarm although it is not one."""
        is_no_alarm = meets_no_rule or action in (Action.CANCEL, Action.DOWNGRADE)
        return self.only_alarms and is_no_alarm

    def why_no_exercise(self, drill: bool) -> str | None:
        """Return why a test or a drill skips this destination, or `None` if it does not.

        The operator can still include the destination by naming it in the command.
        """
        if self.broadcast:
            return tr("it is a broadcast to everyone who follows the account")
        return None

    # --- Support for `yurebot check` and `yurebot replay` ---

    def advice(self, rules: Sequence[Rule]) -> Iterator[str]:
        """Yield advice for `yurebot check` to print. `rules` are the rules that send here."""
        return iter(())

    def lost_mentions(self, rules: Sequence[Rule], why: str) -> Iterator[str]:
        """Yield a warning for each rule that has mentions, none of which this platform can make."""
        for rule in rules:
            mentions = rule.all_mentions
            # A mention written as a ${VARIABLE} cannot be checked while that variable is unset.
            if not mentions or any(map(fields.is_unset, mentions)):
                continue
            if not any(map(self.can_mention, mentions)):
                yield tr(
                    "the mention of rule {name} is left out here: {reason}",
                    name=rule.name,
                    reason=why,
                )

    def template_mistakes(self, samples: Iterable[Sending]) -> Iterator[tuple[KeyPath, str]]:
        """Try the templates in the settings on `samples`, and yield each failing key and error."""
        return iter(())

    @property
    def shows_text(self) -> bool:
        """True if the destination's requests contain the message's text."""
        return True

    def notes_on(self, sending: Sending) -> Reference:
        """Return values to remember about a message that do not come from the platform's answer.

        They become part of the message's `Reference`. A dry run gets no answer, so it uses these.
        """
        return {}

    def own_request(self, sending: Sending) -> Request | None:
        """Return the exact request if the operator wrote its body, for `yurebot replay` to show."""
        return None


def usable_rate(per_second: int) -> float:
    """Return how many requests per second stay safely within a platform's limit of `per_second`."""
    return per_second / GATE_WINDOW_SECONDS


def hashed_name(platform: str, *secret_parts: str) -> str:
    """Return an id that is safe to store: the platform's name plus a hash of the secrets."""
    digest = hashlib.sha256(" ".join(secret_parts).encode()).hexdigest()
    return f"{platform}:{digest[:16]}"


def temporary_failure(reply: Reply, detail: str = "") -> Outcome:
    """Return the outcome for a failed request that is worth trying again.

    `detail` is shown to the operator after the HTTP status.
    """
    reason = reply.reason(detail)
    if reply.status == 429:
        return Outcome(Verdict.THROTTLED, reason, wait=reply.retry_after)
    # The message may have been posted despite a server error. The same goes for a redirect up to
    # 303, because some receivers act first and then redirect to a page with the result.
    uncertain = reply.status >= 500 or reply.status <= 303
    return Outcome(Verdict.RETRY, reason, wait=reply.retry_after, uncertain=uncertain)


def gone_for_now(reply: Reply, detail: str) -> Outcome:
    """Return the outcome for a refusal that a person must fix, such as a missing permission.

    yurebot is not told of the fix, so the destination is disabled only for `RECHECK_SECONDS`.
    """
    return Outcome(Verdict.DESTINATION_GONE, reply.reason(detail), wait=RECHECK_SECONDS)


def failure_by_status(reply: Reply, detail: str = "") -> Outcome:
    """Return the `Outcome` that a failed request's HTTP status calls for."""
    if reply.status in (400, 413):
        return Outcome(Verdict.BODY_REFUSED, reply.reason(detail))
    is_refusal = 400 < reply.status < 500 and reply.status not in (408, 425, 429)
    # An HTML error page comes from a proxy rather than the platform, and its trouble may pass.
    if is_refusal and not reply.is_web_page:
        return gone_for_now(reply, detail)
    return temporary_failure(reply, detail)


def unexpected_web_page(reply: Reply, right_address: bool) -> Outcome:
    """Return the outcome for a 2xx answer that is an HTML page, which the platform never sends.

    `right_address` is true if the configured URL looks like one of the platform's endpoints.
    """
    reason = Reason("http.web_page", status=reply.status)
    if right_address:
        # A proxy or a captive portal is in the way, and may be gone soon.
        return Outcome(Verdict.RETRY, reason, uncertain=True)
    return Outcome(Verdict.DESTINATION_GONE, Reason("http.no_webhook", reason=reason))


def own_lane(key: str) -> str:
    """Return the name of the queue (lane) that only the destination with this key uses."""
    return f"own:{key}"
