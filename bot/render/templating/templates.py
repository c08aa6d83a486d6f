"""One language's compiled templates: the built-in ones, and the operator's that override them."""

import re
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType
from typing import Any

from jinja2 import (
    BaseLoader,
    Environment,
    StrictUndefined,
    Template,
    TemplateNotFound,
    TemplateSyntaxError,
    UndefinedError,
    meta,
    nodes,
)
from jinja2.bccache import Bucket, BytecodeCache

from bot.engine import Rule
from bot.render.payload import shaking, waves
from bot.render.phrase_files import BUILT_IN
from bot.render.templating.field_names import FIELDS, field_hint
from bot.render.templating.limits import off_the_clock, render_in_time
from bot.render.templating.sandbox import Sandbox
from bot.render.text import FOOTER, SECTION, marked
from bot.render.wording import Wording
from bot.support.decoding import UTF_8, decode_file, with_encoding
from bot.support.i18n import speaking
from bot.support.reasons import Reason, with_text_changed, worded

# Jinja's messages for a variable or a field that does not exist.
_MISSING = re.compile(r"'(\w+)' is undefined|'dict object' has no attribute '(\w+)'")
# The filters and tests with which a template may read a variable that does not exist.
_GUARDS = ("default", "d", "defined", "undefined")
TEMPLATE_SUFFIXES = ("", ".j2", ".jinja", ".jinja2", ".txt", ".txt.j2", ".md")

# This maps each template file's path to the encoding it was last read in, for error messages.
_encodings: dict[str, str] = {}


class _FolderLoader(BaseLoader):
    """Loads a template from the first folder that has it, in any encoding that operators use."""

    def __init__(self, language: str, *folders: Path) -> None:
        self._language = language
        self._folders = folders

    def load(self, *arguments: Any, **keywords: Any) -> Template:
        """Load a template without counting the time against the render that imports it."""
        return off_the_clock(partial(super().load, *arguments, **keywords))

    def get_source(
        self, environment: Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        if Path(template).is_absolute() or ".." in Path(template).parts:
            raise TemplateNotFound(template)
        for folder in self._folders:
            path = folder / template
            if path.is_file():
                file = decode_file(path.read_bytes(), self._language)
                _encodings[str(path)] = file.encoding
                return file.text, str(path), lambda: True
        raise TemplateNotFound(template)


class _MemoryBytecodeCache(BytecodeCache):
    """Shares the compiled built-in templates between languages and reloads.

    Compiling them takes about 100 ms, and Jinja's own caches need a disk or a memcached server.
    """

    def __init__(self) -> None:
        self._code: dict[str, CodeType | None] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self._code.get(bucket.key + bucket.checksum)

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key + bucket.checksum] = bucket.code


_BUILT_IN_BYTECODE = _MemoryBytecodeCache()


def _reason_in(language: str, reason: str) -> str:
    """Translate a `Reason` into this language. Templates call this as the filter `retold`."""
    with speaking(language):
        return off_the_clock(partial(worded, reason))


def _environment(kind: type[Environment], wording: Wording, *folders: Path) -> Environment:
    environment = kind(
        loader=_FolderLoader(wording.language, *folders),
        undefined=StrictUndefined,
        finalize=marked,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        cache_size=-1,
    )
    environment.globals |= {
        "say": wording.say,
        "term": wording.term,
        "japanese": wording.japanese,
        "section": lambda title: f"\n{SECTION}{title}",
        "footer": lambda: f"\n{FOOTER}",
        # The Python code that writes a message's first line uses these same helpers, so that line
        # always agrees with the templates.
        "IN_FORCE": waves.IN_FORCE,
        "shown_grade": waves.shown_grade,
        "inland_sites": waves.inland_sites,
        "intensity_phrase": shaking.intensity_phrase,
        "unaffected_phrase": shaking.unaffected_phrase,
    }
    environment.filters |= {
        "retold": partial(_reason_in, wording.language),
        "some": wording.some,
        "time": wording.time,
        "span": wording.span,
    }
    return environment


class Templates:
    """Renders the built-in templates, the operator's replacements and the rules' own wording."""

    def __init__(self, wording: Wording, folder: Path | None, rules_folder: Path) -> None:
        # The built-in templates are trusted like any other code, so they need no sandbox.
        self._built_in = _environment(Environment, wording, BUILT_IN)
        self._built_in.bytecode_cache = _BUILT_IN_BYTECODE
        self._own = _environment(Sandbox, wording, folder or rules_folder, BUILT_IN)
        self.language = wording.language
        self._compiled_texts: dict[str, Template] = {}
        self._variables: dict[Template, frozenset[str]] = {}
        # True if the operator has replaced any built-in template. One flag covers them all,
        # because any other template may import the replaced one.
        self.has_replacements = folder is not None and any(
            (folder / path.name).is_file() for path in BUILT_IN.glob("*.j2")
        )

    def compile_built_in(self) -> None:
        """Compile every built-in template now, so that the first alert does not wait for it."""
        for path in BUILT_IN.glob("*.j2"):
            self._built_in.get_template(path.name)

    def built_in(self, name: str, values: Mapping[str, Any]) -> str:
        """Render a built-in template, ignoring the operator's folder."""
        return self._built_in.get_template(name).render(values)

    def replacement(self, name: str, values: Mapping[str, Any]) -> str:
        """Render a template in the sandbox, preferring the operator's files to built-in ones."""
        return render_in_time(self._own.get_template(name), values)

    def of_rule(self, rule: Rule, values: Mapping[str, Any]) -> str:
        """Render a rule's own `text` or `template` in the sandbox."""
        return render_in_time(self.compile_rule(rule), values)

    def compile_rule(self, rule: Rule) -> Template:
        """Return a rule's own `text` or `template`, compiled."""
        written = rule.wording_in(self.language) or rule.text or rule.template or ""
        if not rule.text:
            file_names = [written + suffix for suffix in TEMPLATE_SUFFIXES]
            return self._own.select_template(file_names)
        if written not in self._compiled_texts:
            self._compiled_texts[written] = self._own.from_string(written)
        return self._compiled_texts[written]

    def variables_of(self, rule: Rule) -> frozenset[str]:
        """Return the variables that a rule's template reads, including in the files it imports."""
        template = self.compile_rule(rule)
        if template not in self._variables:
            self._variables[template] = frozenset(self._variables_in(self.source_of(rule), set()))
        return self._variables[template]

    def unknown_variables(self, rule: Rule) -> list[str]:
        """List the undefined variables in a rule's template, even in branches that rarely run."""
        tree = self._own.parse(self.source_of(rule))
        guarded: set[str] = set()
        for node in tree.find_all((nodes.Filter, nodes.Test)):
            if getattr(node, "name", "") in _GUARDS:
                guarded.update(variable.name for variable in node.find_all(nodes.Name))
        assigned = {name.name for name in tree.find_all(nodes.Name) if name.ctx != "load"}
        return sorted(meta.find_undeclared_variables(tree) - FIELDS - guarded - assigned)

    def source_of(self, rule: Rule) -> str:
        """Return the Jinja source of a rule's own `text` or `template`."""
        if rule.text:
            return rule.wording_in(self.language) or ""
        return self._file_source(self.compile_rule(rule).name or "")

    def _variables_in(self, source: str, seen_files: set[str]) -> set[str]:
        """Collect the variables of this source, and of the files that it includes or imports."""
        tree = self._own.parse(source)
        variables = meta.find_undeclared_variables(tree)
        for name in meta.find_referenced_templates(tree):
            if name and name not in seen_files:
                seen_files.add(name)
                with suppress(TemplateNotFound):
                    variables |= self._variables_in(self._file_source(name), seen_files)
        return variables

    def _file_source(self, name: str) -> str:
        assert self._own.loader is not None
        return self._own.loader.get_source(self._own, name)[0]


def describe(error: Exception) -> str:
    """Say why a template failed, with its file and line if those are known."""
    if isinstance(error, TemplateNotFound):
        names = getattr(error, "templates", None) or [error.name]
        return Reason("template.no_file", name=names[0])
    if isinstance(error, TemplateSyntaxError):
        if error.filename:
            return _in_file(error.filename, error.lineno, error.message)
        return Reason("at", where=Reason("line_number", line=error.lineno), cause=error.message)

    cause = with_text_changed(str(error), lambda text: text[:300]) or type(error).__name__
    missing = _MISSING.fullmatch(cause)
    if isinstance(error, UndefinedError) and missing:
        cause = undefined(missing[1] or missing[2])
    # Jinja puts the templates' own lines into the traceback. The innermost one is at fault.
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not frame.filename.endswith(".py") and not frame.filename.startswith("<"):
            return _in_file(frame.filename, frame.lineno, cause)
    return cause


def _in_file(path: str, line: int | None, cause: str | None) -> str:
    error = Reason("at", where=f"{path}:{line}", cause=cause)
    return with_encoding(error, _encodings.get(path, UTF_8))


def undefined(name: str) -> str:
    """Say that a variable does not exist, and suggest the field that may be meant."""
    return Reason("template.undefined", name=name, hint=field_hint(name))
