"""Render the HTML pages in `pages/`. Every inserted value is escaped."""

from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined


@cache
def _environment() -> Environment:
    loader = PackageLoader("bot.render", "pages")
    return Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def page(name: str, /, **values: object) -> str:
    """Render the file `pages/<name>` with these values."""
    return _environment().get_template(name).render(values)
