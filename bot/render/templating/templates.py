"""One language's compiled templates: the built-in ones, and the operator's over them."""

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
from bot.render.phrase_files import BUILT_IN
from bot.render.templating.charsets import decode_own_file
from bot.render.templating.field_names import FIELDS, field_hint
from bot.render.templating.limits import off_the_clock, render_in_time
from bot.render.templating.sandbox import Sandbox
from bot.render.text import FOOTER, SECTION, marked
from bot.render.wording import Wording
from bot.support.i18n import speaking
from bot.support.reasons import Reason, with_text_changed, worded

_MISSING = re.compile(r"'(\w+)' is undefined|'dict object' has no attribute '(\w+)'")
_GUARDS = ("default", "d", "defined", "undefined")
TEMPLATE_SUFFIXES = ("", ".j2", ".jinja", ".jinja2", ".txt", ".txt.j2", ".md")


class _Folders(BaseLoader):
    """The first folder that has a name wins. Files may be in any encoding that operators use."""

    def __init__(self, *folders: Path) -> None:
        self._folders = folders

    def load(self, *arguments: Any, **keywords: Any) -> Template:
        return off_the_clock(partial(super().load, *arguments, **keywords))

    def get_source(
        self, environment: Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        inside = not Path(template).is_absolute() and ".." not in Path(template).parts
        for folder in self._folders if inside else ():
            if (path := folder / template).is_file():
                return decode_own_file(path.read_bytes()), str(path), lambda: True
        raise TemplateNotFound(template)


class _Compiled(BytecodeCache):
    """The built-in templates are compiled once, for every language and every reload."""

    def __init__(self) -> None:
        self._code: dict[str, CodeType | None] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self._code.get(bucket.key + bucket.checksum)

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key + bucket.checksum] = bucket.code


_COMPILED = _Compiled()


def _worded(language: str, text: str) -> str:
    with speaking(language):
        return off_the_clock(partial(worded, text))


def _environment(kind: type[Environment], wording: Wording, *folders: Path) -> Environment:
    environment = kind(
        loader=_Folders(*folders),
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
    }
    environment.filters["retold"] = partial(_worded, wording.language)
    environment.filters |= {"some": wording.some, "time": wording.time, "span": wording.span}
    return environment


class Templates:
    """Renders by name or by rule, in one language."""

    def __init__(self, wording: Wording, folder: Path | None, rules_folder: Path) -> None:
        # The built-in templates are trusted like any other code, so they need no sandbox.
        self._built_in = _environment(Environment, wording, BUILT_IN)
        self._built_in.bytecode_cache = _COMPILED
        self._own = _environment(Sandbox, wording, folder or rules_folder, BUILT_IN)
        self.language = wording.language
        self._texts: dict[str, Template] = {}
        self._variables: dict[Template, frozenset[str]] = {}
        # Any built-in template may import one that the operator has replaced.
        self.replaced = folder is not None and any(
            (folder / path.name).is_file() for path in BUILT_IN.glob("*.j2")
        )

    def compile_built_in(self) -> None:
        for path in BUILT_IN.glob("*.j2"):
            self._built_in.get_template(path.name)

    def built_in(self, name: str, values: Mapping[str, Any]) -> str:
        return self._built_in.get_template(name).render(values)

    def replacement(self, name: str, values: Mapping[str, Any]) -> str:
        return render_in_time(self._own.get_template(name), values)

    def of_rule(self, rule: Rule, values: Mapping[str, Any]) -> str:
        return render_in_time(self.compile_rule(rule), values)

    def variables_of(self, rule: Rule) -> frozenset[str]:
        """The fields that its wording reads, also through the files that it brings in."""
        template = self.compile_rule(rule)
        if template not in self._variables:
            self._variables[template] = frozenset(self._read_by(self.source_of(rule), set()))
        return self._variables[template]

    def unknown_variables(self, rule: Rule) -> list[str]:
        """Those that its wording would fail on, even in a branch that is seldom taken."""
        tree = self._own.parse(self.source_of(rule))
        guarded = {
            name.name
            for guard in tree.find_all((nodes.Filter, nodes.Test))
            if getattr(guard, "name", "") in _GUARDS
            for name in guard.find_all(nodes.Name)
        }
        assigned = {name.name for name in tree.find_all(nodes.Name) if name.ctx != "load"}
        return sorted(meta.find_undeclared_variables(tree) - FIELDS - guarded - assigned)

    def source_of(self, rule: Rule) -> str:
        if rule.text:
            return rule.wording_in(self.language) or ""
        return self._source(self.compile_rule(rule).name or "")

    def _read_by(self, source: str, seen: set[str]) -> set[str]:
        tree = self._own.parse(source)
        found = meta.find_undeclared_variables(tree)
        for name in meta.find_referenced_templates(tree):
            if name and name not in seen:
                seen.add(name)
                with suppress(TemplateNotFound):
                    found |= self._read_by(self._source(name), seen)
        return found

    def _source(self, name: str) -> str:
        assert self._own.loader is not None
        return self._own.loader.get_source(self._own, name)[0]

    def compile_rule(self, rule: Rule) -> Template:
        written = rule.wording_in(self.language) or rule.text or rule.template or ""
        if not rule.text:
            return self._own.select_template([f"{written}{end}" for end in TEMPLATE_SUFFIXES])
        if written not in self._texts:
            self._texts[written] = self._own.from_string(written)
        return self._texts[written]


def describe(error: Exception) -> str:
    """The cause, with the template's file and line where it has them."""
    if isinstance(error, TemplateNotFound):
        names = getattr(error, "templates", None) or [error.name]
        return Reason("template.no_file", name=names[0])
    if isinstance(error, TemplateSyntaxError):
        where = (
            f"{error.filename}:{error.lineno}"
            if error.filename
            else Reason("line_number", line=error.lineno)
        )
        return Reason("at", where=where, cause=error.message)
    frames = traceback.extract_tb(error.__traceback__)
    ours = [f for f in frames if not f.filename.endswith(".py") and not f.filename.startswith("<")]
    cause = with_text_changed(str(error), lambda text: text[:300]) or type(error).__name__
    if isinstance(error, UndefinedError) and (missing := _MISSING.fullmatch(cause)):
        cause = undefined(missing[1] or missing[2])
    return (
        Reason("at", where=f"{ours[-1].filename}:{ours[-1].lineno}", cause=cause) if ours else cause
    )


def undefined(name: str) -> str:
    return Reason("template.undefined", name=name, hint=field_hint(name))
