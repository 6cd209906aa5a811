"""Fills the pages' templates. Whatever a user wrote stays text."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from mdso_cli import __version__
from mdso_cli.comparison.words import spelled
from mdso_cli.formats.results.summary_text import count, explain, percent


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(version=__version__, **values)


def compile_templates() -> None:
    """Before a plate forks, so that each sample need not."""
    for name in ("base.html", "page.html", "page.css"):
        _environment().get_template(name)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"commas": "{:,}".format, "percent_of": percent, "count_of": count}
    environment.filters |= {"explain": explain, "allele": spelled}
    return environment
