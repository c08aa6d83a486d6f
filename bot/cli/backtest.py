import orjson

from bot.cli.common import DEFAULT_RULES, AsJson, RulesFile
from bot.support.i18n import language, tr


def backtest(config: RulesFile = DEFAULT_RULES, as_json: AsJson = False) -> None:
    """Count how often each rule would have fired from 2012 to 2021."""
    from bot.config import load
    from bot.render.wording import Wording
    from bot.tools.backtest import counting

    wording = Wording(language())
    for found in map(counting.backtest, load(config).rules):
        if as_json:
            print(orjson.dumps(found._asdict()).decode())
            continue
        print(found.rule, found.in_words(wording), sep="\n  ")
        if found.total:
            print("  " + "  ".join(f"{year}: {count}" for year, count in found.by_year.items()))
        for each in found.strongest:
            value = wording.term("intensities", each["intensity"])
            size = f"M{each['magnitude']}" if each["magnitude"] else ""
            strength = wording.say("shaking.observed", value=value)
            print(f"    {each['time'][:10]}  {strength}  {each['epicentre']} {size}")
    if not as_json:
        print(tr("Early warnings are not counted. Source: JMA's monthly bulletin, changed."))
