"""Collect the mistakes in a rules file, each with its line, so that one run reports them all."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from pydantic import ValidationError

from bot.config import document, misplaced
from bot.config.document import KeyPath
from bot.config.errors import ConfigError
from bot.config.variables import Unset, not_set
from bot.support import fields
from bot.support.fields import NestedError, SettingsModel, UnknownKeyError
from bot.support.i18n import tr

S = TypeVar("S", bound=SettingsModel)
_MAX_MISTAKES = 200


@dataclass
class Mistakes:
    """The mistakes that have been found so far in one rules file."""

    file: Path
    # The parsed file, which knows the line of each key.
    root: object
    # The variables that the file uses and the environment lacks.
    unset: list[Unset] = field(default_factory=list)
    _lines_and_causes: list[tuple[int, str]] = field(default_factory=list)

    def add(self, path: KeyPath, cause: str, name_key: bool = True) -> None:
        """Record a mistake at a key. With `name_key`, the message begins with that key."""
        if len(self._lines_and_causes) >= _MAX_MISTAKES:
            raise self.as_error()
        # If the value is invalid because it still contains `${NAME}`, report the unset variable.
        for variable in self.unset:
            if path and variable.path[: len(path)] == path and "${" in cause:
                cause = not_set(variable.name)
        keys = [step for step in path if isinstance(step, str)]
        if name_key and keys and keys[-1]:
            cause = f"{keys[-1][:40]}: {cause}"
        self._lines_and_causes.append((document.line_of(self.root, path), cause))

    def stop_at_first(self, mistakes: Iterable[tuple[KeyPath, str]]) -> None:
        """Record only the first of these mistakes, and raise. The rest may be caused by it."""
        for path, cause in mistakes:
            self.add(path, cause)
            raise self.as_error()

    def raise_any(self) -> None:
        """Raise `ConfigError` if any mistake has been recorded."""
        if self._lines_and_causes:
            raise self.as_error()

    def as_error(self) -> ConfigError:
        """Return one error that lists the mistakes in the order of their lines."""
        ordered = sorted(set(self._lines_and_causes))
        return ConfigError("\n".join(f"{self.file}:{line}: {cause}" for line, cause in ordered))

    def validate(self, model: type[S], value: object, path: KeyPath) -> S | None:
        """Read the value at `path` as a model. If it is invalid, record why and return None."""
        try:
            return model.model_validate(value)
        except ValidationError as invalid:
            self._add_validation_errors(invalid, path)
            return None

    def _add_validation_errors(self, invalid: ValidationError, path: KeyPath) -> None:
        errors = invalid.errors(include_input=False, include_url=False)
        causes = [error.get("ctx", {}).get("error", error["msg"]) for error in errors]
        # A required key in the wrong place would be reported both as unknown and as missing.
        # Collect the unknown keys, so that the "missing" error can be dropped.
        unknown_keys = set()
        for cause in causes:
            if isinstance(cause, UnknownKeyError):
                unknown_keys.add(fields.word(cause.key))

        for error, cause in zip(errors, causes, strict=True):
            value_path = (*path, *error["loc"])
            if isinstance(cause, UnknownKeyError):
                self._add_unknown_key((*value_path, *cause.path), cause)
            elif isinstance(cause, NestedError):
                for nested in (cause, *cause.others):
                    self.add((*value_path, *nested.path), str(nested))
            elif error["type"] != "missing":
                self.add(value_path, str(cause))
            elif value_path[-1] not in unknown_keys:
                self.add(value_path, tr("this key is required here; add it"))

    def _add_unknown_key(self, path: KeyPath, error: UnknownKeyError) -> None:
        hint = misplaced.hint_for_key(path[:-1], error.key, error.value, error.known)
        cause = fields.unknown_key(error.key, hint) if hint else str(error)
        self.add(path, cause, name_key=False)
