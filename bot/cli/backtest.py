"""`yurebot backtest`: count how often each rule would have fired."""

from typing import TYPE_CHECKING

import orjson

from bot.cli.common import DEFAULT_RULES, AsJson, RulesFile
from bot.support.i18n import language, tr

if TYPE_CHECKING:
    from bot.render.wording import Wording
    from bot.tools.backtest.counting import Backtest


def backtest(config: RulesFile = DEFAULT_RULES, as_json: AsJson = False) -> None:
    """Count how often each rule would have fired from 2012 to 2021."""
    from bot.config import load
    from bot.render.wording import Wording
    from bot.tools.backtest import counting

    wording = Wording(language())
    for rule in load(config).rules:
        result = counting.backtest(rule)
        if as_json:
            print(orjson.dumps(result._asdict()).decode())
        else:
            _print_result(result, wording)
    if not as_json:
        print(tr("Early warnings are not counted. Source: JMA's monthly bulletin, changed."))


def _print_result(result: "Backtest", wording: "Wording") -> None:
    """Print how often a rule would have fired, its count by year, and its strongest earthquakes."""
    print(result.rule)
    print(f"  {result.in_words(wording)}")
    if result.total:
        counts = [f"{year}: {count}" for year, count in result.by_year.items()]
        print("  " + "  ".join(counts))
    for quake in result.strongest:
        date = quake["time"][:10]
        intensity = wording.term("intensities", quake["intensity"])
        shaking = wording.say("shaking.observed", value=intensity)
        magnitude = f"M{quake['magnitude']}" if quake["magnitude"] else ""
        print(f"    {date}  {shaking}  {quake['epicentre']} {magnitude}")
