"""List the fields that a template can read, and suggest one for a misspelt name."""

import difflib
from typing import get_args, get_type_hints

from typing_extensions import is_typeddict

from bot.render.payload.schema import Data
from bot.support.reasons import Reason

FIELDS = frozenset(Data.__annotations__)


def field_hint(written: str) -> str:
    """Suggest the field that is closest to a misspelt name, or else point to the schema."""
    paths = _paths_by_name()
    closest = difflib.get_close_matches(written[:100], paths, n=1, cutoff=0.7)
    if closest:
        return Reason("template.did_you_mean", key=paths[closest[0]])
    return Reason("template.see_schema")


def _paths_by_name() -> dict[str, str]:
    """Map each field's name to how a template reaches it, such as `earthquake.magnitude`.

    If several fields share a name, a top-level field wins, and then the first in the schema.
    """
    paths = {name: name for name in Data.__annotations__}
    for name, annotation in get_type_hints(Data).items():
        if is_typeddict(annotation):
            for field in annotation.__annotations__:
                paths.setdefault(field, f"{name}.{field}")
        for item_type in filter(is_typeddict, get_args(annotation)):
            for field in item_type.__annotations__:
                paths.setdefault(field, f"{name}[0].{field}")
    return paths
