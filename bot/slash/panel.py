"""The message on which members pick the prefectures that they are pinged for."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any, cast

import discord

from bot.areas import Place, japan
from bot.render.wording import Wording
from bot.slash.context import CommandContext, RefusedError
from bot.slash.roles import MemberRoles

# A menu holds 25 options at most. These ids stand in panels that were posted long ago.
_MENUS = {"yurebot:east": range(1, 24), "yurebot:west": range(24, 48)}
_SHOW, _STOP = "yurebot:show", "yurebot:stop"
_CODES = {name: [f"{number:02}" for number in numbers] for name, numbers in _MENUS.items()}


def menus(wording: Wording, held: Collection[str] = ()) -> discord.ui.View:
    """To be sent. It is stopped, since the one `Panel` answers for every copy."""
    view = discord.ui.View(timeout=None)
    for item in _items(wording, held):
        view.add_item(item)
    view.stop()
    return view


def check_permission(interaction: discord.Interaction, wording: Wording) -> None:
    ours = interaction.app_permissions
    if not (ours.manage_roles or ours.administrator):
        raise RefusedError(wording.say("panel.needs_permission"))


class Panel(discord.ui.View):
    """A persistent view: it answers every panel, whenever that was posted."""

    def __init__(self, context: CommandContext, roles: MemberRoles) -> None:
        super().__init__(timeout=None)
        self._context, self._roles = context, roles
        for item in _items(Wording("en"), ()):
            item.callback = self._used  # type: ignore[method-assign]
            self.add_item(item)

    async def interaction_check(self, interaction: discord.Interaction) -> bool:
        return await self._context.is_ours(interaction)

    async def _used(self, interaction: discord.Interaction) -> None:
        await self._context.answer(interaction, partial(self._answer, interaction))

    async def _answer(
        self, interaction: discord.Interaction, wording: Wording
    ) -> tuple[str, discord.ui.View]:
        member, data = interaction.user, cast("dict[str, Any]", interaction.data)
        if not isinstance(member, discord.Member):
            raise RefusedError(wording.say("slash.server_only"))
        name, chosen = data["custom_id"], set(data.get("values", ()))
        offered = set(_CODES.get(name, ()))
        if not chosen <= offered:
            raise RefusedError(wording.say("panel.bad_choice"))
        held = await self._roles.held_by(member)
        dropped = (held if name == _STOP else held & offered) - chosen
        wanted = {code: code in chosen for code in sorted((chosen - held) | dropped)}
        if wanted:
            check_permission(interaction, wording)
        changed, causes = await self._roles.change(member, wanted, wording)
        now = held ^ changed
        lines = [
            wording.say("panel.now", names=_names(now, wording))
            if now
            else wording.say("panel.none"),
            *(
                [wording.say("panel.dropped", names=_names(held - now, wording))]
                if held - now
                else []
            ),
            *(f"⚠️ {cause}" for cause in causes),
        ]
        return "\n".join(lines), menus(wording, now)


def _items(wording: Wording, held: Collection[str]) -> list[discord.ui.Item[Any]]:
    found: list[discord.ui.Item[Any]] = []
    for name, codes in _CODES.items():
        places = _prefectures(codes)
        options = [
            discord.SelectOption(
                label=wording.place(place),
                value=place.code,
                description=place.english if wording.japanese else place.name,
                default=place.code in held,
            )
            for place in places
        ]
        ends = {"first": wording.place(places[0]), "last": wording.place(places[-1])}
        found.append(
            discord.ui.Select(
                custom_id=name,
                placeholder=wording.say("panel.menu", **ends),
                min_values=0,
                max_values=len(options),
                options=options,
            )
        )
    show = discord.ui.Button[Any](custom_id=_SHOW, label=wording.say("panel.show"), emoji="🌐")
    return [*found, show, discord.ui.Button(custom_id=_STOP, label=wording.say("panel.stop"))]


def _prefectures(codes: Collection[str]) -> Sequence[Place]:
    return [japan().prefectures[code] for code in sorted(codes)]


def _names(codes: Collection[str], wording: Wording) -> str:
    return wording.say("list.comma").join(map(wording.place, _prefectures(codes)))
