"""What every platform implements, and how it reports back."""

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
from bot.engine.rules.audience import Reader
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

RECHECK_SECONDS = 600
PACE_SECONDS, SUMMARY_GAP_SECONDS = 10.0, 3600.0
DEFAULT_HOLD_SECONDS = 600.0
# A gate's second is taken to be this long, since requests may bunch up on their way.
GATE_WINDOW_SECONDS = 1.1
Body = dict[str, Any]
# The keys and positions that lead from a destination to one of its values.
KeyPath = tuple[str | int, ...]
# Whatever a platform needs to find a message again. Its `id` is the message's.
Reference = Mapping[str, str]
_read_updates = choice(translatable("setting"), {each.value: each for each in Updates})
_read_swarms = choice(translatable("setting"), {"each": "each", "fold": "fold"})


class RequiredSection(NamedTuple):
    """A top-level section of the rules file that one of a destination's keys depends on."""

    section: str
    key: str
    cause: str


class DestinationSettings(SettingsModel):
    """The keys that every destination takes. A platform adds its own in a subclass."""

    type: Annotated[str, PlainValidator(fields.word)]
    language: Annotated[str | None, PlainValidator(language_code)] = None
    updates: Annotated[Updates | None, PlainValidator(_read_updates)] = None
    enabled: Flag = True
    map: Flag | None = None
    quiet_hours: QuietHours | None = None
    digest: Digest | None = None
    swarms: Annotated[str, PlainValidator(_read_swarms)] = "each"
    # How long observed shaking counts in `active`.
    hold: fields.Seconds = DEFAULT_HOLD_SECONDS
    # The destination may be sent only these columns of the sites' sheet.
    site_columns: Annotated[tuple[fields.Text, ...], fields.Several] = ()

    @property
    def follows_state(self) -> bool:
        return False

    def required_sections(self) -> Iterator[RequiredSection]:
        return iter(())


@dataclass(frozen=True)
class Shared:
    """What the rest of the rules file gives to every destination."""

    language: str
    map: bool
    bot_token: str | None = None
    bot_api_url: str = ""
    # The operator's folder of templates and wording.
    templates: Path | None = None
    # By language, so that a thousand destinations compile one template once.
    value_templates: dict[str, ValueTemplates] = field(default_factory=dict, compare=False)
    bot_requests_per_second: int = 50


class Sending(NamedTuple):
    """A message as one request sends it: with its mentions, and as a post or as an edit."""

    id: str
    message: Message
    mentions: Sequence[str] = ()
    silent: bool = False
    # The thread's latest message, and whether this request edits it.
    previous: Reference | None = None
    edit: bool = False
    # The platform refused the rich form.
    plain: bool = False
    # The message has a map already; or `picture` is one to add.
    has_picture: bool = False
    picture: bytes | None = None
    map_url: str | None = None
    # A warning, a tsunami message or a cancel.
    urgent: bool = False
    # The CSV of a work list, to attach; or a link to it.
    site_list: bytes | None = None
    site_list_url: str | None = None

    @property
    def links(self) -> list[tuple[str, str]]:
        """Each with its label."""
        both = (self.message.map_label, self.map_url), (self.message.list_label, self.site_list_url)
        return [(label, url) for label, url in both if url]

    @property
    def files(self) -> list[File]:
        picture = [File("map.png", self.picture, "image/png")] if self.picture else []
        return picture + ([File(FILE_NAME, self.site_list, "text/csv")] if self.site_list else [])


class Request(NamedTuple):
    """A request without its address and headers, which may be secrets."""

    method: str
    content_type: str
    content: bytes


class Verdict(Enum):
    """What a platform's answer means for the delivery."""

    DELIVERED = auto()
    RETRY = auto()
    THROTTLED = auto()
    BODY_REFUSED = auto()
    MESSAGE_GONE = auto()
    DESTINATION_GONE = auto()


class Bucket(NamedTuple):
    """What a platform said of its rate limit."""

    name: str
    limit: int
    remaining: int
    reset_after: float


class Quota(NamedTuple):
    """At most so many requests in so many seconds."""

    requests: int
    seconds: float
    # It is a token bucket, which refills gradually, and not a sliding window.
    refills: bool = False


@dataclass(frozen=True, slots=True)
class Outcome:
    """What became of one request."""

    verdict: Verdict
    reason: str = ""
    reference: Reference | None = None
    # How long to leave the destination alone; for one that is gone, `None` means for good.
    wait: float | None = None
    # How long to hold back every destination behind the same gate.
    wait_all: float = 0
    bucket: Bucket | None = None
    # The channel itself no longer exists.
    deleted: bool = False
    # The message may have been posted all the same.
    uncertain: bool = False
    # `wait` concerns edits alone: a new message may go at once.
    edits_only: bool = False
    # `wait_all` holds for the destination's `related_gates` too.
    wait_everywhere: bool = False
    # For one that is gone: the refusal may be false, until it has lasted so many seconds.
    doubt_for: float = 0


class Destination(ABC):
    """One place that messages go to. A platform is a subclass."""

    settings_type: ClassVar[type[DestinationSettings]] = DestinationSettings

    # People read it, and not a program. They are posted a revision whatever `updates` says.
    chat = True
    # A broadcast reaches everyone who follows an account, rather than one chat room.
    broadcast = False
    # A local destination prints its messages on this machine and sends nothing.
    local = False
    # yurebot posts a keep-alive line after this many seconds without a post. Zero means never.
    idle_limit = 0.0
    # `Reader` explains these two fields.
    only_alarms, takes_drills = False, True
    # The receiver acts on `active`, so a command may send it only the running service's state.
    reads_state = False
    # A state is repeated every so many seconds. `True` is the default schedule, and `False` is
    # never.
    state_repeat: bool | float = False
    # Its messages can be edited after they are posted.
    editable = False
    # In quiet hours it posts without a sound.
    posts_silently = False
    # It takes the map and the list of sites with the message itself.
    attaches = False
    # A person reads it, so an update that waits is worthless once a newer one is behind it.
    collapses = False
    # The least seconds between requests, and the name of a limit shared with other lanes.
    spacing = 0.0
    gate = ""
    # The requests a second that the platform allows all lanes behind that gate together.
    gate_per_second = 50
    # Every gate of its platform.
    related_gates: tuple[str, ...] = ()
    # The least seconds between an early warning's escalations, where an edit can show one
    # meanwhile; and between a swarm's summaries, where none can be edited.
    escalation_gap, summary_gap = PACE_SECONDS, SUMMARY_GAP_SECONDS
    # The `Quota` of its lane, where no answer would tell of it in time.
    quota: Quota | tuple[int, float] | None = None
    # A repeated post returns the first message, which may say something older.
    deduplicates = False
    # An address whose connection is worth keeping open.
    warm_url: str | None = None
    # A limit on each lane that no header tells of, in requests a minute.
    per_minute: int | None = None
    # For `init`: an address is all that it needs; and what a proxy keeps of that address's path.
    needs_only_url = False
    path_sign: str | None = None
    # Why a template of its own failed while sending. It stays until the file is loaded again.
    template_error: str | None = None

    def __init__(self, name: str, settings: DestinationSettings, shared: Shared) -> None:
        self.name = name
        # What the database knows it by. The pipeline sets it, and it outlasts a change of name.
        self.key = name
        self.settings = settings
        self.language = settings.language or shared.language
        self.wants_map = shared.map if settings.map is None else settings.map
        # Destinations with one lane share one request in flight and one rate limit.
        self.lane = f"own:{name}"

    @staticmethod
    def owns(url: SplitResult) -> bool:
        """Whether the address is plainly this platform's, and a mistake under another `type`."""
        return False

    @cached_property
    def identity(self) -> str:
        """Where its messages land, and in which language. Renaming it changes nothing."""
        return lane_for(self.settings.type, *self.lands_at(), self.language)

    def lands_at(self) -> Sequence[str]:
        """The address or channel. By default, all of the platform's own keys that are given."""
        own = self.settings.model_fields_set - DestinationSettings.model_fields.keys()
        values = self.settings.model_dump(mode="json", include=own, fallback=str, warnings=False)
        return [orjson.dumps(values, option=orjson.OPT_SORT_KEYS).decode()]

    def advice(self, rules: Sequence[Rule]) -> Iterator[str]:
        """What `check` should point out, given the rules that send to it."""
        return iter(())

    def template_mistakes(self, samples: Iterable[Sending]) -> Iterator[tuple[KeyPath, str]]:
        """For `check`: where the templates among its own keys fail on these messages, and why."""
        return iter(())

    @property
    def shows_text(self) -> bool:
        """Whether the destination's requests contain the message's wording."""
        return True

    def would_mistake(self, action: str, meets_no_rule: bool) -> bool:
        """Whether the receiver would take a message for an alarm although it is none."""
        is_no_alarm = meets_no_rule or action in (Action.CANCEL, Action.DOWNGRADE)
        return self.only_alarms and is_no_alarm

    def why_no_exercise(self, drill: bool) -> str | None:
        """Say why an exercise leaves this destination out unless it is named, or return `None`."""
        if self.broadcast:
            return tr("it is a broadcast to everyone who follows the account")
        return None

    def can_mention(self, mention: str) -> bool:
        """`mention` is as in `Rule.mentions`."""
        return ":" not in mention

    def lost_mentions(self, rules: Sequence[Rule], why: str) -> Iterator[str]:
        """Advice on each rule of whose mentions this destination can make none."""
        for rule in rules:
            mentions = rule.all_mentions
            if mentions and not any(fields.is_unset(m) or self.can_mention(m) for m in mentions):
                yield tr(
                    "the mention of rule {name} is left out here: {reason}",
                    name=rule.name,
                    reason=why,
                )

    @property
    def updates(self) -> Updates:
        return self.settings.updates or (Updates.ALL if self.editable else Updates.MAJOR)

    @property
    def reader(self) -> Reader:
        translated = self.language != "ja" and self.updates is Updates.MAJOR
        hours = self.settings.quiet_hours
        return Reader(
            self.updates,
            self.chat,
            self.editable,
            translated,
            hours,
            self.follows_state,
            self.only_alarms,
            self.takes_drills,
        )

    @property
    def follows_state(self) -> bool:
        return self.settings.follows_state

    @property
    def map_lane(self) -> str:
        """Where maps wait. A lane for maps alone must begin with the name of `lane`."""
        return self.lane

    @property
    def secrets(self) -> list[str]:
        """Text that must reach no log."""
        return []

    @abstractmethod
    def body(self, sending: Sending) -> Any:
        """The JSON for this platform, within its limits."""

    def notes_on(self, sending: Sending) -> Reference:
        """What a message's `Reference` holds besides that which the platform's answer gives."""
        return {}

    def own_request(self, sending: Sending) -> Request | None:
        """For `replay`: exactly what is sent, if the operator has shaped it."""
        return None

    @abstractmethod
    async def send(self, http: Http, sending: Sending) -> Outcome:
        """Make the request. `Unreachable` may escape."""


def usable_rate(per_second: int) -> float:
    """Of a gate's requests a second, as many as are surely within its limit."""
    return per_second / GATE_WINDOW_SECONDS


def lane_for(platform: str, *secret_parts: str) -> str:
    return f"{platform}:{hashlib.sha256(' '.join(secret_parts).encode()).hexdigest()[:16]}"


def temporary_failure(reply: Reply, detail: str = "") -> Outcome:
    """For an answer that gives no reason to think that trying again is useless."""
    reason = reply.reason(detail)
    if reply.status == 429:
        return Outcome(Verdict.THROTTLED, reason, wait=reply.retry_after)
    # Some receivers act first, and then redirect to a page with the result.
    uncertain = reply.status >= 500 or reply.status <= 303
    return Outcome(Verdict.RETRY, reason, wait=reply.retry_after, uncertain=uncertain)


def gone_for_now(reply: Reply, detail: str) -> Outcome:
    """For a refusal that somebody must put right, and may without telling us."""
    reason = reply.reason(detail)
    return Outcome(Verdict.DESTINATION_GONE, reason, wait=RECHECK_SECONDS)


def failure(reply: Reply, detail: str = "") -> Outcome:
    """What a status means where the platform's answer says no more."""
    if reply.status in (400, 413):
        return Outcome(Verdict.BODY_REFUSED, reply.reason(detail))
    # A web page is from a proxy on the way, whose trouble may pass.
    if 400 < reply.status < 500 and reply.status not in (408, 425, 429) and not reply.is_web_page:
        return gone_for_now(reply, detail)
    return temporary_failure(reply, detail)


def web_page(reply: Reply, right_address: bool) -> Outcome:
    """For a 2xx that is a web page, where the platform would have answered otherwise."""
    reason = Reason("http.web_page", status=reply.status)
    if right_address:
        # A proxy or a captive portal is in the way, and may be gone soon.
        return Outcome(Verdict.RETRY, reason, uncertain=True)
    return Outcome(Verdict.DESTINATION_GONE, Reason("http.no_webhook", reason=reason))
