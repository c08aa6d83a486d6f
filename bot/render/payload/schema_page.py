"""The JSON Schema as the page `docs/data.md`."""

from typing import Any

_INTRO = """# The fields of `data`

A webhook receives `{"type": "eew.new", "timestamp": "…", "data": {…}}`, and a template sees the
same fields as `data`. Later releases may add fields, and remove none. `make docs` writes this page
and [webhook.schema.json](webhook.schema.json) from `bot/render/payload/schema.py`."""


def as_markdown(schema: dict[str, Any]) -> str:
    parts = [_INTRO]
    for name, group in sorted(schema["$defs"].items(), key=lambda pair: pair[0] != "Data"):
        rows = [
            f"| `{field}` | {_type_of(about)} | {about['description']} |"
            for field, about in group["properties"].items()
        ]
        table = "\n".join(["| Field | Type | Value |", "|---|---|---|", *rows])
        parts += [f"## {name}", group["description"], table]
    return "\n\n".join(parts)


def _type_of(about: dict[str, Any]) -> str:
    if "$ref" in about:
        name = about["$ref"].rpartition("/")[2]
        return f"[{name}](#{name.lower()})"
    if "anyOf" in about:
        return " or ".join(map(_type_of, about["anyOf"]))
    if "enum" in about:
        return ", ".join(f"`{value}`" for value in about["enum"])
    return f"list of {_type_of(about['items'])}" if "items" in about else str(about["type"])
