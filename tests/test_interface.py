"""The Python interface is exactly what docs/python.md lists."""

import importlib
import inspect
import re
import typing
from pathlib import Path

ROOT = Path(__file__).parents[1]


def listed():
    """The manual's names, by module."""
    page = (ROOT / "docs/python.md").read_text("utf-8")
    rows = re.findall(r"^\| `(bot[\w.]+)` \|([^|]*)\|", page, re.MULTILINE)
    return {module: set(re.findall(r"`(\w+)`", names)) for module, names in rows}


def classes_in(annotation):
    if typing.get_args(annotation):
        for argument in typing.get_args(annotation):
            yield from classes_in(argument)
    elif inspect.isclass(annotation):
        yield annotation


def test_the_manual_lists_just_what_the_modules_export():
    exported = {}
    for path in (ROOT / "bot").rglob("*.py"):
        if "\n__all__ = " in path.read_text("utf-8"):
            module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            module = module.removesuffix(".__init__")
            exported[module] = set(importlib.import_module(module).__all__)
    assert exported == listed()


def test_every_type_in_a_listed_functions_signature_is_listed():
    objects = []
    for module, names in listed().items():
        objects += [getattr(importlib.import_module(module), name) for name in names]
    used = set()
    for function in filter(inspect.isroutine, objects):
        for annotation in typing.get_type_hints(function).values():
            used.update(classes_in(annotation))
    ours = [kind for kind in used if kind.__module__.startswith("bot.")]
    assert len(ours) > 10
    assert [kind for kind in ours if kind not in objects] == []
