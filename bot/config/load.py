"""Load a rules file: parse it, fill in variables, validate, and cross-check its parts."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit

from pydantic import ValidationError

from bot.areas import Site
from bot.config import document, files, misplaced
from bot.config.errors import ConfigError
from bot.config.files import Stamps
from bot.config.rules import RuleSettings, read_name
from bot.config.settings import Settings
from bot.config.sites.choosing import Choice, Chooser
from bot.config.sites.listing import SheetSettings, SiteList, from_list, from_sheet
from bot.config.sites.sheet import SheetError
from bot.config.variables import Path as KeyPath
from bot.config.variables import Unset, first_variable, substitute, without_braces
from bot.destinations import PLATFORMS, Destination, DestinationSettings
from bot.engine import Rule
from bot.render.templating.templates import TEMPLATE_SUFFIXES
from bot.render.wording import languages
from bot.support import fields
from bot.support.fields import NestedError, SettingsModel, UnknownKeyError
from bot.support.i18n import tr, translatable

S = TypeVar("S", bound=SettingsModel)
_MAX_ERRORS = 200
_read_platform = fields.choice(translatable("destination type"), PLATFORMS)


@dataclass(frozen=True)
class MissingVariable:
    """A `${NAME}` that is not set. Only the commands that need it fail."""

    name: str
    line: int
    # The top-level key that uses it, and the name below that: ("destinations", "office").
    section: tuple[str, ...]


@dataclass(frozen=True)
class Config:
    """A rules file that has been read and found valid."""

    path: Path
    settings: Settings
    destinations: Mapping[str, DestinationSettings]
    switched_off: tuple[str, ...]
    rules: tuple[Rule, ...]
    rule_lines: Mapping[str, int]
    missing: tuple[MissingVariable, ...]
    # Each destination's keys as they were written, with their lines.
    written_destinations: Mapping[str, object] = field(
        default_factory=dict, compare=False, repr=False
    )
    # Where each rule that has its own wording has it.
    wording_lines: Mapping[str, int] = field(default_factory=dict, compare=False, repr=False)
    sites: SiteList | None = None
    # The rows that cannot be placed, and what rules ask for in vain. `run` goes on without them.
    site_problems: tuple[str, ...] = ()
    # How its files stood when they were read.
    stamps: Stamps = field(default_factory=dict, compare=False, repr=False)

    @cached_property
    def paths(self) -> list[Path]:
        """The files that the configuration was read from, and those where a template may be."""
        others = (self.sites.path if self.sites else None, self.templates, self.map_regions)
        paths = [self.path, self.beside(".env"), *filter(None, others)]
        names: set[str] = set()
        for rule in self.rules:
            if rule.template:
                names.update(dict(rule.by_language).values() or [rule.template])
        folder = self.templates or self.path.parent
        return paths + [folder / f"{name}{end}" for name in names for end in TEMPLATE_SUFFIXES]

    @cached_property
    def lacking_address(self) -> dict[str, str]:
        """The destinations that a rule uses and whose `url` is empty, each with its variable."""
        used = {name for rule in self.rules if rule.enabled for name in rule.to}
        found = {}
        for name in used.intersection(self.switched_off):
            written = self.written_destinations[name]
            assert isinstance(written, dict)
            keys = {fields.word(key): value for key, value in written.items()}
            if not fields.is_off(keys.get("enabled")):
                found[name] = first_variable(keys["url"]) or "url"
        return found

    def destination_line(self, name: str, path: KeyPath) -> int:
        return document.line_of(self.written_destinations.get(name), path)

    def beside(self, relative: str) -> Path:
        return _beside(self.path, relative)

    @property
    def templates(self) -> Path | None:
        return self.beside(self.settings.templates) if self.settings.templates else None

    @property
    def map_regions(self) -> Path | None:
        regions = self.settings.map.regions
        return self.beside(regions) if regions else None

    @property
    def database(self) -> str:
        named = self.settings.database
        return named if "://" in named else str(self.beside(named))

    @property
    def has_database(self) -> bool:
        return "://" in self.database or Path(self.database).is_file()

    def require(self, sections: Collection[tuple[str, ...]] | None = None) -> None:
        """Raise unless these parts of the file, or all of it, have their variables."""
        lines = [
            f"{self.path}:{each.line}: {_not_set(each.name)}"
            for each in self.missing
            if sections is None or any(each.section[: len(part)] == part for part in sections)
        ]
        if lines:
            raise ConfigError("\n".join(dict.fromkeys(lines)))

    def require_destinations(self, names: Collection[str]) -> None:
        shared = [need.section for n in names for need in self.destinations[n].required_sections()]
        self.require([*(("destinations", name) for name in names), *((each,) for each in shared)])


def load(path: Path) -> Config:
    before = files.stamps([path, _beside(path, ".env")])
    config = load_text(files.read_text(path), path, files.environment(path.parent))
    return replace(config, stamps=files.stamps(config.paths) | before)


def load_text(text: str, path: Path, environment: Mapping[str, str]) -> Config:
    root = document.parse(text, path)
    if root is None:
        raise ConfigError.at(path, 1, tr("it is empty; `yurebot init` writes a starter file"))
    return _Loader(path, root).load(environment)


def _beside(path: Path, relative: str) -> Path:
    return path.parent / relative.strip()


def _not_set(name: str) -> str:
    return tr(
        "{name} is not set; set it in the environment, or in a .env beside this file", name=name
    )


@dataclass
class _Loader:
    path: Path
    root: object
    unset: list[Unset] = field(default_factory=list)
    errors: list[tuple[int, str]] = field(default_factory=list)
    site_problems: list[str] = field(default_factory=list)

    def load(self, environment: Mapping[str, str]) -> Config:
        for path, name in without_braces(self.root):
            self._fail(path, tr("a variable needs its braces: write ${{{name}}}", name=name))
        self._raise_errors()
        settings = self._section(Settings, substitute(self.root, environment, self.unset), ())
        self._raise_errors()
        assert settings is not None
        named = self._destinations(settings)
        spellings = {fields.word(name): name for name in named}
        sites = self._sites(settings.sites)
        chooser = Chooser(sites)
        numbered = list(self._rules(settings.rules, spellings, chooser))
        operator = settings.operator
        if operator:
            name = self._destination_named(operator.destination, spellings, ("operator",))
            operator = operator.model_copy(update={"destination": name})
        destinations = {
            name: self._with_headers(name, each, chooser)
            for name, each in named.items()
            if each is not None
        }
        if operator and (reader := destinations.get(operator.destination)) and reader.follows_state:
            self._fail(("operator",), tr("a destination with `send: state` is sent nothing else"))
        self._cross_check(settings, destinations, numbered)
        self._raise_errors()
        return Config(
            path=self.path,
            settings=settings.model_copy(
                update={"rules": None, "destinations": None, "sites": None, "operator": operator}
            ),
            destinations=destinations,
            switched_off=tuple(name for name in named if name not in destinations),
            rules=tuple(rule for _, rule in numbered),
            rule_lines={
                rule.name: document.line_of(self.root, ("rules", index)) for index, rule in numbered
            },
            missing=tuple(map(self._missing, self.unset)),
            written_destinations=self._written_destinations(),
            wording_lines={
                rule.name: document.line_of(self.root, ("rules", index, _wording_key(rule)))
                for index, rule in numbered
                if rule.text or rule.template
            },
            sites=sites if sites.listed else None,
            site_problems=(*sites.problems, *self.site_problems),
        )

    def _written_destinations(self) -> dict[str, object]:
        assert isinstance(self.root, dict)
        groups = (value for key, value in self.root.items() if fields.word(key) == "destinations")
        return {name.strip(): keys for name, keys in (next(groups, None) or {}).items()}

    def _missing(self, unset: Unset) -> MissingVariable:
        top, *below = (str(step).strip() for step in unset.path[:2])
        line = document.line_of(self.root, unset.path)
        return MissingVariable(unset.name, line, (fields.word(top), *below))

    def _fail(self, path: KeyPath, cause: str, name_key: bool = True) -> None:
        if len(self.errors) >= _MAX_ERRORS:
            self._raise_errors()
        line = document.line_of(self.root, path)
        for unset in self.unset:
            if path and unset.path[: len(path)] == path and "${" in cause:
                cause = _not_set(unset.name)
        key = next((step for step in reversed(path) if isinstance(step, str)), None)
        self.errors.append((line, f"{key[:40]}: {cause}" if key and name_key else cause))

    def _fail_each(self, path: KeyPath, cause: object) -> None:
        self._fail(path, str(cause))
        if isinstance(cause, NestedError):
            for other in cause.others:
                self._fail((*path[: len(path) - len(cause.path)], *other.path), str(other))

    def _stop_at(self, mistakes: Iterator[tuple[KeyPath, str]]) -> None:
        """A mistake in the file's shape. Any error below it would only be its echo."""
        for path, cause in mistakes:
            self._fail(path, cause)
            self._raise_errors()

    def _raise_errors(self) -> None:
        if self.errors:
            raise self._error()

    def _error(self) -> ConfigError:
        lines = (f"{self.path}:{line}: {cause}" for line, cause in sorted(set(self.errors)))
        return ConfigError("\n".join(lines))

    def _section(self, model: type[S], value: object, path: KeyPath) -> S | None:
        try:
            return model.model_validate(value)
        except ValidationError as invalid:
            errors = invalid.errors(include_input=False, include_url=False)
            causes = [error.get("ctx", {}).get("error", error["msg"]) for error in errors]
            astray = {fields.word(c.key) for c in causes if isinstance(c, UnknownKeyError)}
            for error, cause in zip(errors, causes, strict=True):
                where = (*path, *error["loc"], *getattr(cause, "path", ()))
                if isinstance(cause, UnknownKeyError):
                    hint = misplaced.hint_for_key(where[:-1], cause.key, cause.value, cause.known)
                    told = fields.unknown_key(cause.key, hint) if hint else str(cause)
                    self._fail(where, told, name_key=False)
                elif error["type"] != "missing":
                    self._fail_each(where, cause)
                elif where[-1] not in astray:
                    self._fail(where, tr("this key is required here; add it"))
            return None

    def _destinations(self, settings: Settings) -> dict[str, DestinationSettings | None]:
        """One that is switched off, or broken, is `None`."""
        if not isinstance(settings.destinations or {}, dict):
            self._fail(("destinations",), tr("write each as `name:`, with its keys indented below"))
            self._raise_errors()
        self._stop_at(misplaced.in_destinations(settings.destinations or {}))
        found: dict[str, DestinationSettings | None] = {}
        taken: set[str] = set()
        for written, keys in (settings.destinations or {}).items():
            path = ("destinations", written)
            found[written.strip()] = None
            try:
                if fields.word(read_name(written)) in taken:
                    raise ValueError(
                        tr("another destination has this name, but for its letter case")
                    )
                taken.add(fields.word(written))
                found[written.strip()] = self._destination(keys, path)
            except ValueError as error:
                self._fail((*path, "type"), str(error))
        return found

    def _destination(self, keys: object, path: KeyPath) -> DestinationSettings | None:
        folded: dict[str, Any] = {}
        if isinstance(keys, dict):
            folded = {fields.word(key): value for key, value in keys.items()}
        if "type" not in folded:
            raise ValueError(
                tr(
                    "{name!r} needs a `type`, one of: {choices}",
                    name=path[1],
                    choices=", ".join(PLATFORMS),
                )
            )
        platform = _read_platform(folded["type"])
        if isinstance(folded.get("url"), str) and not folded["url"].strip():
            # Its other variables are not needed either.
            self.unset[:] = [unset for unset in self.unset if unset.path[:2] != path]
            return None
        if other := _owner_of(folded.get("url"), besides=platform):
            cause = tr(
                "this is a {name} address under `type: {platform}`; write `type: {right}`",
                name=other.title(),
                platform=fields.word(folded["type"]),
                right=other,
            )
            self._fail((*path, "url"), cause)
            return None
        return self._section(platform.settings_type, keys, path)

    def _sites(self, written: object) -> SiteList:
        if not written:
            return SiteList(self.path)
        try:
            if isinstance(written, list):
                lines = [document.line_of(self.root, ("sites", n)) for n in range(len(written))]
                return from_list(self.path, written, lines)
            if sheet := self._section(SheetSettings, written, ("sites",)):
                return self._sheet(sheet)
        except ValueError as error:
            self._fail(("sites", *getattr(error, "path", ())), str(error))
        # Each rule that chooses sites would only echo this error.
        raise self._error()

    def _sheet(self, settings: SheetSettings) -> SiteList:
        path = _beside(self.path, settings.file)
        try:
            return from_sheet(path, settings)
        except SheetError as error:
            raise ValueError(f"{path}: {error}") from None

    def _with_headers(
        self, name: str, settings: DestinationSettings, chooser: Chooser
    ) -> DestinationSettings:
        """Spell `site_columns` as the sheet does. A sheet that loses a column stops no alert."""
        if not settings.site_columns:
            return settings
        headers = []
        for column in settings.site_columns:
            try:
                headers.append(chooser.header(column))
            except ValueError as error:
                line = document.line_of(self.root, ("destinations", name, "site_columns"))
                self.site_problems.append(f"{self.path}:{line}: site_columns: {error}")
        return settings.model_copy(update={"site_columns": tuple(dict.fromkeys(headers))})

    def _chosen(self, choice: Choice | None, chooser: Chooser, path: KeyPath) -> tuple[Site, ...]:
        try:
            sites, problems = ((), []) if choice is None else chooser.choose(choice)
        except ValueError as error:
            self._fail(path, str(error))
            return ()
        line = document.line_of(self.root, path) if problems else 0
        self.site_problems += [f"{self.path}:{line}: sites: {each}" for each in problems]
        return sites

    def _rules(
        self, listed: object, spellings: Mapping[str, str], chooser: Chooser
    ) -> Iterator[tuple[int, Rule]]:
        items = listed if isinstance(listed, list) else [listed] if listed else []
        self._stop_at(misplaced.in_rules(items))
        lines: dict[str, int] = {}
        for index, item in enumerate(items):
            path = ("rules", index)
            settings = self._section(RuleSettings, item, path)
            if settings is None:
                continue
            name, line = settings.name or f"rule-{index + 1}", document.line_of(self.root, path)
            if name in lines:
                self._fail(
                    (*path, "name"),
                    tr(
                        "the rule on line {line} is named {name!r} too",
                        line=lines[name],
                        name=name,
                    ),
                )
            lines[name] = line
            to = [self._destination_named(each, spellings, (*path, "to")) for each in settings.to]
            sites = self._chosen(settings.when.sites, chooser, (*path, "when", "sites"))
            yield index, settings.rule(name, tuple(dict.fromkeys(to)), sites=sites)

    def _destination_named(self, written: str, spellings: Mapping[str, str], path: KeyPath) -> str:
        name = spellings.get(fields.word(written))
        if name is None and "://" in written:
            # The address is a secret, so it is not repeated.
            self._fail(path, tr("write a destination's name here, and the address as its `url`"))
        elif name is None:
            hint = fields.suggestion(written, spellings.values())
            self._fail(
                path,
                tr("there is no destination {name!r}; {hint}", name=written[:60], hint=hint),
            )
        return name or written

    def _cross_check(
        self,
        settings: Settings,
        destinations: Mapping[str, DestinationSettings],
        rules: Sequence[tuple[int, Rule]],
    ) -> None:
        if not settings.rules and not settings.bot:
            self._fail(("rules",), tr("there are none; add a rule, or a `discord_bot`"))
        if not (settings.rules or settings.sources.configured()):
            self._fail(("sources",), tr("every source is switched off"))
        for name, source in settings.sources.configured().items():
            if cause := source.conflict_with(settings):
                self._fail(("sources", name), cause)
        for name, each in destinations.items():
            for need in each.required_sections():
                if not getattr(settings, need.section):
                    self._fail(("destinations", name, need.key), need.cause)
        self._check_languages(settings, _languages_in(settings, destinations, rules))

    def _check_languages(
        self, settings: Settings, spoken: Iterator[tuple[KeyPath, str | None]]
    ) -> None:
        known = languages(self._checked_folder(settings))
        for path, language in spoken:
            if language is not None and language not in known:
                hint = fields.suggestion(language, known)
                cause = tr(
                    "there is no wording for {language!r}; {hint}",
                    language=language[:40],
                    hint=hint,
                )
                self._fail(path, cause)

    def _checked_folder(self, settings: Settings) -> Path | None:
        """That of the templates, unless a file that the settings name is missing."""
        folder = _beside(self.path, settings.templates) if settings.templates else None
        for key, place in (("templates", settings.templates), ("map", settings.map.regions)):
            if place and not _exists(_beside(self.path, place)):
                self._fail((key,), tr("{path} does not exist", path=_beside(self.path, place)))
                folder = None
        return folder


def _languages_in(
    settings: Settings,
    destinations: Mapping[str, DestinationSettings],
    rules: Sequence[tuple[int, Rule]],
) -> Iterator[tuple[KeyPath, str | None]]:
    yield ("language",), settings.language
    for index, rule in rules:
        yield from ((("rules", index, _wording_key(rule), c), c) for c, _ in rule.by_language)
    yield from (
        (("destinations", name, "language"), d.language) for name, d in destinations.items()
    )


def _owner_of(url: object, besides: type[Destination]) -> str | None:
    """The platform that recognises this address as one of its own."""
    try:
        parts = urlsplit(fields.address(url))
    except ValueError:
        return None
    others = (name for name, each in PLATFORMS.items() if not issubclass(besides, each))
    return next((name for name in others if PLATFORMS[name].owns(parts)), None)


def _wording_key(rule: Rule) -> str:
    return "text" if rule.text else "template"


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False
