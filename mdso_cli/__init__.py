"""Genome layout, and seriation of any similarity matrix, by Laplacian embedding."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mdso_cli.api import layout
    from mdso_cli.errors import MdsoError
    from mdso_cli.seriation import seriate

__version__ = "0.4.0"
__all__ = ["MdsoError", "__version__", "layout", "seriate"]

# Loaded on first use, so that `mdso --help` does not wait for numpy.
_HOMES = {"layout": "api", "seriate": "seriation", "MdsoError": "errors"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
