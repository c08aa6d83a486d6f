"""The `sources` of a rules file. Each source's folder defines its own keys."""

import pkgutil
from functools import lru_cache
from typing import Any

from pydantic import create_model

from bot.support.fields import SettingsModel, is_off, word

# The sources are in a higher layer than this package, so their registry is looked up by name.
_REGISTRY = "bot.sources:SOURCES"
# JMA's feed is the default source. It is free, and it carries the cancellations of reports, which
# no third-party relay passes on.
_DEFAULT = "jma"


class SourcesSettings(SettingsModel):
    """The `sources` section. `read_sources` makes a subclass with a key per registered source."""

    @classmethod
    def expand(cls, value: object) -> object:
        """Drop the sources that are set to `false`, and add JMA's feed if it is needed.

        It is needed if no source is left, or only relays, which pass on just some telegrams. It is
        not added if the operator has set it to `false`.
        """
        if value == []:
            value = {}
        if not isinstance(value, dict):
            return value
        registry = pkgutil.resolve_name(_REGISTRY)
        switched_on: dict[str, object] = {}
        for name, keys in value.items():
            if keys is None:
                switched_on[name] = {}
            elif not is_off(keys):
                switched_on[name] = keys
        source_types = [registry.get(word(name)) for name in switched_on]
        only_relays = all(source and source.is_relay for source in source_types)
        if only_relays and _DEFAULT not in map(word, value):
            switched_on[_DEFAULT] = {}
        return switched_on

    def configured(self) -> dict[str, Any]:
        """Return the settings of each source that is switched on, in the registry's order."""
        return {name: settings for name, settings in self if settings is not None}


@lru_cache(maxsize=1)
def _model_for(sources: tuple[tuple[str, type[SettingsModel]], ...]) -> type[SourcesSettings]:
    """Make a model that has an optional key for each of these sources."""
    keys: dict[str, Any] = {name: (settings | None, None) for name, settings in sources}
    return create_model("Sources", __base__=SourcesSettings, **keys)


def read_sources(value: object) -> SourcesSettings:
    """Validate the `sources` section against the sources that are registered now."""
    registry = pkgutil.resolve_name(_REGISTRY)
    return _model_for(tuple(registry.items())).model_validate(value)
