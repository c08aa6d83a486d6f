"""`yurebot check`: validate the rules file, and explain its rules."""

import asyncio
from collections.abc import Iterator
from typing import TYPE_CHECKING

from bot.cli.common import DEFAULT_RULES, WRONG_USAGE, RulesFile, stop
from bot.support.i18n import language, tr

if TYPE_CHECKING:
    from bot.config import Config
    from bot.engine import Rule
    from bot.pipeline.setup import Setup

# `check` says how often each rule would have fired in the past, but stops after this many rules.
_MAX_BACKTESTS = 100


def check(config: RulesFile = DEFAULT_RULES) -> None:
    """Validate the rules file and its templates, and say what each rule will match."""
    from bot.config import load
    from bot.pipeline.setup import Setup
    from bot.tools.check import advice
    from bot.tools.check.schedules import schedules_of
    from bot.tools.check.templates import template_errors, template_warnings

    loaded = load(config)
    setup = Setup.of(loaded)
    explainer = advice.operator_explainer()
    errors = [*loaded.site_problems, *advice.unserved_rule_errors(setup), *template_errors(setup)]
    if errors:
        stop("\n".join(errors), WRONG_USAGE)

    for index, rule in enumerate(loaded.rules):
        lines = list(advice.description_of(rule, setup, explainer))
        if index < _MAX_BACKTESTS:
            lines += _backtest_lines(rule)
        _print_section(_heading(rule), lines)
    print()
    for name in loaded.destinations:
        schedules = list(schedules_of(setup.destinations[name]))
        if schedules:
            _print_section(name, schedules)
            print()

    for note in _notes(setup):
        print(tr("note: {note}", note=note))
    long_wait = advice.rate_limit_note(setup, _count_subscribed_channels(loaded))
    if long_wait:
        print(tr("note: {note}", note=long_wait))
    for warning in (*advice.warnings(setup), *template_warnings(setup)):
        print(tr("warning: {warning}", warning=warning))
    summary = tr(
        "{path} is valid: {rules} rule(s), {destinations} destination(s)",
        path=config,
        rules=len(loaded.rules),
        destinations=len(loaded.destinations),
    )
    print(summary)


def _print_section(heading: str, lines: list[str]) -> None:
    print(heading)
    for line in lines:
        print(f"  {line}")


def _count_subscribed_channels(config: "Config") -> int:
    """Count the channels that subscribe through the bot. Return 0 if the database is unreadable."""
    from bot.store import Database, StoreError, subscriptions

    async def count() -> int:
        # `async with Database(…)` would upgrade the schema, and `check` must change nothing.
        database = Database(config.database)
        try:
            return await database.read(subscriptions.count_channels)
        finally:
            await database.close()

    if not config.settings.bot or not config.has_database:
        return 0
    try:
        return asyncio.run(count())
    except StoreError:
        return 0


def _backtest_lines(rule: "Rule") -> list[str]:
    """Return a line on how often the rule would have fired, or [] if past data cannot show that."""
    from bot.render.wording import Wording
    from bot.tools.backtest.counting import backtest

    result = backtest(rule)
    if result.total is None:
        return []
    return [result.in_words(Wording(language()))]


def _heading(rule: "Rule") -> str:
    """Return a line with the rule's name, its destinations and whom it mentions."""
    heading = f"{rule.name} → {', '.join(rule.to)}"
    if not rule.enabled:
        heading = tr("{rule} (paused)", rule=heading)
    mentions = list(rule.mentions)
    for area, mention in rule.area_mentions:
        mentions.append(f"{mention} ({area.name})")
    whom = ", ".join(mentions).replace(":", " ")
    if whom:
        return tr("{rule}, mentioning {whom}", rule=heading, whom=whom)
    return heading


def _notes(setup: "Setup") -> Iterator[str]:
    """Yield remarks on settings that are valid, but that the operator may not expect."""
    config = setup.config
    for name in config.switched_off:
        yield tr("destination {name} is switched off, because its url is empty", name=name)
    if len(config.rules) > _MAX_BACKTESTS:
        yield tr("`yurebot backtest` says how often the later rules would have fired")
    operator = config.settings.operator
    if not (operator and operator.destination in config.destinations):
        chat = setup.first_chat
        if chat:
            phrase = tr("with no `operator`, {name} is told when no alert can get through at all")
            yield phrase.format(name=chat.name)
        else:
            yield tr("no `operator` destination is on, so only the log will tell of trouble")
    unset_names = [variable.name for variable in config.missing]
    for name in dict.fromkeys(unset_names):
        yield tr("{name} is not set; `run` needs it, a dry run does not", name=name)
