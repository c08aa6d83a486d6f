"""A rules file after it has been read and found valid."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from bot.config import document
from bot.config.document import KeyPath
from bot.config.errors import ConfigError
from bot.config.files import Stamps, beside
from bot.config.settings import Settings
from bot.config.sites.listing import SiteList
from bot.config.variables import first_variable, not_set
from bot.destinations import DestinationSettings
from bot.engine import Rule
from bot.render.templating.templates import TEMPLATE_SUFFIXES
from bot.support import fields


@dataclass(frozen=True)
class MissingVariable:
    """A `${NAME}` that is not set. Only the commands that need it fail."""

    name: str
    line: int
    # The top-level key that uses the variable, and the name below that: ("destinations", "office").
    section: tuple[str, ...]

    def is_in(self, sections: Collection[tuple[str, ...]]) -> bool:
        """Return True if the variable is used in any of these parts of the file."""
        return any(self.section[: len(section)] == section for section in sections)


@dataclass(frozen=True)
class Config:
    """A rules file that has been read and found valid."""

    path: Path
    settings: Settings
    destinations: Mapping[str, DestinationSettings]
    # The names of the destinations whose `url` is empty. `destinations` leaves them out.
    switched_off: tuple[str, ...]
    rules: tuple[Rule, ...]
    # This maps each rule's name to the line on which the rule begins.
    rule_lines: Mapping[str, int]
    missing: tuple[MissingVariable, ...]
    # Each destination's keys as they were written, with their lines.
    written_destinations: Mapping[str, object] = field(
        default_factory=dict, compare=False, repr=False
    )
    # This maps a rule's name to the line of its `text` or `template`.
    wording_lines: Mapping[str, int] = field(default_factory=dict, compare=False, repr=False)
    sites: SiteList | None = None
    # A message for each site whose location was not found, and for each value or column that the
    # rules file names but the list of sites lacks. `yurebot run` starts in spite of these.
    site_problems: tuple[str, ...] = ()
    # Each file's modification time, size and inode when it was read, for noticing a later change.
    stamps: Stamps = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def paths(self) -> list[Path]:
        """The files that the configuration was read from, and every possible template path."""
        paths = [self.path, self.beside(".env")]
        if self.sites:
            paths.append(self.sites.path)
        if self.templates:
            paths.append(self.templates)
        if self.map_regions:
            paths.append(self.map_regions)

        template_names: set[str] = set()
        for rule in self.rules:
            if rule.template:
                template_names.update(dict(rule.by_language).values() or [rule.template])
        folder = self.templates or self.path.parent
        for name in template_names:
            for suffix in TEMPLATE_SUFFIXES:
                paths.append(folder / f"{name}{suffix}")
        return paths

    @cached_property
    def lacking_address(self) -> dict[str, str]:
        """The destinations that a rule sends to but whose `url` is empty.

        Each name maps to the environment variable in its `url`, or to "url" if there is none.
        """
        used: set[str] = set()
        for rule in self.rules:
            if rule.enabled:
                used.update(rule.to)
        variables = {}
        for name in used.intersection(self.switched_off):
            written = self.written_destinations[name]
            assert isinstance(written, dict)
            keys = fields.by_word(written)
            if not fields.is_off(keys.get("enabled")):
                variables[name] = first_variable(keys["url"]) or "url"
        return variables

    def destination_line(self, name: str, path: KeyPath) -> int:
        """Return the line number of a key in this destination's settings."""
        return document.line_of(self.written_destinations.get(name), path)

    def beside(self, relative: str) -> Path:
        """Resolve a path against the folder of the rules file."""
        return beside(self.path, relative)

    @property
    def templates(self) -> Path | None:
        """The operator's folder of templates, if there is one."""
        if not self.settings.templates:
            return None
        return self.beside(self.settings.templates)

    @property
    def map_regions(self) -> Path | None:
        """The file of region outlines for maps, if there is one."""
        if not self.settings.map.regions:
            return None
        return self.beside(self.settings.map.regions)

    @property
    def database(self) -> str:
        """The address of the PostgreSQL database, or the path of the SQLite file."""
        if "://" in self.settings.database:
            return self.settings.database
        return str(self.beside(self.settings.database))

    @property
    def has_database(self) -> bool:
        """False if the database is a SQLite file that does not exist yet."""
        return "://" in self.database or Path(self.database).is_file()

    def require(self, sections: Collection[tuple[str, ...]] | None = None) -> None:
        """Raise `ConfigError` if these sections use an unset `${NAME}`. `None` checks them all."""
        lines = []
        for variable in self.missing:
            if sections is None or variable.is_in(sections):
                lines.append(f"{self.path}:{variable.line}: {not_set(variable.name)}")
        if lines:
            raise ConfigError("\n".join(dict.fromkeys(lines)))

    def require_destinations(self, names: Collection[str]) -> None:
        """Raise `ConfigError` if these destinations or sections they need use an unset variable."""
        sections: list[tuple[str, ...]] = []
        for name in names:
            sections.append(("destinations", name))
            for required in self.destinations[name].required_sections():
                sections.append((required.section,))
        self.require(sections)
