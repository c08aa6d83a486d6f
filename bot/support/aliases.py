"""The spellings of 2ba9a6e and 12f7c2c, which keep working. Nothing in yurebot itself uses them.

Those two releases did not tell their interface from their inner names. Later ones do, by `__all__`,
so no name that is newer than they are belongs here.
"""

import importlib
import pkgutil
import sys
from collections.abc import Callable, Sequence
from functools import partial, wraps
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

# From the old spelling to the new one.
ALIASES = {
    # Modules.
    "bot.advice": "bot.rehearsal.check.advice",
    "bot.chores": "bot.jobs",
    "bot.chores.digest": "bot.jobs.digest",
    "bot.chores.prune": "bot.jobs.prune",
    "bot.chores.watchdog": "bot.jobs.watchdog",
    "bot.decoding": "bot.support.decoding",
    "bot.delivery.exchange": "bot.delivery.claim",
    "bot.delivery.job": "bot.delivery.attempt",
    "bot.demo": "bot.rehearsal.demo",
    "bot.destinations.discord_body": "bot.destinations.discord.body",
    "bot.destinations.slack_body": "bot.destinations.slack.body",
    "bot.engine.copies": "bot.engine.threads.copies",
    "bot.engine.decide": "bot.engine.actions.decide",
    "bot.engine.folds": "bot.engine.state",
    "bot.engine.folds.early_warning": "bot.engine.state.early_warning",
    "bot.engine.folds.observed": "bot.engine.state.observed",
    "bot.engine.folds.tsunami": "bot.engine.state.tsunami",
    "bot.engine.guess": "bot.engine.threads.guess",
    "bot.engine.joining": "bot.engine.threads.joining",
    "bot.engine.measure": "bot.engine.state.measure",
    "bot.engine.placing": "bot.engine.state.placing",
    "bot.engine.recipient": "bot.engine.actions.recipient",
    "bot.engine.recognise": "bot.engine.actions.recognise",
    "bot.engine.remarks": "bot.engine.state.remarks",
    "bot.engine.sight": "bot.engine.actions.view",
    "bot.engine.swarm": "bot.engine.swarms.swarm",
    "bot.engine.thread": "bot.engine.threads.thread",
    "bot.engine.view": "bot.engine.actions.view",
    "bot.explain": "bot.render.explain",
    "bot.fields": "bot.support.fields",
    "bot.history": "bot.pipeline.history",
    "bot.logs": "bot.support.logs",
    "bot.metrics": "bot.support.metrics",
    "bot.oneshot": "bot.rehearsal.scratch",
    "bot.pipeline.summaries": "bot.pipeline.swarms.folding",
    "bot.queueing": "bot.pipeline.queueing",
    "bot.rehearsal.advice": "bot.rehearsal.check.advice",
    "bot.rehearsal.made_up": "bot.rehearsal.samples.made_up",
    "bot.rehearsal.replay.channels": "bot.rehearsal.replay.dry_run",
    "bot.rehearsal.replay.hourly": "bot.rehearsal.replay.dry_run",
    "bot.rehearsal.schedules": "bot.rehearsal.check.schedules",
    "bot.rehearsal.template_check": "bot.rehearsal.check.templates",
    "bot.rehearsal.test_messages": "bot.rehearsal.samples.messages",
    "bot.render.changes": "bot.render.data.changes",
    "bot.render.charsets": "bot.render.templating.charsets",
    "bot.render.colours": "bot.render.data.colours",
    "bot.render.field_names": "bot.render.templating.field_names",
    "bot.render.maps.drawer": "bot.render.maps.process",
    "bot.render.sandbox": "bot.render.templating.sandbox",
    "bot.render.schema": "bot.render.data.schema",
    "bot.render.schema_page": "bot.render.data.schema_page",
    "bot.render.shaking": "bot.render.data.shaking",
    "bot.render.sites": "bot.render.data.sites",
    "bot.render.swarm": "bot.pipeline.swarms.note",
    "bot.render.templates": "bot.render.templating.templates",
    "bot.render.values": "bot.render.templating.values",
    "bot.render.waves": "bot.render.data.waves",
    "bot.replay": "bot.rehearsal.replay",
    "bot.replay.inputs": "bot.rehearsal.replay.inputs",
    "bot.replay.preview": "bot.rehearsal.replay.preview",
    "bot.replay.rehearsal": "bot.rehearsal.replay.dry_run",
    "bot.replay.run": "bot.rehearsal.replay.run",
    "bot.samples": "bot.rehearsal.samples.telegrams",
    "bot.setup": "bot.pipeline.setup",
    "bot.slash.desk": "bot.slash.context",
    "bot.sources.atom": "bot.sources.jma.atom",
    "bot.store.history": "bot.pipeline.history",
    "bot.store.runners": "bot.store.transactions",
    "bot.store.swarms": "bot.pipeline.swarms.stored",
    "bot.subscribers": "bot.pipeline.subscribers",
    "bot.telegram.dmdata_json": "bot.telegram.formats.dmdata_json",
    "bot.telegram.head": "bot.telegram.formats.head",
    "bot.telegram.jma_xml": "bot.telegram.formats.jma_xml.reader",
    "bot.telegram.xml_stations": "bot.telegram.formats.jma_xml.stations",
    "bot.trial": "bot.rehearsal.samples.messages",
    "bot.web.ingest": "bot.sources.http.route",
    # Names, under their module's present name.
    "bot.areas.names:fold": "normalise",
    "bot.cli.outbox:Do": "Subcommand",
    "bot.config.document:MOST_DEPTH": "MAX_DEPTH",
    "bot.config.document:MOST_VALUES": "MAX_VALUES",
    "bot.config.files:MOST_BYTES": "MAX_BYTES",
    "bot.config.rules:read_kind": "bot.engine.conditions.kinds:read_kind",
    "bot.config.settings:CLASSIFICATIONS": "bot.sources.dmdata.settings:CLASSIFICATIONS",
    "bot.config.settings:DmdataSettings": "bot.sources.dmdata:DmdataSettings",
    "bot.config.settings:HttpSettings": "bot.sources.http:HttpSettings",
    "bot.config.settings:JmaSettings": "bot.sources.jma:JmaSettings",
    "bot.config.settings:Sources": "SourcesSettings",
    "bot.delivery.attempt:Job": "Attempt",
    "bot.delivery.claim:ClaimedJobs": "Claimed",
    "bot.delivery.claim:Handout": "ClaimedJobs",
    "bot.delivery.compose:digest_of": "checksum_of",
    "bot.delivery.compose:with_map_link": "with_links",
    "bot.delivery.limits:Budget": "RateLimit",
    "bot.delivery.limits:GATE_SECONDS": "bot.destinations.base:GATE_WINDOW_SECONDS",
    "bot.delivery.limits:GLOBAL_SECONDS": "bot.destinations.base:GATE_WINDOW_SECONDS",
    "bot.delivery.limits:Gate": "GlobalLimit",
    "bot.delivery.limits:GlobalLimit": "Gate",
    "bot.delivery.limits:GlobalLimits": "Gates",
    "bot.delivery.pace:PACE_SECONDS": "bot.destinations.base:PACE_SECONDS",
    "bot.delivery.plan:Job": "Attempt",
    "bot.delivery.plan:next_job": "next_attempt",
    "bot.delivery.record:Event": "DeliveryEvent",
    "bot.delivery.record:Ledger": "PendingWrites",
    "bot.delivery.record:report": "bot.delivery.report:report",
    "bot.delivery.summaries:SUMMARY_GAP_SECONDS": "bot.destinations.base:SUMMARY_GAP_SECONDS",
    "bot.destinations.addresses:address_for": "bot.support.aliases:address_for",
    "bot.destinations.base:passing_failure": "temporary_failure",
    "bot.destinations.discord:BOT_GATE": "bot.destinations.discord.destination:BOT_GATE",
    "bot.destinations.discord:WEBHOOK_GATE": "bot.destinations.discord.destination:WEBHOOK_GATE",
    "bot.engine.actions.decide:MENTION_GAP_SECONDS": (
        "bot.engine.actions.mentions:MENTION_GAP_SECONDS"
    ),
    "bot.engine.actions.view:OVER": "bot.engine.actions.figures:OVER",
    "bot.engine.actions.view:Sight": "WatchedView",
    "bot.engine.actions.view:Sights": "WatchedViews",
    "bot.engine.rules:RULE_FIELDS": "bot.engine.rules.rule:RULE_FIELDS",
    "bot.engine.rules:Rule": "bot.engine.rules.rule:Rule",
    "bot.engine.rules:RuleSet": "bot.engine.rules.ruleset:RuleSet",
    "bot.engine.rules:SHAKING_KINDS": "bot.engine.conditions.base:SHAKING_KINDS",
    "bot.engine.rules:USUAL_NANKAI": "bot.engine.conditions.nankai:USUAL_NANKAI",
    "bot.engine.rules:Updates": "bot.engine.rules.audience:Updates",
    "bot.engine.rules:is_set": "bot.engine.rules.rule:is_set",
    "bot.engine.state.placing:Stranger": "UnknownPlace",
    "bot.engine.swarms:Cause": "bot.engine.swarms.folding:Cause",
    "bot.engine.swarms:Swarms": "bot.engine.swarms.folding:Swarms",
    "bot.engine.threads.thread:Told": "Recipient",
    "bot.engine.threads.thread:supersedes": "bot.engine.state.slots:supersedes",
    "bot.engine:Told": "Recipient",
    "bot.pipeline.history:Felt": "FeltEarthquake",
    "bot.pipeline.queueing:MAP": "bot.store.delivery:DeliveryAction.MAP",
    "bot.pipeline.queueing:RETRACTIONS": "bot.store.delivery:RETRACTIONS",
    "bot.pipeline.queueing:SHRINK": "bot.store.delivery:DeliveryAction.SHRINK",
    "bot.pipeline.queueing:WITHDRAW": "bot.store.delivery:DeliveryAction.WITHDRAW",
    "bot.pipeline.setup:subscription_name": "bot.pipeline.subscribed:subscription_name",
    "bot.pipeline.setup:subscription_rule": "bot.pipeline.subscribed:subscription_rule",
    "bot.rehearsal.replay.dry_run:Rehearsal": "DryRun",
    "bot.rehearsal.replay.dry_run:Rehearsed": "DryRunMessage",
    "bot.rehearsal.samples.messages:template_errors": (
        "bot.rehearsal.check.templates:template_errors"
    ),
    "bot.rehearsal.samples.messages:trial_message": "make_test_message",
    "bot.rehearsal.samples:Json": "bot.rehearsal.samples.telegrams:Json",
    "bot.rehearsal.samples:Sample": "bot.rehearsal.samples.telegrams:Sample",
    "bot.rehearsal.samples:class_at": "bot.rehearsal.samples.telegrams:class_at",
    "bot.rehearsal.samples:document": "bot.rehearsal.samples.telegrams:document",
    "bot.render.data.shaking:MOST_PLACES": "MAX_PLACES",
    "bot.render.data.sites:site_data": "bot.support.aliases:site_data",
    "bot.render.data.sites:sites_of": "areas_of",
    "bot.render.data.sites:unaffected_sites": "bot.support.aliases:unaffected_sites",
    "bot.render.data:FullTelegrams": "bot.render.templating.telegrams:FullTelegrams",
    "bot.render.data:as_cancel": "bot.render.data.thread:as_cancel",
    "bot.render.data:blank_data": "bot.render.data.thread:blank_data",
    "bot.render.data:earthquake_data": "bot.render.data.thread:earthquake_data",
    "bot.render.data:iso": "bot.render.data.thread:iso",
    "bot.render.data:note_data": "bot.render.data.thread:note_data",
    "bot.render.data:thread_data": "bot.render.data.thread:thread_data",
    "bot.render.maps.process:Drawer": "MapProcess",
    "bot.render.renderer:Occasion": "RenderOptions",
    "bot.render.templating.sandbox:MAX_SECONDS": "bot.render.templating.limits:MAX_SECONDS",
    "bot.render.templating.sandbox:MOST_CHARACTERS": "MAX_CHARACTERS",
    "bot.render.templating.sandbox:MOST_SECONDS": "bot.render.templating.limits:MAX_SECONDS",
    "bot.render.templating.sandbox:off_the_clock": "bot.render.templating.limits:off_the_clock",
    "bot.render.templating.sandbox:render_in_time": "bot.render.templating.limits:render_in_time",
    "bot.slash.context:Desk": "CommandContext",
    "bot.slash.context:MOST_CHOICES": "MAX_CHOICES",
    "bot.sources.base:available_kinds": "bot.sources.needs:available_kinds",
    "bot.sources.base:classifications": "bot.sources.dmdata.settings:classifications",
    "bot.sources.base:needed_kinds": "bot.sources.needs:needed_kinds",
    "bot.sources.dmdata.api:LASTING": "PERMANENT",
    "bot.sources.downloads:Listed": "ListedTelegram",
    "bot.sources.downloads:take_in": "download_and_accept",
    "bot.sources.inbox:MOST_HELD": "MAX_HELD",
    "bot.sources.inbox:MOST_HELD_BYTES": "MAX_HELD_BYTES",
    "bot.sources.jma:NAME": "bot.sources.jma.source:NAME",
    "bot.sources.running:Sources": "RunningSources",
    "bot.store.facts:forget_turns": "bot.support.aliases:forget_turns",
    "bot.store.lanes:budgets": "rate_limits",
    "bot.store.lanes:save_budgets": "save_rate_limits",
    "bot.store.outbox:Delivery": "bot.store.delivery:Delivery",
    "bot.store.outbox:State": "Status",
    "bot.store.outbox:Waiting": "bot.pipeline.merging:Waiting",
    "bot.store.threads:Telegrams": "TelegramCache",
    "bot.support.fields:Clock": "TimeOfDay",
    "bot.support.fields:Section": "SettingsModel",
    "bot.support.fields:Snowflake": "bot.destinations.discord.settings:Snowflake",
    "bot.support.fields:Threshold": "bot.engine.conditions.intensity:Threshold",
    "bot.support.fields:snowflake": "bot.destinations.discord.settings:snowflake",
    "bot.support.i18n:english": "tr",
    "bot.support.i18n:load_phrases": "catalogue",
    "bot.support.i18n:retold": "bot.support.reasons:worded",
    "bot.support.logs:Outage": "OutageLog",
    "bot.telegram.model:Level": "Value",
    "bot.telegram.syntax:MOST_BYTES": "MAX_BYTES",
    "bot.telegram.syntax:MOST_DEPTH": "MAX_DEPTH",
    "bot.telegram.syntax:MOST_ELEMENTS": "MAX_ELEMENTS",
    "bot.web.health:Vitals": "HealthChecks",
    "bot.web.server:MOST_SILENT_CLIENTS": "MAX_SILENT_CLIENTS",
    # Keyword arguments.
    "bot.delivery.dispatcher:Dispatcher.__init__(drawer)": "maps",
    "bot.delivery.dispatcher:Dispatcher.__init__(most_attempts)": "max_attempts",
    "bot.http.client:Http.request(limit)": "timeout",
    "bot.http.client:Http.request(most_bytes)": "max_bytes",
    "bot.render.renderer:Renderer.message(occasion)": "options",
    "bot.store.database:Database.run(brief)": "inline",
}
_WITH_OLD_NAMES = {old.partition(":")[0] for old in ALIASES if ":" in old}


class _MovedModule(Loader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(ALIASES[module.__name__])


class _ModuleWithOldNames(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        module.__getattr__ = partial(_old_name, module)  # type: ignore[method-assign]
        keywords: dict[str, dict[str, str]] = {}
        for old, new in ALIASES.items():
            if old.startswith(f"{module.__name__}:") and old.endswith(")"):
                path, _, keyword = old[:-1].partition(":")[2].partition("(")
                keywords.setdefault(path, {})[keyword] = new
        for path, renamed in keywords.items():
            class_name, method = path.split(".")
            owner = getattr(module, class_name)
            setattr(owner, method, _accepting(getattr(owner, method), renamed))


def address_for(platform: str, value: object) -> str:
    """The loader now asks whether another platform owns the address."""
    return str(pkgutil.resolve_name("bot.support.fields:address")(value))


def forget_turns(connection: Any) -> None:
    pkgutil.resolve_name("bot.store.facts:forget")(connection, "turn ")


def site_data(alert: Any, state: Any, wording: Any) -> Any:
    return _site_fields(alert, state, wording)["sites"]


def unaffected_sites(alert: Any, state: Any, wording: Any) -> Any:
    return _site_fields(alert, state, wording)["unaffected"]


def _site_fields(alert: Any, state: Any, wording: Any) -> dict[str, Any]:
    sites = importlib.import_module("bot.render.data.sites")
    data: dict[str, Any] = {"unaffected": []}
    sites.add_to(data, alert, state, sites.Watched(sites.areas_of(alert)), wording)
    return data


def _old_name(module: ModuleType, name: str) -> Any:
    new = ALIASES.get(f"{module.__name__}:{name}")
    if new is None:
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
    return pkgutil.resolve_name(new) if ":" in new else getattr(module, new)


def _accepting(method: Callable[..., Any], renamed: dict[str, str]) -> Callable[..., Any]:
    @wraps(method)
    def renaming(*arguments: Any, **keywords: Any) -> Any:
        for old, new in renamed.items():
            if old in keywords:
                keywords[new] = keywords.pop(old)
        return method(*arguments, **keywords)

    return renaming


class AliasFinder(MetaPathFinder):
    """Imports the modules that the table names. `bot/__init__.py` installs it."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in ALIASES:
            return ModuleSpec(name, _MovedModule())
        spec = PathFinder.find_spec(name, path) if name in _WITH_OLD_NAMES else None
        if spec and spec.origin:
            spec.loader = _ModuleWithOldNames(name, spec.origin)
        return spec
