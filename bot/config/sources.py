"""The `sources` of a rules file. Each source's folder defines its own keys."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

from pydantic import create_model

from bot.support.fields import SettingsModel

if TYPE_CHECKING:
    from bot.sources.base import SourceSettings


class SourcesSettings(SettingsModel):
    """`read_sources` adds a key for each registered source."""

    @classmethod
    def expand(cls, value: object) -> object:
        if not isinstance(value, dict):
            return value
        return {name: {} if keys is None else keys for name, keys in value.items()}

    def configured(self) -> dict[str, "SourceSettings"]:
        """The registered sources that the file names, in the registry's order."""
        found = ((name, getattr(self, name, None)) for name in _registered())
        return {name: settings for name, settings in found if settings is not None}


def _registered() -> dict[str, type["SourceSettings"]]:
    from bot.sources import SOURCES  # A source imports the pipeline, which imports this module.

    return SOURCES


@lru_cache(maxsize=1)
def _sources_with(sources: tuple[tuple[str, type["SourceSettings"]], ...]) -> type[SourcesSettings]:
    keys: dict[str, Any] = {name: (settings | None, None) for name, settings in sources}
    return create_model("Sources", __base__=SourcesSettings, **keys)


def read_sources(value: object) -> SourcesSettings:
    return _sources_with(tuple(_registered().items())).model_validate(value)
