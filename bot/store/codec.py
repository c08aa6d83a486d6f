"""JSON for the columns that hold it."""

import orjson

decode = orjson.loads


def encode(value: object) -> str:
    return orjson.dumps(value, default=list).decode()
