"""`yurebot schema`: print the schema of the webhook body."""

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

    body_schema = json_schema()
    if markdown:
        print(as_markdown(body_schema))
    else:
        print(json.dumps(body_schema, ensure_ascii=False, indent=2))
