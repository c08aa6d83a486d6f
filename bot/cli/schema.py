import json
from typing import Annotated

import typer

from bot.cli.common import DEFAULT_RULES, RulesFile


def schema(
    markdown: Annotated[bool, typer.Option("--markdown", help="As tables, for reading.")] = False,
    config: RulesFile = DEFAULT_RULES,
) -> None:
    """Print the JSON Schema of the webhook body."""
    from bot.render.payload.schema import json_schema
    from bot.render.payload.schema_page import as_markdown

    found = json_schema()
    print(as_markdown(found) if markdown else json.dumps(found, ensure_ascii=False, indent=2))
