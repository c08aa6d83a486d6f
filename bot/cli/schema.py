import json

from bot.cli.common import DEFAULT_RULES, RulesFile


def schema(config: RulesFile = DEFAULT_RULES) -> None:
    """Print the JSON Schema of the webhook body."""
    from bot.render.schema import json_schema

    print(json.dumps(json_schema(), ensure_ascii=False, indent=2))
