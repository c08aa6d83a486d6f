"""/alerts and its subcommands, with which managers set a server up."""

import asyncio
from collections.abc import Collection
from functools import partial

import discord
from discord import app_commands
from discord.app_commands import Choice
from pydantic import ValidationError
from sqlalchemy import Connection

from bot.config.rules import ALL_KINDS
from bot.pipeline.subscribed import subscription_rule
from bot.queue import outbox
from bot.render.explain import Explainer
from bot.render.text import clip
from bot.render.wording import Wording
from bot.slash.context import MAX_CHOICES, CommandContext, RefusedError, phrase
from bot.slash.panel import check_can_manage_roles, menus
from bot.sources.needs import available_kinds
from bot.store import subscriptions
from bot.store.subscriptions import MEMBERS, SWARMS, Subscription, TooManyError
from bot.support.fields import NestedError
from bot.telegram import Grade, Intensity, Kind, NankaiKind
from bot.tools.backtest.counting import backtest
from bot.tools.samples.messages import make_test_message

_OPTIONS = "area min_intensity min_long_period nankai min_tsunami kind warning role language"
_OPTIONS += " swarms members"


def _server_of(interaction: discord.Interaction, wording: Wording) -> str:
    if interaction.guild_id is None:
        raise RefusedError(wording.say("slash.server_only"))
    return str(interaction.guild_id)


def _check_permissions(
    interaction: discord.Interaction, role: discord.Role | None, wording: Wording
) -> None:
    in_thread = isinstance(interaction.channel, discord.Thread)
    sending = "send_messages_in_threads" if in_thread else "send_messages"
    needed = ["view_channel", sending, "embed_links", "attach_files"]
    if role is not None and (role.id == interaction.guild_id or not role.mentionable):
        user = interaction.permissions
        if not (user.mention_everyone or user.administrator):
            raise RefusedError(wording.say("slash.may_not_ping"))
        needed.append("mention_everyone")
    ours = interaction.app_permissions
    if missing := [name for name in needed if not (getattr(ours, name) or ours.administrator)]:
        names = [wording.say(f"slash.permissions.{name}") for name in missing]
        raise RefusedError(wording.say("slash.missing_permissions", names=wording.some(names, 9)))


@app_commands.guild_only()
@app_commands.default_permissions(manage_guild=True)
class Alerts(app_commands.Group):
    def __init__(self, context: CommandContext) -> None:
        super().__init__(name="alerts", description=phrase("slash.describe.alerts"))
        self._context = context
        renderer = context.pipeline.setup.renderer
        spoken = [
            (code, renderer.wording(code).say("slash.language")) for code in context.languages
        ]
        app_commands.choices(
            language=[Choice(name=name, value=code) for code, name in spoken],
            kind=[Choice(name=phrase(f"kinds.{k}"), value=k.value) for k in context.settings.kinds],
        )(self.add)

    @app_commands.command(description=phrase("slash.describe.add"))
    @app_commands.describe(**{name: phrase(f"slash.describe.{name}") for name in _OPTIONS.split()})
    @app_commands.choices(
        min_intensity=[Choice(name=each.label, value=each.label) for each in Intensity if each],
        nankai=[Choice(name=phrase(f"rule.nankai.{k}"), value=k.value) for k in NankaiKind],
        min_tsunami=[Choice(name=phrase(f"map.grade.{g}"), value=g.label) for g in Grade if g],
        swarms=[Choice(name=phrase(f"slash.swarms.{s}"), value=s) for s in ("fold", "each")],
    )
    @app_commands.choices(min_long_period=[Choice(name=str(n), value=n) for n in range(1, 5)])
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
    async def _areas(self, interaction: discord.Interaction, typed: str) -> list[Choice[str]]:
        return await self._context.area_choices(interaction, typed)

    @app_commands.command(name="list", description=phrase("slash.describe.list"))
    async def show(self, interaction: discord.Interaction) -> None:
        await self._context.answer(interaction, partial(self._show, interaction))

    @app_commands.command(description=phrase("slash.describe.remove"))
    @app_commands.describe(rule=phrase("slash.describe.rule"))
    async def remove(self, interaction: discord.Interaction, rule: str) -> None:
        await self._context.answer(interaction, partial(self._remove, interaction, rule))

    @remove.autocomplete("rule")
    async def _rules(self, interaction: discord.Interaction, typed: str) -> list[Choice[str]]:
        wording, guild = self._context.wording(interaction.locale), interaction.guild
        choices = []
        for each in await self._stored(str(interaction.guild_id)):
            channel = guild.get_channel_or_thread(int(each.channel)) if guild else None
            name = f"{each.id}. #{channel.name if channel else ''} {self._summary(each, wording)}"
            if typed.lower() in name.lower():
                choices.append(Choice(name=clip(name, 100), value=str(each.id)))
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
        server, channel = _server_of(interaction, wording), str(interaction.channel_id)
        change = partial(subscriptions.set_paused, server=server, channel=channel, paused=paused)
        if not await self._context.pipeline.database.run(change):
            raise RefusedError(wording.say("slash.no_rules_here"))
        await self._context.subscribers.adopt()
        return wording.say("slash.paused" if paused else "slash.resumed")

    async def _panel(
        self, interaction: discord.Interaction, wording: Wording
    ) -> tuple[str, discord.ui.View]:
        stored = await self._stored(_server_of(interaction, wording))
        check_can_manage_roles(interaction, wording)
        renderer = self._context.pipeline.setup.renderer
        here = renderer.wording(await self._language_here(interaction, wording))
        lines = [here.say("panel.invitation")]
        if not any(MEMBERS in each.conditions for each in stored):
            lines.append(f"-# {here.say('panel.needs_rule')}")
        return "\n".join(lines), menus(here)

    async def _stored(self, server: str) -> list[Subscription]:
        return await self._context.pipeline.database.read(
            partial(subscriptions.load, server=server)
        )

    def _summary(self, subscription: Subscription, wording: Wording) -> str:
        try:
            rule = subscription_rule(subscription, frozenset(self._context.settings.kinds))
        except ValidationError:
            return ""  # Its place no longer exists.
        return " / ".join(Explainer(wording).conditions(rule))

    async def _add(
        self,
        interaction: discord.Interaction,
        conditions: dict[str, str],
        role: discord.Role | None,
        language: str | None,
        wording: Wording,
    ) -> str:
        context, server, channel = (
            self._context,
            _server_of(interaction, wording),
            interaction.channel_id,
        )
        _check_permissions(interaction, role, wording)
        if "areas" in conditions:
            # By code, which outlasts a change of name.
            area = await context.area(conditions["areas"], wording)
            (place, *others) = area.places
            conditions |= (
                {"areas": area.name} if others else {"areas": place.code, "level": place.level}
            )
        language = language or await self._language_here(interaction, wording)
        wanted = Subscription(
            0, server, str(channel), language, conditions, str(role.id) if role else None
        )
        self._check_kinds(wanted, wording)
        try:
            number, is_new = await context.pipeline.database.run(partial(self._store, wanted))
        except TooManyError:
            most = context.settings.rules_per_server
            raise RefusedError(wording.say("slash.too_many", count=most)) from None
        if not is_new:
            raise RefusedError(wording.say("slash.already", number=number))
        await context.subscribers.adopt()
        # On a thread, since the first back-test reads ten years of earthquakes.
        return await asyncio.to_thread(self._confirmation, wanted._replace(id=number), wording)

    def _store(self, wanted: Subscription, connection: Connection) -> tuple[int, bool]:
        outbox.revive(
            connection,
            self._context.pipeline.clock.monotonic(),
            [self._context.pipeline.setup.channel(wanted.channel, wanted.language).name],
        )
        return subscriptions.add(connection, wanted, self._context.settings.rules_per_server)

    async def _language_here(self, interaction: discord.Interaction, wording: Wording) -> str:
        """That of the channel's other rules, or two languages would each get every message."""
        stored = await self._stored(str(interaction.guild_id))
        here = [each.language for each in stored if each.channel == str(interaction.channel_id)]
        return here[0] if here else wording.language

    def _check_kinds(self, wanted: Subscription, wording: Wording) -> None:
        try:
            kinds: Collection[Kind] = subscription_rule(wanted, ALL_KINDS).kinds
        except ValidationError as invalid:
            cause = invalid.errors()[0].get("ctx", {}).get("error")
            option = (
                str(cause.path[0]).replace("areas", "area")
                if isinstance(cause, NestedError)
                else ""
            )
            raise RefusedError(wording.say("slash.bad_rule", option=option)) from None
        if set(kinds).isdisjoint(self._context.settings.kinds):
            names = wording.some([wording.say(f"kinds.{kind}") for kind in sorted(kinds)], 9)
            raise RefusedError(wording.say("slash.kind_not_allowed", kind=names))

    def _confirmation(self, added: Subscription, wording: Wording) -> str:
        setup, explainer = self._context.pipeline.setup, Explainer(wording)
        rule = subscription_rule(added, frozenset(self._context.settings.kinds))
        lines = [wording.say("slash.added", number=added.id, channel=f"<#{added.channel}>")]
        lines += [f"- {line}" for line in explainer.describe(rule)]
        here = setup.rules.to[setup.channel(added.channel, added.language).name]
        if rule.implies_tsunami and any(each.implied and each.areas == rule.areas for each in here):
            lines.append(f"- {explainer.implied_tsunami(f'<#{added.channel}>')}")
        if added.role:
            lines.append(f"- {wording.say('slash.mentions', role=_role_text(added))}")
        if MEMBERS in added.conditions:
            lines.append(f"- {wording.say('slash.members')}")
        if (past := backtest(rule)).total is not None:
            lines.append(f"- {past.in_words(wording)}")
        if added.folds_swarms and Kind.EARTHQUAKE in rule.kinds and not added.role:
            lines.append(f"- {wording.say('swarm.explained')}")
        cautions = [*explainer.never_matches(rule, available_kinds(setup)), *explainer.notes(rule)]
        cautions += filter(None, [explainer.uncovered_coasts(here)])
        return "\n".join(lines + [f"⚠️ {caution}" for caution in cautions])

    async def _show(self, interaction: discord.Interaction, wording: Wording) -> str:
        stored = await self._stored(_server_of(interaction, wording))
        # Each gets its share of the message, so that no rule is left out.
        share = max(1990 // max(len(stored), 1) - 1, 40)
        lines = []
        for each in stored:
            marks = (
                _role_text(each),
                "📣" * (MEMBERS in each.conditions),
                wording.say("slash.is_paused") * each.paused,
            )
            head = " ".join([f"**{each.id}** <#{each.channel}>", *filter(None, marks)])
            lines.append(
                f"{head} {clip(self._summary(each, wording), max(share - len(head) - 1, 9))}"
            )
        return "\n".join(lines) or wording.say("slash.no_rules")

    async def _remove(self, interaction: discord.Interaction, rule: str, wording: Wording) -> str:
        server, written = _server_of(interaction, wording), rule.partition(".")[0].strip()
        number = int(written) if written.isdecimal() and len(written) < 18 else 0
        remove = partial(subscriptions.remove, server=server, number=number)
        if not await self._context.pipeline.database.run(remove):
            raise RefusedError(wording.say("slash.no_such_rule"))
        await self._context.subscribers.adopt()
        return wording.say("slash.removed", number=number)

    async def _test(self, interaction: discord.Interaction, wording: Wording) -> str:
        _server_of(interaction, wording)
        _check_permissions(interaction, None, wording)
        pipeline, language = self._context.pipeline, await self._language_here(interaction, wording)
        destination = pipeline.setup.channel(str(interaction.channel_id), language)
        await pipeline.database.run(
            partial(outbox.revive, now=pipeline.clock.monotonic(), names=[destination.name])
        )
        await pipeline.enqueue(
            *make_test_message(pipeline.setup, destination, pipeline.clock.now())
        )
        return wording.say("slash.test_sent")


def _role_text(subscription: Subscription) -> str:
    if subscription.role == subscription.server:
        return "@everyone"
    return f"<@&{subscription.role}>" if subscription.role else ""
