import asyncio
import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from bot.cli.common import DEFAULT_RULES, WRONG_USAGE, RulesFile, stop
from bot.support.i18n import language, tr

if TYPE_CHECKING:
    from bot.config import Config
    from bot.engine import Rule
    from bot.pipeline.setup import Setup

_MAX_BACKTESTS = 100


def check(config: RulesFile = DEFAULT_RULES) -> None:
    """Validate the rules file and its templates, and say what each rule will match."""
    from bot.config import load
    from bot.pipeline.setup import Setup
    from bot.tools.check import advice
    from bot.tools.check.schedules import schedules_of
    from bot.tools.check.templates import template_errors, template_warnings

    loaded = load(config)
    setup, explainer = Setup.of(loaded), advice.operator_explainer()
    if errors := [*loaded.site_problems, *advice.unserved(setup), *template_errors(setup)]:
        stop("\n".join(errors), WRONG_USAGE)
    for number, rule in enumerate(loaded.rules):
        past = _how_often(rule) if number < _MAX_BACKTESTS else []
        print(_heading(rule), *advice.description_of(rule, setup, explainer), *past, sep="\n  ")
    print()
    for name in loaded.destinations:
        if lines := list(schedules_of(setup.destinations[name])):
            print(name, *lines, sep="\n  ", end="\n\n")
    for note in _notes(setup):
        print(tr("note: {note}", note=note))
    if slow := advice.on_waiting(setup, _subscribed_channels(loaded)):
        print(tr("note: {note}", note=slow))
    for warning in (*advice.warnings(setup), *template_warnings(setup)):
        print(tr("warning: {warning}", warning=warning))
    counts = {"rules": len(loaded.rules), "destinations": len(loaded.destinations)}
    print(
        tr("{path} is valid: {rules} rule(s), {destinations} destination(s)", path=config, **counts)
    )


def _subscribed_channels(config: "Config") -> int:
    """None, where the database cannot be read. It is not opened, since that would upgrade it."""
    from bot.store import Database, StoreError, subscriptions

    async def count() -> int:
        database = Database(config.database)
        try:
            return await database.read(subscriptions.count_channels)
        finally:
            await database.close()

    with contextlib.suppress(StoreError):
        return asyncio.run(count()) if config.settings.bot and config.has_database else 0
    return 0


def _how_often(rule: "Rule") -> list[str]:
    from bot.render.wording import Wording
    from bot.tools.backtest.counting import backtest

    past = backtest(rule)
    return [] if past.total is None else [past.in_words(Wording(language()))]


def _heading(rule: "Rule") -> str:
    heading = f"{rule.name} → {', '.join(rule.to)}"
    heading = heading if rule.enabled else tr("{rule} (paused)", rule=heading)
    by_area = [f"{mention} ({area.name})" for area, mention in rule.area_mentions]
    whom = ", ".join(mention.replace(":", " ") for mention in (*rule.mentions, *by_area))
    return tr("{rule}, mentioning {whom}", rule=heading, whom=whom) if whom else heading


def _notes(setup: "Setup") -> Iterator[str]:
    config = setup.config
    for name in config.switched_off:
        yield tr("destination {name} is switched off, because its url is empty", name=name)
    if len(config.rules) > _MAX_BACKTESTS:
        yield tr("`yurebot backtest` says how often the later rules would have fired")
    operator = config.settings.operator
    if not (operator and operator.destination in config.destinations):
        if chat := setup.first_chat:
            phrase = tr("with no `operator`, {name} is told when no alert can get through at all")
            yield phrase.format(name=chat.name)
        else:
            yield tr("no `operator` destination is on, so only the log will tell of trouble")
    for name in dict.fromkeys(each.name for each in config.missing):
        yield tr("{name} is not set; `run` needs it, a dry run does not", name=name)
