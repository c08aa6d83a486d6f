"""Load a rules file: parse it, fill in variables, validate each section, and cross-check them."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from bot.areas import Site
from bot.config import document, files, misplaced
from bot.config.destinations import read_destinations
from bot.config.document import KeyPath
from bot.config.errors import ConfigError, worded_with_encoding
from bot.config.loaded import Config, MissingVariable
from bot.config.mistakes import Mistakes
from bot.config.rules import RuleSettings
from bot.config.settings import Settings
from bot.config.sites.choosing import Choice, Chooser
from bot.config.sites.listing import SheetSettings, SiteList, from_list, from_sheet
from bot.config.sites.sheet import SheetError
from bot.config.variables import Unset, substitute, without_braces
from bot.destinations import DestinationSettings
from bot.engine import Rule
from bot.render.wording import languages
from bot.support import fields
from bot.support.decoding import UTF_8
from bot.support.i18n import tr

# The valid rules, keyed by their index in the file's `rules` list.
_IndexedRules = dict[int, Rule]


def load(path: Path) -> Config:
    """Read a rules file, with the variables of the process and of the `.env` beside it."""
    # Note both files' modification times before reading them, so that a save during the load is
    # still noticed as a change.
    stamps_before = files.stamps([path, files.beside(path, ".env")])
    file = files.read_file(path)
    environment = files.environment(path.parent)
    try:
        config = _Loader(file.text, path, file.encoding).load(environment)
    except ConfigError as error:
        raise error.with_encoding(path, file.encoding) from None
    return replace(config, stamps=files.stamps(config.paths) | stamps_before)


def load_text(text: str, path: Path, environment: Mapping[str, str]) -> Config:
    """Load rules from a string. `path` is shown in errors, and is the base of relative paths."""
    return _Loader(text, path, UTF_8).load(environment)


class _Loader:
    """Turns the text of one rules file into a `Config`."""

    def __init__(self, text: str, path: Path, encoding: str) -> None:
        self._path = path
        self._encoding = encoding
        self._root = document.parse(text, path)
        if self._root is None:
            raise ConfigError.at(path, 1, tr("it is empty; `yurebot init` writes a starter file"))
        self._mistakes = Mistakes(path, self._root)
        self._site_problems: list[str] = []
        # This maps each destination's name, with case and separators normalised, to its spelling.
        self._destination_names: dict[str, str] = {}

    def load(self, environment: Mapping[str, str]) -> Config:
        settings = self._read_settings(environment)
        declared = read_destinations(settings.destinations, self._mistakes)
        self._destination_names = {fields.word(name): name for name in declared}
        sites = self._read_sites(settings.sites)
        chooser = Chooser(sites)
        rules = self._read_rules(settings.rules, chooser)
        settings = self._with_operator_resolved(settings, declared)

        destinations = {}
        switched_off = []
        for name, destination in declared.items():
            if destination is None:
                switched_off.append(name)
            else:
                destinations[name] = self._with_sheet_headers(name, destination, chooser)

        self._check_sections(settings, destinations)
        self._check_languages(settings, destinations, rules)
        self._mistakes.raise_any()

        rule_lines = {}
        wording_lines = {}
        for index, rule in rules.items():
            rule_lines[rule.name] = self._line(("rules", index))
            if rule.text or rule.template:
                wording_lines[rule.name] = self._line(("rules", index, _wording_key(rule)))
        return Config(
            path=self._path,
            settings=settings.model_copy(
                update={"rules": None, "destinations": None, "sites": None}
            ),
            destinations=destinations,
            switched_off=tuple(switched_off),
            rules=tuple(rules.values()),
            rule_lines=rule_lines,
            missing=tuple(map(self._missing_variable, self._mistakes.unset)),
            written_destinations=self._written_destinations(),
            wording_lines=wording_lines,
            sites=sites if sites.listed else None,
            site_problems=(*sites.problems, *self._site_problems),
        )

    def _line(self, path: KeyPath) -> int:
        return document.line_of(self._root, path)

    def _read_settings(self, environment: Mapping[str, str]) -> Settings:
        """Fill in the variables and validate the top level. Any mistake here stops the load."""
        for path, name in without_braces(self._root):
            self._mistakes.add(
                path, tr("a variable needs its braces: write ${{{name}}}", name=name)
            )
        self._mistakes.raise_any()
        filled_in = substitute(self._root, environment, self._mistakes.unset)
        settings = self._mistakes.validate(Settings, filled_in, ())
        if settings is None:
            raise self._mistakes.as_error()
        return settings

    def _written_destinations(self) -> dict[str, object]:
        """Return each destination's keys as they were before variables were filled in."""
        assert isinstance(self._root, dict)
        section = fields.by_word(self._root).get("destinations") or {}
        return {name.strip(): keys for name, keys in section.items()}

    def _missing_variable(self, unset: Unset) -> MissingVariable:
        section = [str(step).strip() for step in unset.path[:2]]
        section[0] = fields.word(section[0])
        return MissingVariable(unset.name, self._line(unset.path), tuple(section))

    def _read_sites(self, written: object) -> SiteList:
        """Read the top-level `sites`, which either lists the sites or names a spreadsheet file."""
        if not written:
            return SiteList(self._path)
        try:
            if isinstance(written, list):
                lines = [self._line(("sites", index)) for index in range(len(written))]
                return from_list(self._path, written, lines, self._encoding)
            settings = self._mistakes.validate(SheetSettings, written, ("sites",))
            if settings:
                return self._read_sheet(settings)
        except ValueError as error:
            self._mistakes.add(("sites", *getattr(error, "path", ())), str(error))
        # Stop here, or every rule that chooses sites would be reported as wrong too.
        raise self._mistakes.as_error()

    def _read_sheet(self, settings: SheetSettings) -> SiteList:
        path = files.beside(self._path, settings.file)
        try:
            return from_sheet(path, settings)
        except SheetError as error:
            raise ValueError(f"{path}: {error}") from None

    def _add_site_problem(self, path: KeyPath, cause: str) -> None:
        """Record that the rules file asks for a value or a column that the list of sites lacks.

        The file still loads, because the list is edited often and an edit must not stop alerts.
        """
        problem = f"{self._path}:{self._line(path)}: {path[-1]}: {cause}"
        self._site_problems.append(worded_with_encoding(problem, self._encoding))

    def _with_sheet_headers(
        self, name: str, destination: DestinationSettings, chooser: Chooser
    ) -> DestinationSettings:
        """Return the destination with its `site_columns` spelled as in the spreadsheet of sites.

        A column that the spreadsheet lacks is dropped, and recorded as a problem.
        """
        if not destination.site_columns:
            return destination
        headers = []
        for column in destination.site_columns:
            try:
                headers.append(chooser.header(column))
            except ValueError as error:
                self._add_site_problem(("destinations", name, "site_columns"), str(error))
        return destination.model_copy(update={"site_columns": tuple(dict.fromkeys(headers))})

    def _chosen_sites(
        self, choice: Choice | None, chooser: Chooser, path: KeyPath
    ) -> tuple[Site, ...]:
        if choice is None:
            return ()
        try:
            chosen = chooser.choose(choice)
        except ValueError as error:
            self._mistakes.add(path, str(error))
            return ()
        for problem in chosen.problems:
            self._add_site_problem(path, problem)
        return chosen.sites

    def _read_rules(self, written: object, chooser: Chooser) -> _IndexedRules:
        if not written:
            return {}
        items = written if isinstance(written, list) else [written]
        self._mistakes.stop_at_first(misplaced.in_rules(items))

        rules = {}
        lines_by_name: dict[str, int] = {}
        for index, item in enumerate(items):
            path = ("rules", index)
            settings = self._mistakes.validate(RuleSettings, item, path)
            if settings is None:
                continue
            name = settings.name or f"rule-{index + 1}"
            if name in lines_by_name:
                line = lines_by_name[name]
                cause = tr("the rule on line {line} is named {name!r} too", line=line, name=name)
                self._mistakes.add((*path, "name"), cause)
            lines_by_name[name] = self._line(path)
            to = [self._resolve_destination(target, (*path, "to")) for target in settings.to]
            sites = self._chosen_sites(settings.when.sites, chooser, (*path, "when", "sites"))
            rules[index] = settings.rule(name, tuple(dict.fromkeys(to)), sites=sites)
        return rules

    def _resolve_destination(self, written: str, path: KeyPath) -> str:
        """Return a destination's name as it was declared. Record a mistake if there is none."""
        name = self._destination_names.get(fields.word(written))
        if name is not None:
            return name
        if "://" in written:
            # The address is a secret, so the message does not repeat it.
            cause = tr("write a destination's name here, and the address as its `url`")
        else:
            hint = fields.suggestion(written, self._destination_names.values())
            cause = tr("there is no destination {name!r}; {hint}", name=written[:60], hint=hint)
        self._mistakes.add(path, cause)
        return written

    def _with_operator_resolved(
        self, settings: Settings, declared: Mapping[str, DestinationSettings | None]
    ) -> Settings:
        """Return the settings with `operator.destination` spelled as it is under `destinations`.

        Record a mistake if that destination cannot be sent notes about yurebot's problems.
        """
        if not settings.operator:
            return settings
        name = self._resolve_destination(settings.operator.destination, ("operator",))
        destination = declared.get(name)
        if destination and destination.follows_state:
            cause = tr("a destination with `send: state` is sent nothing else")
            self._mistakes.add(("operator",), cause)
        operator = settings.operator.model_copy(update={"destination": name})
        return settings.model_copy(update={"operator": operator})

    def _check_sections(
        self, settings: Settings, destinations: Mapping[str, DestinationSettings]
    ) -> None:
        """Record a mistake if the file has nothing to do, or if its sections do not fit together.

        For example, a source or a destination may need a section that the file lacks.
        """
        sources = settings.sources.configured()
        if not settings.rules and not settings.bot:
            self._mistakes.add(("rules",), tr("there are none; add a rule, or a `discord_bot`"))
        if not settings.rules and not sources:
            self._mistakes.add(("sources",), tr("every source is switched off"))
        for name, source in sources.items():
            conflict = source.conflict_with(settings)
            if conflict:
                self._mistakes.add(("sources", name), conflict)
        for name, destination in destinations.items():
            for required in destination.required_sections():
                if not getattr(settings, required.section):
                    self._mistakes.add(("destinations", name, required.key), required.cause)

    def _check_languages(
        self,
        settings: Settings,
        destinations: Mapping[str, DestinationSettings],
        rules: _IndexedRules,
    ) -> None:
        """Check that there is wording for every language that the file names."""
        named: list[tuple[KeyPath, str | None]] = [(("language",), settings.language)]
        for index, rule in rules.items():
            for code, _ in rule.by_language:
                named.append((("rules", index, _wording_key(rule), code), code))
        for name, destination in destinations.items():
            named.append((("destinations", name, "language"), destination.language))

        paths_exist = self._check_paths(settings)
        folder = None
        if paths_exist and settings.templates:
            folder = files.beside(self._path, settings.templates)
        known = languages(folder)
        for path, language in named:
            if language is not None and language not in known:
                cause = tr(
                    "there is no wording for {language!r}; {hint}",
                    language=language[:40],
                    hint=fields.suggestion(language, known),
                )
                self._mistakes.add(path, cause)

    def _check_paths(self, settings: Settings) -> bool:
        """Check that the folder of templates and the map's regions exist. Return True if so."""
        all_exist = True
        for key, written in (("templates", settings.templates), ("map", settings.map.regions)):
            if not written:
                continue
            path = files.beside(self._path, written)
            if not _exists(path):
                self._mistakes.add((key,), tr("{path} does not exist", path=path))
                all_exist = False
        return all_exist


def _wording_key(rule: Rule) -> str:
    """Return the YAML key that holds the rule's custom message: `text` or `template`."""
    return "text" if rule.text else "template"


def _exists(path: Path) -> bool:
    """Work like `Path.exists`, but return False for a name that the system refuses."""
    try:
        return path.exists()
    except OSError:
        return False
