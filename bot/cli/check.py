from bot.cli.common import DEFAULT_RULES, WRONG_USAGE, RulesFile, stop


def check(config: RulesFile = DEFAULT_RULES) -> None:
    """Validate the rules file and its templates, and say what each rule will match."""
    from bot.config import load
    from bot.pipeline.setup import Setup
    from bot.rehearsal import advice
    from bot.rehearsal.template_check import template_errors

    loaded = load(config)
    setup, explainer = Setup.of(loaded), advice.operator_explainer()
    if errors := template_errors(setup):
        stop("\n".join(errors), WRONG_USAGE)
    for rule in loaded.rules:
        mentions = ", ".join(mention.replace(":", " ") for mention in rule.mentions)
        print(f"{rule.name} → {', '.join(rule.to)}{f', mentioning {mentions}' if mentions else ''}")
        notes = (f"Note: {note}" for note in explainer.notes(rule))
        for line in (*explainer.describe(rule), *advice.sources_of(setup, rule), *notes):
            print(f"  {line}")
    print()
    for name in loaded.switched_off:
        print(f"note: destination {name} is switched off, because its url is empty")
    operator = loaded.settings.operator
    if operator is None or operator.destination in loaded.switched_off:
        print("note: no `operator` destination is on, so only the log will tell of trouble")
    for name in dict.fromkeys(each.name for each in loaded.missing):
        print(f"note: {name} is not set; `run` needs it, a dry run does not")
    for warning in advice.warnings(setup):
        print(f"warning: {warning}")
    print(
        f"{config} is valid: {len(loaded.rules)} rule(s), {len(loaded.destinations)} destination(s)"
    )
