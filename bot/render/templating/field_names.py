"""The fields that a template can read, for naming the one that a typo meant."""

import difflib
from typing import get_args, get_type_hints

from typing_extensions import is_typeddict

from bot.render.payload.schema import Data
from bot.support.reasons import Reason

FIELDS = frozenset(Data.__annotations__)


def field_hint(written: str) -> str:
    paths = {name: name for name in Data.__annotations__}
    for name, annotation in get_type_hints(Data).items():
        for group in filter(is_typeddict, (annotation, *get_args(annotation))):
            above = name if group is annotation else f"{name}[0]"
            paths = {field: f"{above}.{field}" for field in group.__annotations__} | paths
    if near := difflib.get_close_matches(written[:100], paths, n=1, cutoff=0.7):
        return Reason("template.did_you_mean", key=paths[near[0]])
    return Reason("template.see_schema")
