"""The algorithms of Recanati, Kerdreux and d'Aspremont (arXiv:1807.07122) on plain matrices.

Start reading at pipeline.py.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mdso_cli.seriation.settings import Settings

if TYPE_CHECKING:
    from mdso_cli.seriation.pipeline import merge_pieces, order_pieces, seriate
    from mdso_cli.seriation.result import Seriation
    from mdso_cli.seriation.similarity import MatrixError

__all__ = ["MatrixError", "Seriation", "Settings", "merge_pieces", "order_pieces", "seriate"]

# Loaded on first use, so that `--help` can show the settings without waiting for scipy.
_HOMES = {
    "MatrixError": "similarity",
    "Seriation": "result",
    "merge_pieces": "pipeline",
    "order_pieces": "pipeline",
    "seriate": "pipeline",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
