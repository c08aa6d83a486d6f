"""/alerts and its subcommands, with which managers set a server up."""

import asyncio
from collections.abc import Iterable
from functools import partial

import discord
from discord import app_commands
from discord.app_commands import Choice
from pydantic import ValidationError
from sqlalchemy import Connection

from bot.config.rules import ALL_KINDS
from bot.engine import Rule
from bot.pipeline.subscribed import subscription_rule
from bot.queue import outbox
from bot.render.explain import Explainer
from bot.render.text import clip
from bot.render.wording import Wording
from bot.slash.context import MAX_CHOICE_LENGTH, MAX_CHOICES, CommandContext, RefusedError, phrase
from bot.slash.panel import check_can_manage_roles, menus
from bot.sources.needs import available_kinds
from bot.store import subscriptions
from bot.store.subscriptions import MEMBERS, SWARMS, Subscription, TooManyError
from bot.support.fields import NestedError
from bot.telegram import Grade, Intensity, Kind, NankaiKind
from bot.tools.backtest.counting import backtest
from bot.tools.samples.messages import make_test_message

# These are the options of `/alerts add`. Each has a description under `slash.describe`.
_ADD_OPTIONS = (
    "area",
    "min_intensity",
    "min_long_period",
    "nankai",
    "min_tsunami",
    "kind",
    "warning",
    "role",
    "language",
    "swarms",
    "members",
)
_ADD_DESCRIPTIONS = {name: phrase(f"slash.describe.{name}") for name in _ADD_OPTIONS}

# An answer names at most this many permissions or kinds, and counts the rest.
_MAX_NAMES = 9
# `/alerts list` divides this many characters among its lines. Discord's limit is 2,000.
_LIST_LENGTH = 1990
_MIN_LINE_LENGTH = 40
_MIN_SUMMARY_LENGTH = 9
# A rule's number with more digits than this might not fit the database's integers.
_MAX_NUMBER_DIGITS = 17


def _phrase_choices(prefix: str, values: Iterable[str]) -> list[Choice[str]]:
    """Return a choice for each value. Its label is the translated phrase `<prefix>.<value>`."""
    return [Choice(name=phrase(f"{prefix}.{value}"), value=str(value)) for value in values]


def _server_of(interaction: discord.Interaction, wording: Wording) -> str:
    """Return the id of the server where the command was given. Refuse a direct message."""
    if interaction.guild_id is None:
        raise RefusedError(wording.say("slash.server_only"))
    return str(interaction.guild_id)


def _check_permissions(
    interaction: discord.Interaction, role: discord.Role | None, wording: Wording
) -> None:
    """Refuse unless the bot may post alerts here, and both it and the user may mention the role."""
    if isinstance(interaction.channel, discord.Thread):
        sending = "send_messages_in_threads"
    else:
        sending = "send_messages"
    needed = ["view_channel", sending, "embed_links", "attach_files"]
    # The role @everyone has the same id as its server.
    if role is not None and (role.id == interaction.guild_id or not role.mentionable):
        user_permissions = interaction.permissions
        if not (user_permissions.mention_everyone or user_permissions.administrator):
            raise RefusedError(wording.say("slash.may_not_ping"))
        needed.append("mention_everyone")

    bot_permissions = interaction.app_permissions
    if bot_permissions.administrator:
        return
    missing = []
    for permission in needed:
        if not getattr(bot_permissions, permission):
            missing.append(wording.say(f"slash.permissions.{permission}"))
    if missing:
        names = wording.some(missing, _MAX_NAMES)
        raise RefusedError(wording.say("slash.missing_permissions", names=names))


@app_commands.guild_only()
@app_commands.default_permissions(manage_guild=True)
class Alerts(app_commands.Group):
    """The `/alerts` commands.

    Each command passes a private method to `CommandContext.answer`. That method does the work, and
    returns the answer or raises `RefusedError`.
    """

    def __init__(self, context: CommandContext) -> None:
        super().__init__(name="alerts", description=phrase("slash.describe.alerts"))
        self._context = context
        # The choices of language and kind depend on the settings, so they are attached here.
        languages = []
        for code in context.languages:
            name = context.pipeline.setup.renderer.wording(code).say("slash.language")
            languages.append(Choice(name=name, value=code))
        kinds = _phrase_choices("kinds", context.settings.kinds)
        attach_choices = app_commands.choices(language=languages, kind=kinds)
        attach_choices(self.add)

    @app_commands.command(description=phrase("slash.describe.add"))
    @app_commands.describe(**_ADD_DESCRIPTIONS)
    @app_commands.choices(
        min_intensity=[Choice(name=level.label, value=level.label) for level in Intensity if level],
        nankai=_phrase_choices("rule.nankai", NankaiKind),
        min_tsunami=_phrase_choices("map.grade", [grade.label for grade in Grade if grade]),
        swarms=_phrase_choices("slash.swarms", ["fold", "each"]),
    )
    @app_commands.choices(
        min_long_period=[Choice(name=str(level), value=level) for level in range(1, 5)]
    )
    async def add(
        self,
        interaction: discord.Interaction,
        area: str | None = None,
        min_intensity: str | None = None,
        min_long_period: int | None = None,
        nankai: str | None = None,
        min_tsunami: str | None = None,
        kind: str | None = None,
        warning: bool = False,
        role: discord.Role | None = None,
        language: str | None = None,
        swarms: str = "fold",
        members: bool = False,
    ) -> None:
        options = {
            "areas": area,
            "min_intensity": min_intensity,
            "min_long_period": min_long_period,
            "nankai": nankai,
            "min_tsunami": min_tsunami,
            "kinds": kind,
            "warning": warning,
            SWARMS: swarms,
            MEMBERS: members,
        }
        conditions = {key: str(value) for key, value in options.items() if value}
        work = partial(self._add, interaction, conditions, role, language)
        await self._context.answer(interaction, work)

    @add.autocomplete("area")
    async def _area_choices(
        self, interaction: discord.Interaction, typed: str
    ) -> list[Choice[str]]:
        return await self._context.area_choices(interaction, typed)

    @app_commands.command(name="list", description=phrase("slash.describe.list"))
    async def show(self, interaction: discord.Interaction) -> None:
        await self._context.answer(interaction, partial(self._show, interaction))

    @app_commands.command(description=phrase("slash.describe.remove"))
    @app_commands.describe(rule=phrase("slash.describe.rule"))
    async def remove(self, interaction: discord.Interaction, rule: str) -> None:
        await self._context.answer(interaction, partial(self._remove, interaction, rule))

    @remove.autocomplete("rule")
    async def _rule_choices(
        self, interaction: discord.Interaction, typed: str
    ) -> list[Choice[str]]:
        """Offer the server's rules whose number, channel or conditions contain the typed text."""
        wording = self._context.wording(interaction.locale)
        choices = []
        for subscription in await self._subscriptions_of(str(interaction.guild_id)):
            channel_name = _channel_name(interaction.guild, subscription.channel)
            label = f"{subscription.id}. #{channel_name} {self._summary(subscription, wording)}"
            if typed.lower() in label.lower():
                choices.append(
                    Choice(name=clip(label, MAX_CHOICE_LENGTH), value=str(subscription.id))
                )
        return choices[:MAX_CHOICES]

    @app_commands.command(description=phrase("slash.describe.test"))
    async def test(self, interaction: discord.Interaction) -> None:
        await self._context.answer(interaction, partial(self._test, interaction))

    @app_commands.command(description=phrase("slash.describe.pause"))
    async def pause(self, interaction: discord.Interaction) -> None:
        await self._context.answer(interaction, partial(self._set_paused, interaction, True))

    @app_commands.command(description=phrase("slash.describe.resume"))
    async def resume(self, interaction: discord.Interaction) -> None:
        await self._context.answer(interaction, partial(self._set_paused, interaction, False))

    @app_commands.command(description=phrase("slash.describe.panel"))
    async def panel(self, interaction: discord.Interaction) -> None:
        await self._context.answer(interaction, partial(self._panel, interaction), ephemeral=False)

    async def _set_paused(
        self, interaction: discord.Interaction, paused: bool, wording: Wording
    ) -> str:
        """Pause or resume all of this channel's rules."""
        server = _server_of(interaction, wording)
        channel = str(interaction.channel_id)
        change = partial(subscriptions.set_paused, server=server, channel=channel, paused=paused)
        rule_count = await self._context.pipeline.database.run(change)
        if not rule_count:
            raise RefusedError(wording.say("slash.no_rules_here"))
        await self._context.subscribers.adopt()
        return wording.say("slash.paused" if paused else "slash.resumed")

    async def _panel(
        self, interaction: discord.Interaction, wording: Wording
    ) -> tuple[str, discord.ui.View]:
        """Return the public message with the menus from which members choose their prefectures."""
        stored = await self._subscriptions_of(_server_of(interaction, wording))
        check_can_manage_roles(interaction, wording)
        language = await self._channel_language(interaction, wording)
        channel_wording = self._context.pipeline.setup.renderer.wording(language)
        lines = [channel_wording.say("panel.invitation")]
        if not any(MEMBERS in subscription.conditions for subscription in stored):
            # Discord shows a line that begins with `-#` in small print.
            lines.append(f"-# {channel_wording.say('panel.needs_rule')}")
        return "\n".join(lines), menus(channel_wording)

    async def _subscriptions_of(self, server: str) -> list[Subscription]:
        load = partial(subscriptions.load, server=server)
        return await self._context.pipeline.database.read(load)

    def _rule_of(self, subscription: Subscription) -> Rule:
        """Return the subscription as a rule, limited to the kinds that the operator allows."""
        return subscription_rule(subscription, frozenset(self._context.settings.kinds))

    def _summary(self, subscription: Subscription, wording: Wording) -> str:
        """Return a subscription's conditions in words, on one line."""
        try:
            rule = self._rule_of(subscription)
        except ValidationError:
            return ""  # The subscription names a place that the table of areas lacks.
        return " / ".join(Explainer(wording).conditions(rule))

    async def _add(
        self,
        interaction: discord.Interaction,
        conditions: dict[str, str],
        role: discord.Role | None,
        language: str | None,
        wording: Wording,
    ) -> str:
        """Check and store a new rule for this channel, and return an explanation of it."""
        context = self._context
        server = _server_of(interaction, wording)
        _check_permissions(interaction, role, wording)
        if "areas" in conditions:
            area = await context.area(conditions["areas"], wording)
            if len(area.places) > 1:
                conditions["areas"] = area.name
            else:
                # Store a single place by its code, which stays the same if the place is renamed.
                conditions["areas"] = area.places[0].code
                conditions["level"] = area.places[0].level
        if not language:
            language = await self._channel_language(interaction, wording)
        wanted = Subscription(
            # The database assigns the real id.
            id=0,
            server=server,
            channel=str(interaction.channel_id),
            language=language,
            conditions=conditions,
            role=str(role.id) if role else None,
        )
        self._check_rule(wanted, wording)

        try:
            number, changed = await context.pipeline.database.run(partial(self._store, wanted))
        except TooManyError:
            limit = context.settings.rules_per_server
            raise RefusedError(wording.say("slash.too_many", count=limit)) from None
        if not changed:
            raise RefusedError(wording.say("slash.already", number=number))
        await context.subscribers.adopt()
        # Build the answer on a worker thread. It says how often the rule would have fired, and the
        # first such count has to load ten years of earthquakes.
        return await asyncio.to_thread(self._confirmation, wanted._replace(id=number), wording)

    def _store(self, wanted: Subscription, connection: Connection) -> tuple[int, bool]:
        """Store the subscription, and enable its channel if failed deliveries had disabled it.

        Return the subscription's id, and false if the channel already had exactly this rule.
        """
        pipeline = self._context.pipeline
        destination = pipeline.setup.channel(wanted.channel, wanted.language)
        outbox.revive(connection, pipeline.clock.monotonic(), [destination.name])
        return subscriptions.add(connection, wanted, self._context.settings.rules_per_server)

    async def _channel_language(self, interaction: discord.Interaction, wording: Wording) -> str:
        """Return the language of the channel's first rule, or the user's if it has no rule.

        A channel with rules in two languages would get each message twice, once in each.
        """
        for subscription in await self._subscriptions_of(str(interaction.guild_id)):
            if subscription.channel == str(interaction.channel_id):
                return subscription.language
        return wording.language

    def _check_rule(self, wanted: Subscription, wording: Wording) -> None:
        """Refuse a rule that is invalid, or that covers no kind that the operator allows."""
        try:
            kinds = subscription_rule(wanted, ALL_KINDS).kinds
        except ValidationError as error:
            option = _option_at_fault(error)
            raise RefusedError(wording.say("slash.bad_rule", option=option)) from None
        if kinds.isdisjoint(self._context.settings.kinds):
            names = [wording.say(f"kinds.{kind}") for kind in sorted(kinds)]
            listed = wording.some(names, _MAX_NAMES)
            raise RefusedError(wording.say("slash.kind_not_allowed", kind=listed))

    def _confirmation(self, added: Subscription, wording: Wording) -> str:
        """Return the answer to `/alerts add`: what the new rule will do, and any cautions."""
        setup = self._context.pipeline.setup
        explainer = Explainer(wording)
        rule = self._rule_of(added)
        channel_link = f"<#{added.channel}>"
        destination = setup.channel(added.channel, added.language)
        channel_rules = setup.rules.to[destination.name]

        details = list(explainer.describe(rule))
        if _has_implied_tsunami_rule(rule, channel_rules):
            details.append(explainer.implied_tsunami(channel_link))
        if added.role:
            details.append(wording.say("slash.mentions", role=_role_mention(added)))
        if MEMBERS in added.conditions:
            details.append(wording.say("slash.members"))
        past = backtest(rule)
        if past.total is not None:
            details.append(past.in_words(wording))
        if added.folds_swarms and Kind.EARTHQUAKE in rule.kinds and not added.role:
            details.append(wording.say("swarm.explained"))

        cautions = [*explainer.never_matches(rule, available_kinds(setup)), *explainer.notes(rule)]
        uncovered_coasts = explainer.uncovered_coasts(channel_rules)
        if uncovered_coasts:
            cautions.append(uncovered_coasts)

        lines = [wording.say("slash.added", number=added.id, channel=channel_link)]
        for detail in details:
            lines.append(f"- {detail}")
        for caution in cautions:
            lines.append(f"⚠️ {caution}")
        return "\n".join(lines)

    async def _show(self, interaction: discord.Interaction, wording: Wording) -> str:
        """List the server's rules, one on each line."""
        stored = await self._subscriptions_of(_server_of(interaction, wording))
        if not stored:
            return wording.say("slash.no_rules")
        # Give each rule an equal share of the message's length, so that no rule is left out.
        line_length = max(_LIST_LENGTH // len(stored) - 1, _MIN_LINE_LENGTH)
        lines = []
        for subscription in stored:
            heading = _list_heading(subscription, wording)
            room = max(line_length - len(heading) - 1, _MIN_SUMMARY_LENGTH)
            summary = clip(self._summary(subscription, wording), room)
            lines.append(f"{heading} {summary}")
        return "\n".join(lines)

    async def _remove(self, interaction: discord.Interaction, rule: str, wording: Wording) -> str:
        """Delete a rule. `rule` is its number, or its label from autocomplete: "3. #news …"."""
        server = _server_of(interaction, wording)
        digits = rule.partition(".")[0].strip()
        if digits.isdecimal() and len(digits) <= _MAX_NUMBER_DIGITS:
            number = int(digits)
        else:
            number = 0  # No rule has this number, so the command is refused below.
        remove = partial(subscriptions.remove, server=server, number=number)
        removed = await self._context.pipeline.database.run(remove)
        if not removed:
            raise RefusedError(wording.say("slash.no_such_rule"))
        await self._context.subscribers.adopt()
        return wording.say("slash.removed", number=number)

    async def _test(self, interaction: discord.Interaction, wording: Wording) -> str:
        """Queue a test message for this channel, and enable the channel if it was disabled."""
        _server_of(interaction, wording)  # This call refuses a direct message.
        _check_permissions(interaction, None, wording)
        pipeline = self._context.pipeline
        language = await self._channel_language(interaction, wording)
        destination = pipeline.setup.channel(str(interaction.channel_id), language)
        revive = partial(outbox.revive, now=pipeline.clock.monotonic(), keys=[destination.name])
        await pipeline.database.run(revive)
        entries, document = make_test_message(pipeline.setup, destination, pipeline.clock.now())
        await pipeline.enqueue(entries, document)
        return wording.say("slash.test_sent")


def _channel_name(guild: discord.Guild | None, channel_id: str) -> str:
    """Return a channel's name, or an empty string if the bot does not know the channel."""
    if guild is None:
        return ""
    channel = guild.get_channel_or_thread(int(channel_id))
    return channel.name if channel else ""


def _option_at_fault(error: ValidationError) -> str:
    """Return the option of `/alerts add` that made a rule invalid, or "" if none is named."""
    cause = error.errors()[0].get("ctx", {}).get("error")
    if not isinstance(cause, NestedError):
        return ""
    # The rule's key `areas` comes from the option `area`.
    return str(cause.path[0]).replace("areas", "area")


def _has_implied_tsunami_rule(rule: Rule, channel_rules: Iterable[Rule]) -> bool:
    """Return true if yurebot has added a rule for tsunami warnings in this rule's areas."""
    if not rule.implies_tsunami:
        return False
    for other in channel_rules:
        if other.implied and other.areas == rule.areas:
            return True
    return False


def _list_heading(subscription: Subscription, wording: Wording) -> str:
    """Return the start of a rule's line in `/alerts list`: its number, channel and marks."""
    parts = [f"**{subscription.id}** <#{subscription.channel}>", _role_mention(subscription)]
    if MEMBERS in subscription.conditions:
        parts.append("📣")
    if subscription.paused:
        parts.append(wording.say("slash.is_paused"))
    return " ".join(filter(None, parts))


def _role_mention(subscription: Subscription) -> str:
    """Return Discord's markup for the role that a rule mentions, or "" if it mentions none."""
    if not subscription.role:
        return ""
    # The role @everyone has the same id as its server.
    if subscription.role == subscription.server:
        return "@everyone"
    return f"<@&{subscription.role}>"
