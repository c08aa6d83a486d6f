"""The fields that a template can read, for naming the one that a typo meant."""

import difflib
from typing import get_args, get_type_hints

from typing_extensions import is_typeddict

from bot.render.schema import Data
from bot.support.i18n import english

FIELDS = frozenset(Data.__annotations__)


def field_hint(written: str) -> str:
    paths = {name: name for name in Data.__annotations__}
    for name, annotation in get_type_hints(Data).items():
        for group in filter(is_typeddict, (annotation, *get_args(annotation))):
            above = name if group is annotation else f"{name}[0]"
            paths = {field: f"{above}.{field}" for field in group.__annotations__} | paths
    if near := difflib.get_close_matches(written[:100], paths, n=1, cutoff=0.7):
        return english("did you mean {key!r}?", key=paths[near[0]])
    return english("`yurebot schema --markdown` lists the fields")
