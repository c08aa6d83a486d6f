"""The panel: a message with menus, on which members pick the prefectures to be pinged for."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any, cast

import discord

from bot.areas import Place, japan
from bot.render.wording import Wording
from bot.slash.context import CommandContext, RefusedError
from bot.slash.roles import MemberRoles

# The "yurebot:" ids below must never change, because panels that are already posted contain them.
_SHOW_BUTTON = "yurebot:show"
_STOP_BUTTON = "yurebot:stop"
# A menu holds at most 25 options, so the codes of the 47 prefectures are split between two menus.
_CODES_BY_MENU = {
    "yurebot:east": [f"{number:02}" for number in range(1, 24)],
    "yurebot:west": [f"{number:02}" for number in range(24, 48)],
}


def menus(wording: Wording, held: Collection[str] = ()) -> discord.ui.View:
    """Return the panel's menus and buttons for sending, with the prefectures in `held` ticked."""
    view = discord.ui.View(timeout=None)
    for item in _items(wording, held):
        view.add_item(item)
    # Stop this view from handling clicks. One `Panel` object handles those on all posted panels.
    view.stop()
    return view


def check_can_manage_roles(interaction: discord.Interaction, wording: Wording) -> None:
    """Raise `RefusedError` unless the bot may manage roles in this server."""
    permissions = interaction.app_permissions
    if not (permissions.manage_roles or permissions.administrator):
        raise RefusedError(wording.say("panel.needs_permission"))


class Panel(discord.ui.View):
    """A persistent view that handles the clicks on every panel, even one from before a restart."""

    def __init__(self, context: CommandContext, roles: MemberRoles) -> None:
        super().__init__(timeout=None)
        self._context = context
        self._roles = roles
        for item in _items(Wording("en"), ()):
            item.callback = self._on_click  # type: ignore[method-assign]
            self.add_item(item)

    async def interaction_check(self, interaction: discord.Interaction) -> bool:
        return await self._context.claim_interaction(interaction)

    async def _on_click(self, interaction: discord.Interaction) -> None:
        await self._context.answer(interaction, partial(self._apply_choice, interaction))

    async def _apply_choice(
        self, interaction: discord.Interaction, wording: Wording
    ) -> tuple[str, discord.ui.View]:
        """Change the member's roles to match the click, and return a report with fresh menus."""
        member = interaction.user
        if not isinstance(member, discord.Member):
            raise RefusedError(wording.say("slash.server_only"))
        data = cast("dict[str, Any]", interaction.data)
        item_id = data["custom_id"]
        chosen = set(data.get("values", ()))
        offered = set(_CODES_BY_MENU.get(item_id, ()))
        if not chosen <= offered:
            raise RefusedError(wording.say("panel.bad_choice"))

        held_before = await self._roles.held_by(member)
        # The stop button removes every prefecture, and a menu removes only those that it offers.
        removable = held_before if item_id == _STOP_BUTTON else held_before & offered
        to_add = chosen - held_before
        to_remove = removable - chosen
        wanted = {code: code in to_add for code in sorted(to_add | to_remove)}
        if wanted:
            check_can_manage_roles(interaction, wording)
        changed, errors = await self._roles.change(member, wanted, wording)
        held_now = held_before.symmetric_difference(changed)
        return _report(held_before, held_now, errors, wording), menus(wording, held_now)


def _report(held_before: set[str], held_now: set[str], errors: list[str], wording: Wording) -> str:
    """Return the answer to a click: the member's prefectures, those removed, and any errors."""
    if held_now:
        lines = [wording.say("panel.now", names=_names(held_now, wording))]
    else:
        lines = [wording.say("panel.none")]
    removed = held_before - held_now
    if removed:
        lines.append(wording.say("panel.dropped", names=_names(removed, wording)))
    for error in errors:
        lines.append(f"⚠️ {error}")
    return "\n".join(lines)


def _items(wording: Wording, held: Collection[str]) -> list[discord.ui.Item[Any]]:
    """Return the panel's two menus and two buttons."""
    items: list[discord.ui.Item[Any]] = []
    for menu_id, codes in _CODES_BY_MENU.items():
        items.append(_menu(menu_id, _prefectures(codes), held, wording))
    show_label = wording.say("panel.show")
    items.append(discord.ui.Button(custom_id=_SHOW_BUTTON, label=show_label, emoji="🌐"))
    items.append(discord.ui.Button(custom_id=_STOP_BUTTON, label=wording.say("panel.stop")))
    return items


def _menu(
    menu_id: str, prefectures: Sequence[Place], held: Collection[str], wording: Wording
) -> discord.ui.Select[Any]:
    options = []
    for prefecture in prefectures:
        option = discord.SelectOption(
            label=wording.place(prefecture),
            value=prefecture.code,
            description=prefecture.english if wording.japanese else prefecture.name,
            default=prefecture.code in held,
        )
        options.append(option)
    first = wording.place(prefectures[0])
    last = wording.place(prefectures[-1])
    return discord.ui.Select(
        custom_id=menu_id,
        placeholder=wording.say("panel.menu", first=first, last=last),
        min_values=0,
        max_values=len(options),
        options=options,
    )


def _prefectures(codes: Collection[str]) -> Sequence[Place]:
    return [japan().prefectures[code] for code in sorted(codes)]


def _names(codes: Collection[str], wording: Wording) -> str:
    """Return the names of the prefectures with these codes, separated by commas."""
    return wording.say("list.comma").join(map(wording.place, _prefectures(codes)))
