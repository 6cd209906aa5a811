"""The algorithms of Recanati, Kerdreux and d'Aspremont (arXiv:1807.07122) on plain matrices."""

from mdso_cli.seriation.pipeline import merge_pieces, order_pieces, seriate
from mdso_cli.seriation.result import Seriation
from mdso_cli.seriation.settings import Settings
from mdso_cli.seriation.similarity import MatrixError

__all__ = ["MatrixError", "Seriation", "Settings", "merge_pieces", "order_pieces", "seriate"]
