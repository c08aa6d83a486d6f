"""Write the JSON Schema of `data` as the page `docs/data.md`."""

from typing import Any

_INTRO = """# The fields of `data`

A webhook receives `{"type": "eew.new", "timestamp": "…", "data": {…}}`, and a template sees the
same fields as `data`. Later releases may add fields, and remove none. `make docs` writes this page
and [webhook.schema.json](webhook.schema.json) from `bot/render/payload/schema.py`."""


def as_markdown(schema: dict[str, Any]) -> str:
    """Return the page, with a table for each record. `Data` comes first."""
    records = schema["$defs"]
    parts = [_INTRO]
    for name in sorted(records, key=lambda name: name != "Data"):
        rows = ["| Field | Type | Value |", "|---|---|---|"]
        for field, field_schema in records[name]["properties"].items():
            rows.append(f"| `{field}` | {_type_of(field_schema)} | {field_schema['description']} |")
        parts += [f"## {name}", records[name]["description"], "\n".join(rows)]
    return "\n\n".join(parts)


def _type_of(schema: dict[str, Any]) -> str:
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})"
    if "anyOf" in schema:
        return " or ".join(map(_type_of, schema["anyOf"]))
    if "enum" in schema:
        return ", ".join(f"`{value}`" for value in schema["enum"])
    if "items" in schema:
        return f"list of {_type_of(schema['items'])}"
    return str(schema["type"])
